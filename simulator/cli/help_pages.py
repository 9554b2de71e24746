"""What each command's help shows beyond its options' own sentences."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

# Each can be run, in this order, in an empty folder.
EXAMPLES = {
    "examples": "",
    "new": "storm",
    "validate": "storm",
    "run": "storm --set repair.mode=apply --out day",
    "study": "storm --set study.outages.top=3 --out outages",
    "replay": "outages",
    "plan": "storm --budget 1 --set plan.improve=baseline_latency_ms",
    "report": "day --format pdf --format xlsx",
    "verify": "day",
    "rain": "storm --r001 40",
    "generate": "tiered --nodes 40 --out banks.csv",
    "inspect": "banks.csv --show all",
    "critical": "banks.csv",
    "repair": "banks.csv --fail N00",
    "harden": "banks.csv --budget 5",
    "export": "banks.csv --out banks.graphml",
    "limits": "",
    "figures": "",
    "schema": "",
}


def example_of(command: str) -> str:
    return f"netmend {command} {EXAMPLES[command]}".strip()


def _with_bare_flags(parameters: list[Any]) -> list[Any]:
    """A flag takes no value, so its help shows no type."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class HelpfulCommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


class HelpfulGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))
