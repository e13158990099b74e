"""The best confirmed matching or exchange, in the users' ids."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from orchestrator.campaign.journal.state import State
from orchestrator.campaign.view import number


@dataclass(frozen=True)
class Match:
    """A realized edge of the matching. In an exchange: a donor and a recipient."""

    source: str
    target: str
    round: int | None  # in which it was queried; None if its result came with the graph
    weight: float | None


@dataclass(frozen=True)
class Exchange:
    """A cycle, or a chain from an altruist, in the order of giving."""

    kind: str
    matches: list[Match]


@dataclass(frozen=True)
class Matching:
    """Iterates over its `edges`."""

    value: int | float
    matches: list[Match]
    exchanges: list[Exchange] | None  # None unless the campaign is an exchange

    @property
    def edges(self) -> list[tuple[str, str]]:
        return [(match.source, match.target) for match in self.matches]

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return iter(self.edges)

    def __len__(self) -> int:
        return len(self.matches)


def matching_of(state: State) -> Matching:
    graph = state.graph

    def match(edge: int) -> Match:
        weight = float(graph.weight[edge])
        queried_in = int(state.edge_round[edge]) or None
        return Match(*graph.ends(edge), queried_in, None if math.isnan(weight) else weight)

    if not graph.pool:
        return Matching(number(state.value), list(map(match, state.confirmed.tolist())), None)
    from orchestrator.solvers.exchange import cycles_and_chains

    exchanges = [
        Exchange(one.kind, list(map(match, one.edges)))
        for one in cycles_and_chains(graph, state.confirmed)
    ]
    matches = [match for exchange in exchanges for match in exchange.matches]
    return Matching(number(state.value), matches, exchanges)


def matching_table(matching: Matching, *, weighted: bool) -> tuple[list[str], list[list[object]]]:
    """A header, and a row for each match."""
    header = ["source", "target", "round"]
    rows: list[list[object]] = [[one.source, one.target, one.round] for one in matching.matches]
    if matching.exchanges is not None:
        header = ["exchange", "kind", "step", "donor", "recipient", "round"]
        rows = [
            [number, exchange.kind, step, match.source, match.target, match.round]
            for number, exchange in enumerate(matching.exchanges, 1)
            for step, match in enumerate(exchange.matches, 1)
        ]
    if weighted:
        header.append("weight")
        rows = [[*row, one.weight] for row, one in zip(rows, matching.matches, strict=True)]
    return header, rows
