"""Every example in the README and the manual runs."""

import json
import re
import shlex
from pathlib import Path

import pytest

from simulator import run_study
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("sh")
def test_commands(page, netmend):
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line, comments=True)
        assert (program, netmend(*words).exit_code) == ("netmend", 0), line


@pages_with("yaml")
def test_scenarios(page, simulate, load):
    for block in blocks(page, "yaml"):
        if "\nstudy:" in block:
            study = run_study(load(block), workers=1)
            assert study.cases
            assert not study.errors
        else:
            assert len(simulate(block).steps) > 1


def test_the_sample_report_verifies(netmend):
    assert netmend("verify", ROOT / "reports/sample").exit_code == 0


@pages_with("python")
def test_programs(page):
    program = "".join(blocks(page, "python"))
    assert "assert" in program
    exec(program, {})


def test_the_readme_shows_the_real_timeline(netmend):
    shown = re.search(r"(?ms)^Time .*?(?=^```)", PAGES[0].read_text(encoding="utf-8"))[0]
    assert shown in netmend("run", ROOT / "scenarios/hub-outage").stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings
            ]


def test_the_walk_through_hardening_ends_as_the_page_says(netmend):
    for line in "".join(blocks(ROOT / "docs/hardening.md", "sh")).splitlines():
        netmend(*shlex.split(line)[1:])
    before, after = (
        json.loads(Path(f"reports/{one}/result.json").read_text()) for one in ("before", "after")
    )
    worst = before["steps"][0]["critical"]["nodes"][0]
    assert (worst["id"], worst["stranded"]) == ("ALDER", 4)
    assert (before["summary"]["time_split"], after["summary"]["time_split"]) == (3 * 3600, 0)
    assert after["summary"]["min_service"] < 1
