"""The script that an analyst would write with SimPy and NetworkX, for the same measures."""

from collections.abc import Iterable, Iterator

import networkx as nx
import simpy

Figures = dict[str, object]
Links = Iterable[tuple[str, str]]


def simulate(baseline: nx.DiGraph, events: Iterable[tuple[float, str, Links]]) -> list[Figures]:
    """Each event takes its node down, or brings it back. Returns the figures after each.

    NetworkX has no minimum repair, so each event comes with its links, at no charge.
    """
    clock = simpy.Environment()
    live = baseline.copy()
    whole = len(baseline)
    pairs = len(baseline) * (len(baseline) - 1)
    steps = [measures(live, whole, pairs)]

    def play() -> Iterator[simpy.Event]:
        for time, node, repair in events:
            yield clock.timeout(max(time - clock.now, 0))
            if node in live:
                live.remove_node(node)
            else:
                live.add_node(node)
                live.add_edges_from((node, other) for other in baseline.succ[node] if other in live)
                live.add_edges_from((other, node) for other in baseline.pred[node] if other in live)
            steps.append(measures(live, whole, pairs, repair))

    clock.process(play())
    clock.run()
    return steps


def measures(graph: nx.DiGraph, whole: int, baseline_pairs: int, repair: Links = ()) -> Figures:
    count = len(graph)
    closeness = {}
    pairs = total = longest = nearness = 0
    for node, lengths in nx.all_pairs_shortest_path_length(graph):
        reached = len(lengths) - 1
        farness = sum(lengths.values())
        closeness[node] = reached**2 / ((count - 1) * farness) if farness else 0
        pairs = pairs + reached
        total = total + farness
        longest = max(longest, *lengths.values())
        nearness += sum(1 / length for length in lengths.values() if length)
    groups = list(nx.strongly_connected_components(graph))
    figures = {
        "links": graph.number_of_edges(),
        "components": len(groups),
        "largest_component": max(map(len, groups)),
        "reachable_pairs": pairs / (count * (count - 1)),
        "finite_diameter": longest,
        "mean_distance": total / pairs,
        "closeness": sum(closeness.values()) / count,
        "efficiency": nearness / (whole * (whole - 1)),
        "service": pairs / baseline_pairs,
    }
    step = {"metrics": figures, "top": sorted(closeness, key=lambda n: (-closeness[n], n))[:5]}
    if repair:
        graph.add_edges_from(repair)
        step["after_repair"] = measures(graph, whole, baseline_pairs)["metrics"]
        graph.remove_edges_from(repair)
    return step
