"""Rival operators' networks, side by side in one. No link joins two of them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
import polars as pl

from simulator.geo.sites import Sites
from simulator.graph.arrays import Floats
from simulator.network.model import Attributes, Network

OPERATOR = "operator"  # The attribute of every node and link that names its owner.
SITE = "site"  # That of a node which has its id in its own operator's files.


def of_operator(operator: str | None, node: str) -> str:
    return f"{operator}/{node}" if operator else node


def side_by_side(networks: Mapping[str, Network]) -> Network:
    names = sorted(networks, key=lambda name: of_operator(name, ""))
    each = [networks[name] for name in names]
    first_nodes = np.cumsum([0, *(len(one.ids) for one in each)])
    first_links = np.cumsum([0, *(one.link_count for one in each)])
    nodes = []
    arcs = []
    for name, one in zip(names, each, strict=True):
        nodes.append(_owned({**one.node_attributes, SITE: pl.Series(one.ids)}, name, len(one.ids)))
        arcs.append(_owned(one.arc_attributes, name, len(one.tails)))
    has_sites = any(one.sites for one in each)
    has_delays = any(one.delays is not None for one in each)
    owned = list(zip(names, each, strict=True))
    return replace(
        each[0],
        ids=tuple(of_operator(name, node) for name, one in owned for node in one.ids),
        tails=np.concatenate([one.tails + first_nodes[n] for n, one in enumerate(each)]),
        heads=np.concatenate([one.heads + first_nodes[n] for n, one in enumerate(each)]),
        link_of=np.concatenate([one.link_of + first_links[n] for n, one in enumerate(each)]),
        latencies=np.concatenate([one.latencies for one in each]),
        node_attributes=pl.concat(nodes, how="diagonal", rechunk=True).to_dict(),
        arc_attributes=pl.concat(arcs, how="diagonal", rechunk=True).to_dict(),
        sites=reduce(add, map(_sites_of, each)) if has_sites else None,
        delays=np.concatenate([_delays_of(one) for one in each]) if has_delays else None,
        outside_core=frozenset(
            of_operator(n, node) for n, one in owned for node in one.outside_core
        ),
        unplaced={
            of_operator(n, k): place for n, one in owned for k, place in one.unplaced.items()
        },
        merged_into={
            of_operator(name, old): of_operator(name, new)
            for name, one in owned
            for old, new in one.merged_into.items()
        },
        operators=tuple(names),
    )


def _owned(attributes: Attributes, operator: str, count: int) -> pl.DataFrame:
    return pl.DataFrame({**attributes, OPERATOR: pl.Series([operator] * count, dtype=pl.String)})


def _sites_of(network: Network) -> Sites:
    unknown = np.full(len(network.ids), np.nan)
    return network.sites or Sites.on_ground(unknown, unknown, network.geography.earth)


def _delays_of(network: Network) -> Floats:
    return np.zeros(len(network.ids)) if network.delays is None else network.delays
