"""The microwave hops of some links, as rain sees them."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from simulator.geo.sites import Sites
from simulator.graph.arrays import Floats, Integers, Mask
from simulator.network.model import Attributes, Network
from simulator.network.radios import radios_in
from simulator.relay.rain import coefficients
from simulator.repair.candidates.tower_sites import VIA_LAT, VIA_LON


@dataclass(frozen=True, eq=False)
class Hops:
    """A link by way of a leased tower has two, and one with no radio has none. They are level."""

    rows: Integers  # The link's position among those that they were made from.
    tails: Integers  # That link's own ends.
    heads: Integers
    first: Sites
    second: Sites
    gigahertz: Floats
    k: Floats
    alpha: Floats
    margins: Floats

    @classmethod
    def of_network(cls, network: Network, usual_margin: float) -> "Hops":
        """The `rows` are arcs."""
        assert network.sites
        return cls.of(
            network.sites, network.tails, network.heads, network.arc_attributes, usual_margin
        )

    @classmethod
    def of(
        cls, sites: Sites, tails: Integers, heads: Integers, links: Attributes, usual_margin: float
    ) -> "Hops":
        radios = radios_in(links, len(tails))
        rows = np.flatnonzero(~np.isnan(radios.gigahertz))
        first = tails[rows].astype(np.int64)
        second = heads[rows].astype(np.int64)
        if VIA_LAT in links and VIA_LON in links:
            lat, lon = (
                links[n].cast(pl.Float64, strict=False).to_numpy() for n in (VIA_LAT, VIA_LON)
            )
            bent = np.flatnonzero(np.isfinite(lat + lon)[rows])
            towers = len(sites.lat) + rows[bent]
            sites += Sites.on_ground(lat, lon, sites.earth)
            first = np.append(first, towers)
            second = np.append(second, second[bent])
            second[bent] = towers
            rows = np.append(rows, rows[bent])
        gigahertz = radios.gigahertz[rows]
        k, alpha = coefficients(gigahertz, np.nan_to_num(radios.tilts[rows]), np.zeros(len(rows)))
        margins = np.nan_to_num(radios.margins[rows], nan=usual_margin)
        ends = tails[rows], heads[rows], sites.take(first), sites.take(second)
        return cls(rows, *ends, gigahertz, k, alpha, margins)

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, some: Integers | Mask) -> "Hops":
        columns: list[Any] = [getattr(self, one.name) for one in fields(self)]
        columns = [one.take(some) if isinstance(one, Sites) else one[some] for one in columns]
        return Hops(*columns)

    @cached_property
    def kilometres(self) -> Floats:
        each = np.arange(len(self))
        return (self.first + self.second).kilometres(each, each + len(self))
