"""A state as people and stores see it: the summary, the rounds and the labels."""

import math
from fractions import Fraction

import numpy as np

from orchestrator.campaign.journal.state import State
from orchestrator.graph import Label
from orchestrator.stores.base import Record, View

# `status` may be asked daily for weeks, so only a gap that chance can hardly explain is flagged.
_SURPRISE_IN_DEVIATIONS = 3
_LEAST_GAP = 0.1


def view_of(state: State) -> View:
    matched = np.zeros(state.graph.edge_count, dtype=bool)
    matched[state.confirmed] = True
    return View(
        state.seq,
        summary_of(state),
        rounds_of(state),
        state.graph,
        state.labels,
        state.edge_round,
        matched,
        state.withdrawn,
    )


def number(amount: Fraction, *, up: bool = False) -> int | float:
    """An amount for JSON. If no float prints it exactly, it is rounded down, unless `up`."""
    if amount.denominator == 1 and amount < 2**63:
        return int(amount)
    near = float(amount)
    printed = Fraction(repr(near))
    if printed != amount and (printed < amount) == up:
        return math.nextafter(near, math.inf if up else 0)
    return near


def summary_of(state: State) -> Record:
    """The stored keys of the status. A key that does not apply is there, and null."""
    settings, graph = state.settings, state.graph
    queried = state.edge_round > 0
    at_vertex = np.bincount(np.append(graph.source[queried], graph.target[queried]), minlength=1)
    ratio = state.value / state.upper_bound if state.upper_bound else Fraction(1)
    return {
        "name": state.name,
        "strategy": settings.strategy,
        "state": state.phase,
        "stop_reason": state.stop_reason if state.phase == "finished" else None,
        "simulated": state.simulated,
        "vertices": graph.vertex_count,
        "edges": graph.edge_count,
        "withdrawn": int(state.withdrawn.sum()),
        "withdrawn_donors": len(state.withdrawn_donors),
        "rounds": len(state.rounds),
        "queries": state.query_count,
        "pending": len(state.pending),
        "cancelled": sum(one.asked for one in state.rounds) - state.query_count,
        "max_queries_per_vertex": int(at_vertex.max()),
        "value": number(state.value),
        "upper_bound": number(state.upper_bound, up=True),
        "bound_tight": state.bound_tight,
        "certified": state.certified,
        "certified_ratio": number(ratio),
        **_pass_rate(state),
        **dict.fromkeys(_EXCHANGES),
        **state.problem.status_counts(state.confirmed, state.withdrawn),
        "p": settings.p,
        "eps": settings.eps,
        "objective": settings.objective,
        "seed": settings.seed,
        "per_vertex": settings.per_vertex,
        "max_rounds": settings.max_rounds,
        "budget": settings.budget,
        "max_cycle": settings.max_cycle,
        "max_chain": settings.max_chain,
        "created_at": state.created_at,
        "updated_at": state.updated_at,
        "head": state.head,
    }


def rounds_of(state: State) -> tuple[Record, ...]:
    queried = np.flatnonzero(state.edge_round)
    cells = (state.edge_round[queried] - 1) * len(Label) + state.labels[queried]
    counts = np.bincount(cells, minlength=len(state.rounds) * len(Label)).reshape(-1, len(Label))
    return tuple(
        {
            "number": place + 1,
            "opened_at": one.opened_at,
            "queries": sum(count),
            "realized": count[Label.REALIZED],
            "unrealized": count[Label.UNREALIZED],
            "pending": count[Label.PENDING],
            "cancelled": one.asked - sum(count),
            "value": number(one.value),
            "upper_bound": number(one.upper_bound, up=True),
        }
        for place, (one, count) in enumerate(zip(state.rounds, counts.tolist(), strict=True))
    )


def with_null_keys(stored: Record) -> Record:
    """A summary from a store, with the null keys that a store leaves out."""
    optional = ("stop_reason", *_PASS_RATE, *_EXCHANGES, "p", "per_vertex", "max_rounds", "budget")
    missing = [key for key in (*optional, "max_cycle", "max_chain") if key not in stored]
    return stored | dict.fromkeys([*missing, "estimated_share"])


_PASS_RATE = ("pass_rate", "expected_pass_rate", "pass_rate_far")
_EXCHANGES = ("altruists", "cycles", "chains", "highly_sensitized", "highly_sensitized_matched")


def _pass_rate(state: State) -> Record:
    """Seen and expected, over the answered queries. Exact sums give the same on any machine."""
    answered = (state.edge_round > 0) & (state.labels != Label.PENDING)
    chances = state.graph.p[answered]
    if not len(chances):
        return dict.fromkeys(_PASS_RATE)
    passed = int((state.labels[answered] == Label.REALIZED).sum())
    expected = math.fsum(chances.tolist())
    deviation = math.sqrt(math.fsum((chances * (1 - chances)).tolist()))
    allowed = max(_SURPRISE_IN_DEVIATIONS * deviation, _LEAST_GAP * len(chances))
    rates = (passed / len(chances), expected / len(chances), abs(passed - expected) > allowed)
    return dict(zip(_PASS_RATE, rates, strict=True))
