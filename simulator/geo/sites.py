"""Sites on the Earth: the distances between them, the near ones, and who can see whom."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from simulator.graph.arrays import Floats, Integers, Mask

if TYPE_CHECKING:
    from pyproj import Geod
    from scipy.spatial import KDTree

Earth = Literal["wgs84", "sphere"]

MEAN_RADIUS = 6371.0  # km
# A standard atmosphere bends a beam as if the Earth were this large.
EFFECTIVE_RADIUS = 4 / 3 * MEAN_RADIUS


@dataclass(frozen=True, eq=False)
class Sites:
    """Degrees, and metres: of the antenna above the ground, and of that above the sea. Or NaN."""

    lat: Floats
    lon: Floats
    heights: Floats
    ground: Floats
    earth: Earth = "wgs84"

    @classmethod
    def on_ground(cls, lat: Floats, lon: Floats, earth: Earth) -> "Sites":
        unknown = np.full(len(lat), np.nan)
        return cls(lat, lon, unknown, unknown, earth)

    @property
    def is_placed(self) -> Mask:
        return np.isfinite(self.lat + self.lon)

    def take(self, sites: Integers | Mask) -> "Sites":
        lat, lon, heights, ground = (column[sites] for column in self._columns)
        return Sites(lat, lon, heights, ground, self.earth)

    def __add__(self, other: "Sites") -> "Sites":
        lat, lon, heights, ground = map(np.append, self._columns, other._columns)
        return Sites(lat, lon, heights, ground, self.earth)

    @property
    def _columns(self) -> tuple[Floats, ...]:
        return self.lat, self.lon, self.heights, self.ground

    def kilometres(self, first: Integers, second: Integers) -> Floats:
        """Return the length of the geodesic between each pair."""
        if len(first) == 1:  # pyproj takes an array of one for a scalar.
            return self.kilometres(first.repeat(2), second.repeat(2))[:1]
        ends = self.lon[first], self.lat[first], self.lon[second], self.lat[second]
        return np.asarray(geodesics(self.earth).inv(*ends)[2], np.float64) / 1000

    def nearest(self, sites: Integers, among: Integers, count: int) -> tuple[Floats, Integers]:
        """Return, for each of `sites`, up to `count` of `among`, and their chords in kilometres.

        A chord runs straight through the Earth, so no geodesic is shorter.
        """
        ranks = list(range(1, min(count, len(among)) + 1))
        chords, found = _index(self.points[among]).query(self.points[sites], ranks)
        return np.asarray(chords), among[found]

    def count_pairs_within(self, kilometres: float) -> int:
        """Return at least the number of such pairs, without listing them."""
        index = _index(self.points)
        return (int(index.count_neighbors(index, kilometres)) - len(self.lat)) // 2

    def pairs_within(self, kilometres: float) -> tuple[Integers, Integers]:
        first, second = _index(self.points).query_pairs(kilometres, output_type="ndarray").T
        near = self.kilometres(first, second) <= kilometres
        return first[near], second[near]

    def clear_the_bulge(self, first: Integers, second: Integers) -> Mask:
        """Say whether a beam passes above a smooth Earth. It does where a height is not known.

        With the ground at its ends, that Earth is at sea level. With none, it is at their feet.
        """
        ground = np.array([self.ground[first], self.ground[second]])
        ground[:, np.isnan(ground).all(axis=0)] = 0
        above = ground - np.minimum(ground.min(axis=0), 0)
        above += [self.heights[first], self.heights[second]]
        horizons = np.sqrt(2 * EFFECTIVE_RADIUS * above / 1000).sum(axis=0)
        return np.asarray(~(self.kilometres(first, second) > horizons))

    @cached_property
    def points(self) -> Floats:
        """Cartesian coordinates in kilometres, from the Earth's centre."""
        shape = geodesics(self.earth)
        lat = np.radians(self.lat)
        lon = np.radians(self.lon)
        radius = shape.a / 1000 / np.sqrt(1 - shape.es * np.sin(lat) ** 2)
        across = radius * np.cos(lat)
        up = radius * (1 - shape.es) * np.sin(lat)
        return np.column_stack([across * np.cos(lon), across * np.sin(lon), up])


@cache
def geodesics(earth: Earth) -> "Geod":
    from pyproj import Geod  # Only networks with coordinates wait for this import, and the next.

    return Geod(ellps="WGS84") if earth == "wgs84" else Geod(a=MEAN_RADIUS * 1000, f=0)


def _index(points: Floats) -> "KDTree":
    from scipy.spatial import KDTree

    return KDTree(points)
