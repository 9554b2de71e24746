"""Small random sets of candidate links, and the answers from trying every subset."""

import random
from dataclasses import dataclass
from itertools import permutations

import networkx as nx

from tests.support import network_of, subsets


def reach_sets(nodes, arcs):
    reach = {node: {node} for node in nodes}
    for tail, head in arcs:
        reach[tail].add(head)
    for middle in nodes:
        for node in nodes:
            if middle in reach[node]:
                reach[node] |= reach[middle]
    return reach


def pieces(nodes, arcs):
    reach = reach_sets(nodes, arcs)
    return {frozenset(other for other in reach[node] if node in reach[other]) for node in nodes}


@dataclass
class Case:
    graph: nx.DiGraph
    candidates: list  # Of (from, to, cost).
    two_way: bool

    @classmethod
    def random(cls, seed, two_way, most_candidates=9, connected=False):
        chance = random.Random(seed)
        nodes = "abcdefg"[: chance.randint(3, 7)]
        pairs = list(permutations(nodes, 2))
        graph = nx.empty_graph(nodes, nx.DiGraph)
        graph.add_edges_from(chance.sample(pairs, chance.randint(0, len(nodes))))
        while connected and not nx.is_strongly_connected(graph):
            graph.add_edge(*chance.choice(pairs))
        offered = chance.choices(pairs, k=chance.randint(most_candidates // 2, most_candidates))
        return cls(graph, [(*pair, chance.randint(0, 40) / 4) for pair in offered], two_way)

    @property
    def network(self):
        return network_of(self.graph)

    @property
    def options(self):
        return {"candidates": self.candidates, "two_way": self.two_way}

    def subsets(self):
        return subsets(self.candidates)

    def links(self, built):
        """Each link as the list of its directions."""
        new = [[(a, b), (b, a)][: 1 + self.two_way] for a, b, *_ in built]
        return [[arc] for arc in self.graph.edges] + new

    def pieces(self, built):
        return pieces(list(self.graph), [arc for link in self.links(built) for arc in link])

    def stranded(self, built, against):
        """The survivors outside the largest piece, after each single failure."""
        return [sum(map(len, one)) - max(map(len, one)) for one in self.aftermaths(built, against)]

    def aftermaths(self, built, against):
        """The pieces after each single failure: of the nodes, or the old links and then `built`."""
        nodes, links = list(self.graph), self.links(built)
        if against == "nodes":
            left = [
                (
                    [n for n in nodes if n != lost],
                    [a for one in links for a in one if lost not in a],
                )
                for lost in nodes
            ]
        else:
            left = [(nodes, [a for one in links if one is not lost for a in one]) for lost in links]
        return [pieces(some, arcs) for some, arcs in left]


def score(built, objective):
    cost = sum(link[2] for link in built)
    return (len(built), cost) if objective == "fewest" else (cost,)


def score_of(repair):
    return (repair.count, repair.cost) if repair.objective == "fewest" else (repair.cost,)
