"""The `geography` and `routes` sections, and the storms among the failures."""

import numpy as np

from simulator.geo.sites import Sites
from simulator.inputs.document import Cursor
from simulator.inputs.problems import Diagnostics
from simulator.inputs.units import HOUR
from simulator.network.geography import USUAL_SPEEDS, Geography, plain_medium
from simulator.network.model import Network
from simulator.relay.radios import Radios
from simulator.relay.routes import Route
from simulator.relay.storms import Storm
from simulator.scenario.failure_sources import RandomStorms, ScriptedStorm
from simulator.scenario.schema.file import FailureSection, GeographySection, RouteSection


def read_geography(section: GeographySection) -> Geography:
    speeds = {plain_medium(name): speed for name, speed in section.speeds.items()}
    return Geography(
        section.earth, USUAL_SPEEDS | speeds, section.route_factor, section.default_latency
    )


def read_routes(
    entries: list[tuple[Cursor, RouteSection]], network: Network, diagnostics: Diagnostics
) -> tuple[Route, ...]:
    routes: dict[str, Route] = {}
    for cursor, entry in entries:
        source = network.find(entry.source)
        target = network.find(entry.target)
        for key, id_, node in (("from", entry.source, source), ("to", entry.target, target)):
            if node is None:
                diagnostics.error((cursor / key).place, network.explain_missing(id_))
        if (name := route_name(entry)) in routes:
            diagnostics.error(
                cursor.place, f'another route is called "{name}". Give each its own name.'
            )
        elif entry.source == entry.target or (source is not None and source == target):
            diagnostics.error(cursor.place, "this route ends where it starts. Name two nodes.")
        elif source is not None and target is not None:
            routes[name] = Route(name, source, target, entry.budget)
    return tuple(routes.values())


def route_name(entry: RouteSection) -> str:
    return entry.name or f"{entry.source}-{entry.target}"


def read_storm(
    entry: FailureSection,
    at: int,
    radios: Radios,
    network: Network,
    cursor: Cursor,
    diagnostics: Diagnostics,
) -> ScriptedStorm | RandomStorms | None:
    storm = entry.storm
    place = (cursor / "storm").place
    assert storm
    if entry.mtbf and entry.mttr:
        if storm.track:
            diagnostics.error(place, "a random storm finds its own track. Drop track, or mtbf.")
        return RandomStorms(
            at, entry.mtbf, entry.mttr, storm.radius, storm.rate, storm.speed or 0, radios
        )
    if not storm.track:
        diagnostics.error(
            place, "needs a track, such as [[41.5, -86], [41.2, -84]], or mtbf and mttr."
        )
        return None
    if storm.radius[0] != storm.radius[1] or storm.rate[0] != storm.rate[1]:
        diagnostics.error(place, "only random storms take ranges. Give one radius and one rate.")
    lat, lon = np.array(storm.track).T
    track = Sites.on_ground(lat, lon, network.geography.earth)
    length = float(Storm(1, 0, track, 1).milestones[-1])
    lasts = entry.lasts or (round(length / storm.speed * HOUR) if storm.speed else 0)
    if entry.lasts and storm.speed:
        diagnostics.error(place, "for and speed both say how long it lasts. Keep one.")
        return None
    if not 0 < lasts < 2**62:
        diagnostics.error(
            place, "say how long it lasts: add for, or a speed if its track has length."
        )
        return None
    return ScriptedStorm(at, Storm(storm.radius[0], storm.rate[0], track, lasts), radios)
