"""A moving cell of rain, and when it takes each hop down."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from simulator.geo.sites import Sites, geodesics
from simulator.graph.arrays import Floats, Integers, Mask
from simulator.inputs.units import HOUR, MILLISECOND
from simulator.network.model import Network
from simulator.relay.radios import Radios

_LOOKS_A_RADIUS = 100  # A fade that comes and goes between two looks is missed.
_MOST_LOOKS = 200_000
_LOOKS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Storm:
    """A disc of even rain whose centre follows `track` at a constant speed."""

    radius: float  # km
    rate: float  # mm/h
    track: Sites
    lasts: int

    @cached_property
    def milestones(self) -> Floats:
        """The kilometres along the track at each of its points."""
        points = np.arange(len(self.track.lat))
        return np.append(0, self.track.kilometres(points[:-1], points[1:]).cumsum())

    def centres(self, times: Integers) -> Floats:
        """Return the centre's Cartesian coordinates at these times from the storm's start."""
        track = self.track
        shape = geodesics(self.track.earth)
        if not self.milestones[-1]:
            return track.points[:1].repeat(len(times), axis=0)
        along = np.append(times, 0) / self.lasts * self.milestones[-1]  # Never an array of one.
        legs = (self.milestones.searchsorted(along, "right") - 1).clip(0, len(track.lat) - 2)
        bearings, *_ = shape.inv(
            track.lon[legs], track.lat[legs], track.lon[legs + 1], track.lat[legs + 1]
        )
        lon, lat, _ = shape.fwd(
            track.lon[legs], track.lat[legs], bearings, (along - self.milestones[legs]) * 1000
        )
        return Sites.on_ground(lat, lon, track.earth).points[:-1]


def crossing_track(hop: Sites, share: float, bearing: float, speed: float, lasts: int) -> Sites:
    """Return a track at `speed` km/h that is halfway at this `share` of the `hop`."""
    shape = geodesics(hop.earth)
    heading, _, metres = shape.inv(hop.lon[0], hop.lat[0], hop.lon[1], hop.lat[1])
    lon, lat, _ = shape.fwd(hop.lon[0], hop.lat[0], heading, share * metres)
    half = min(speed * lasts / HOUR * 500, 1e7)
    lons, lats, _ = shape.fwd([lon] * 3, [lat] * 3, [bearing] * 3, [-half, 0, half])
    return Sites.on_ground(np.array(lats), np.array(lons), hop.earth)


def fades(storm: Storm, network: Network, radios: Radios) -> list[tuple[int, int, int]]:
    """Return when each link goes down and is up again, to the millisecond, and one of its arcs."""
    assert network.sites
    starts, ends = (
        network.sites.points[one[radios.arcs]] for one in (network.tails, network.heads)
    )
    # The length of each hop that may lie under the rain before its margin is used up.
    with np.errstate(divide="ignore", invalid="ignore"):
        allowed = radios.margins / (radios.k * storm.rate**radios.alpha)
    looks = min(ceil(storm.milestones[-1] / storm.radius * _LOOKS_A_RADIUS), _MOST_LOOKS) + 1
    times = np.linspace(0, storm.lasts, max(looks, 2)).round().astype(np.int64)

    def is_down(centres: Floats, hops: Integers) -> Mask:
        return _wet_length(centres, starts[hops], ends[hops], storm.radius) > allowed[hops]

    spans: dict[int, list[tuple[int, int]]] = {}
    lengths = np.linalg.norm(ends - starts, axis=1)
    weak = (allowed < np.minimum(lengths, 2 * storm.radius)).nonzero()[0]
    for first in range(0, len(times) - 1, _LOOKS_AT_ONCE):
        some = times[first : first + _LOOKS_AT_ONCE + 1]
        centres = storm.centres(some)
        reach = np.linalg.norm(centres - centres[0], axis=1).max() + storm.radius + lengths[weak]
        hops = weak[np.linalg.norm(starts[weak] - centres[0], axis=1) <= reach]
        down = np.pad(is_down(centres[:, None], hops), ((1, 1), (0, 0)))
        columns, rows = np.diff(down, axis=0).T.nonzero()
        early = some[np.maximum(rows - 1, 0)]
        late = some[np.minimum(rows, len(some) - 1)]
        while len(rows) and (late - early).max() > MILLISECOND // 4:
            middle = early + (late - early) // 2
            unchanged = is_down(storm.centres(middle), hops[columns]) == down[rows, columns]
            early = np.where(unchanged, middle, early)
            late = np.where(unchanged, late, middle)
        edges = np.minimum((late + MILLISECOND // 2) // MILLISECOND * MILLISECOND, storm.lasts)
        for hop, (begins, stops) in zip(
            hops[columns[::2]], edges.reshape(-1, 2).tolist(), strict=True
        ):
            spans.setdefault(int(network.link_of[radios.arcs[hop]]), []).append((begins, stops))

    _, first_arcs = np.unique(network.link_of, return_index=True)
    return sorted(
        (begins, stops, int(first_arcs[link]))
        for link, found in spans.items()
        for begins, stops in _merged(found)
    )


def _wet_length(centres: Floats, starts: Floats, ends: Floats, radius: float) -> Floats:
    """Return how much of each hop lies within `radius` of its centre, seen from straight above."""
    up = centres / np.linalg.norm(centres, axis=-1, keepdims=True)

    def flattened(vectors: Floats) -> Floats:
        flat: Floats = vectors - (vectors * up).sum(axis=-1, keepdims=True) * up
        return flat

    offset = flattened(starts - centres)
    course = flattened(ends - starts)
    length = np.maximum(np.linalg.norm(course, axis=-1), 1e-12)
    nearest = -(offset * course).sum(axis=-1) / length
    half = np.sqrt(np.maximum(radius**2 - (offset**2).sum(axis=-1) + nearest**2, 0))
    wet: Floats = np.minimum(nearest + half, length) - np.maximum(nearest - half, 0)
    return wet


def _merged(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for begins, stops in sorted(span for span in spans if span[0] < span[1]):
        if merged and begins <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], stops)
        else:
            merged.append((begins, stops))
    return merged
