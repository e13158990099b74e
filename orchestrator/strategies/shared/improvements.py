"""The parts of a solution that would each raise the confirmed value, if their queries passed."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from orchestrator.graph import Graph, Indices
from orchestrator.strategies.base import Situation

Part = list[int]  # edges


def components(graph: Graph, edges: Indices) -> list[Part]:
    """The edges, grouped by connected component without regard to direction."""
    leader: dict[int, int] = {}

    def find(vertex: int) -> int:
        while (above := leader.get(vertex, vertex)) != vertex:
            leader[vertex] = leader.get(above, above)
            vertex = leader[vertex]
        return vertex

    sources = graph.source[edges].tolist()
    for source, target in zip(sources, graph.target[edges].tolist(), strict=True):
        leader[find(source)] = find(target)
    groups: dict[int, Part] = defaultdict(list)
    for edge, source in zip(edges.tolist(), sources, strict=True):
        groups[find(source)].append(edge)
    return list(groups.values())


def pieces(graph: Graph, solution: Indices) -> Iterator[Part]:
    """What can go ahead by itself: a matched edge, a cycle, or a chain up to any of its arcs."""
    for part in components(graph, solution):
        leaving = {int(graph.source[edge]): edge for edge in part}
        starts = leaving.keys() - set(graph.target[part].tolist())
        if not starts:
            yield part
            continue
        vertex, chain = starts.pop(), []
        while vertex in leaving:
            chain.append(leaving[vertex])
            vertex = int(graph.target[chain[-1]])
            yield chain.copy()


def alternating_components(situation: Situation, solution: Indices) -> Iterator[Part]:
    """The solution's edges in each component that it forms with the confirmed one.

    In a matching these are the alternating paths and cycles.
    """
    proposed = set(solution.tolist())
    for part in components(situation.graph, np.union1d(solution, situation.confirmed)):
        if edges := [edge for edge in part if edge in proposed]:
            yield edges


def net_gains(situation: Situation, parts: list[Part]) -> list[int]:
    """What each part is worth, less the confirmed edges, cycles and chains that it breaks up."""
    graph, gains = situation.graph, situation.solver.gains.down
    confirmed = components(graph, situation.confirmed)
    worth = [sum(gains[part].tolist()) for part in confirmed]
    holder = {v: index for index, part in enumerate(confirmed) for v in _vertices(graph, part)}

    def net(part: Part) -> int:
        broken = {holder[vertex] for vertex in _vertices(graph, part) if vertex in holder}
        return int(sum(gains[part].tolist()) - sum(worth[index] for index in broken))

    return [net(part) for part in parts]


def _vertices(graph: Graph, part: Part) -> list[int]:
    return [*graph.source[part].tolist(), *graph.target[part].tolist()]
