"""Loading a scenario, with all of its errors in one list."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from simulator.inputs import document
from simulator.inputs.document import Cursor
from simulator.inputs.overrides import override_text, with_override
from simulator.inputs.problems import Diagnostics, Place, refusal
from simulator.inputs.units import WallTime
from simulator.network.metric_settings import MetricSettings
from simulator.scenario.model import Scenario
from simulator.scenario.origin import FILE_IN_FOLDER, Origin, fetch_moved_tables
from simulator.scenario.schema import file as schema
from simulator.scenario.schema.study import StudySection
from simulator.scenario.schema.validation import Model, check, given_keys, items, sound_part
from simulator.scenario.sections.clock import Clock, read_clock
from simulator.scenario.sections.failures import FailureReader
from simulator.scenario.sections.limits import Available, Limit, read_limit
from simulator.scenario.sections.network import Needs, read_network_section
from simulator.scenario.sections.relays import read_geography, read_routes, route_name
from simulator.scenario.sections.repair import read_candidate_pool
from simulator.scenario.sections.settlement import SettlementReader
from simulator.scenario.sections.study import check_reverse_limit, read_stresses


def load_scenario(
    path: str | PathLike[str], overrides: Mapping[str, object] | None = None
) -> Scenario:
    """Read and check a scenario file, or the scenario.yaml in a folder. Raises InputError.

    `overrides` replaces values by key, as in `{"repair.lead_time": "2h", "failures[0].for": "1h"}`.
    """
    file = Path(path) / FILE_IN_FOLDER if Path(path).is_dir() else Path(path)
    changes = {key: override_text(value) for key, value in (overrides or {}).items()}
    return load_from(file, changes, {})


def load_from(file: Path, changes: Mapping[str, str], files: Mapping[Path, bytes]) -> Scenario:
    """Load a scenario, opening only those files whose bytes are not among `files`."""
    diagnostics = Diagnostics(files)
    top = _read_top(file, changes, diagnostics)
    check(schema.ScenarioFile, top, diagnostics)
    fetch_moved_tables(top, diagnostics)

    # Each section is checked as far as its own errors allow, whatever is wrong with the others.
    repair = sound_part(schema.RepairSection, top / "repair") or schema.RepairSection()
    metrics = MetricSettings(**dict(sound_part(schema.MetricsSection, top / "metrics") or {}))
    header = sound_part(schema.Header, top) or schema.Header()
    entries = _sound_items(schema.FailureSection, top / "failures")
    wants_settlement = "settlement" in given_keys(top)
    payments = None
    if wants_settlement and (part := sound_part(schema.SettlementSection, top / "settlement")):
        payments = SettlementReader.start(part, top / "settlement", diagnostics)
    first_payment = payments.times.earliest() if payments and payments.times else None
    clock = _read_clock(
        top / "clock", [first_payment, *(one.at for _, one in entries)], diagnostics
    )

    earth = sound_part(schema.GeographySection, top / "geography") or schema.GeographySection()
    route_entries = _sound_items(schema.RouteSection, top / "routes")
    needs = Needs(
        read_geography(earth),
        latency=metrics.distance == "latency" or bool(route_entries),
        fade_margin=earth.fade_margin if any(entry.storm for _, entry in entries) else None,
    )
    network = pool = system = None
    if section := sound_part(schema.NetworkSection, top / "network"):
        network, node_place = read_network_section(
            section,
            top / "network",
            diagnostics,
            seed=header.seed,
            needs=needs,
            from_payments=payments.links if payments and not payments.section.generate else None,
        )
    if network:
        pool = read_candidate_pool(repair, top / "repair", network, diagnostics)
        if payments and clock:
            own_links = not {"links", "generate"} & set(given_keys(top / "network"))
            system = payments.finish(
                network, node_place, clock, header.seed, needs_own_link=own_links
            )
    builds = repair.mode == "apply"
    reader = FailureReader(clock, network, builds, wants_settlement, earth.fade_margin, diagnostics)
    failures = reader.read(entries)
    routes = read_routes(route_entries, network, diagnostics) if network else ()
    available = Available(
        metrics,
        repairs=repair.mode != "off",
        costs=not pool or pool.is_priced,
        settlement=wants_settlement,
        routes=tuple(route_name(entry) for _, entry in route_entries),
    )
    limits = _read_limits(top / "limits", clock, available, diagnostics)
    study = sound_part(StudySection, top / "study") or StudySection()
    spared = [end for route in routes for end in (route.source, route.target)]
    spared += [system.rules.operator] if system and system.rules.operator is not None else []
    check_reverse_limit(study, top / "study", limits, reader)
    stresses = read_stresses(study, top / "study", reader, spared)
    diagnostics.raise_errors()

    assert network is not None
    assert pool is not None
    assert clock is not None
    name = header.name or (file.resolve().parent if file.name == FILE_IN_FOLDER else file).stem
    return Scenario(
        name=name,
        description=header.description,
        synthetic=header.synthetic
        or any("generate" in given_keys(top / key) for key in ("network", "settlement")),
        seed=header.seed,
        network=network,
        overrides=changes,
        notices=tuple(diagnostics.notices),
        clock=clock,
        failures=failures,
        repair=repair,
        candidate_pool=pool,
        routes=routes,
        settlement=system,
        metrics=metrics,
        limits=limits,
        study=study,
        stresses=stresses,
        origin=Origin(name, top, diagnostics.files),
    )


def _read_top(file: Path, changes: Mapping[str, str], diagnostics: Diagnostics) -> Cursor:
    root = document.read_document(file, diagnostics)
    if not isinstance(root, document.YamlMapping):
        raise refusal(
            Place(str(file), 1),
            "this is not a scenario, which is YAML with keys such as network and failures. "
            "`netmend new hub-outage` writes one to start from.",
        )
    for key, text in changes.items():
        root = with_override(root, key, text, diagnostics)
    return Cursor(str(file), root)


def _sound_items(model: type[Model], cursor: Cursor) -> list[tuple[Cursor, Model]]:
    parts = [(item, sound_part(model, item)) for item in items(cursor)]
    return [(item, part) for item, part in parts if part is not None]


def _read_clock(
    cursor: Cursor, moments: list[WallTime | int | None], diagnostics: Diagnostics
) -> Clock | None:
    """Return None for a clock with errors, against which other times would seem wrong too."""
    section = sound_part(schema.ClockSection, cursor)
    errors_before = len(diagnostics.errors)
    if section is None or section.model_fields_set != set(given_keys(cursor)):
        return None
    clock = read_clock(section, moments, cursor, diagnostics)
    return clock if len(diagnostics.errors) == errors_before else None


def _read_limits(
    cursor: Cursor,
    clock: Clock | None,
    available: Available,
    diagnostics: Diagnostics,
) -> tuple[Limit, ...]:
    if items(cursor) and clock and clock.duration is None:
        diagnostics.error(cursor.place, "limits need a clock that ends, as in clock: {end: 18:00}.")
    limits = (
        read_limit(entry, item, diagnostics, available)
        for item, entry in _sound_items(schema.LimitSection, cursor)
    )
    return tuple(limit for limit in limits if limit)
