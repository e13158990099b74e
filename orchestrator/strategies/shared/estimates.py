"""Expected values, from imagined realizations that agree with the results so far.

They rest on the edges' chances, and on edges failing independently. Nothing here is proved.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from statistics import fmean, stdev

import numpy as np

from orchestrator.graph import Indices, Label, Mask
from orchestrator.strategies.base import Situation
from orchestrator.strategies.shared.budget import within_budget
from orchestrator.strategies.shared.layers import successive_optima

_BATCH = 8  # realizations that are drawn together, and after which a comparison may end
_CLEAR_LEAD = 3  # standard errors
_CAMPAIGNS_COMPARED = 16
_MOST_ROUNDS = 3  # of such an imagined campaign
_LAYERS = 3  # in its last round


def imagine(situation: Situation, rng: np.random.Generator) -> Iterator[Mask]:
    """Realizations, as many as the graph's size allows: fewer are needed where each is larger.

    In each batch an edge passes about as often as its chance says (Latin hypercube sampling),
    which makes means far steadier than independent draws do.
    """
    graph, chance = situation.graph, situation.chance
    edges_in_all = 150_000 if situation.problem.solved_as_integer_program else 1_000_000
    batches = int(np.clip(edges_in_all // (_BATCH * max(graph.edge_count, 1)), 1, 16))
    strata = np.tile(np.arange(_BATCH, dtype=np.int8)[:, None], graph.edge_count)
    for _ in range(batches):
        within = rng.random(graph.edge_count)
        for stratum in rng.permuted(strata, axis=0):
            yield (stratum + within) / _BATCH < chance


class ExpectedGap:
    """The share of the optimum that would still be missing after some queries.

    Every set of queries is judged on the same realizations, so that differences are steady.
    """

    def __init__(self, situation: Situation, rng: np.random.Generator) -> None:
        self._situation, self._realizations = situation, list(imagine(situation, rng))
        self._optima = [_optimum(situation, realized) for realized in self._realizations]

    def after(self, queries: Indices) -> float:
        known = ~self._situation.unqueried
        known[queries] = True
        values = (_optimum(self._situation, realized & known) for realized in self._realizations)
        return 1 - fmean(map(_share, values, self._optima))


def estimated_share(situation: Situation) -> float:
    """The confirmed value over what querying every edge would give. The seed alone decides it."""
    value = situation.worth(situation.confirmed, situation.realized)[0]
    rng = np.random.default_rng(np.random.SeedSequence(situation.settings.seed, spawn_key=(0, 0)))
    optima: dict[bytes, int] = {}  # with few open edges, most realizations come again

    def share(realized: Mask) -> float:
        if (key := np.packbits(realized).tobytes()) not in optima:
            optima[key] = _optimum(situation, realized)
        return _share(value, optima[key])

    return fmean(map(share, imagine(situation, rng)))


def better_of(
    situation: Situation, favourite: Indices, rival: Indices, rng: np.random.Generator
) -> Indices:
    """The set of queries that confirms more on the same realizations; on a tie, the favourite."""
    first, second = ~situation.unqueried, ~situation.unqueried
    first[favourite] = second[rival] = True
    leads = (
        _optimum(situation, realized & first) - _optimum(situation, realized & second)
        for realized in imagine(situation, rng)
    )
    return favourite if sum(_until_clear(leads)) >= 0 else rival


def better_start(
    situation: Situation, favourite: Indices, rival: Indices, rng: np.random.Generator
) -> Indices:
    """The same for a round that is not the last. Layers spend the rest of the budget after each.

    The rival must lead by a standard error, since few realizations can be afforded.
    """
    leads = [
        _value_after_layers(situation, rival, realized, rng)
        - _value_after_layers(situation, favourite, realized, rng)
        for realized in islice(imagine(situation, rng), _CAMPAIGNS_COMPARED)
    ]
    return rival if fmean(leads) > _standard_error(leads) else favourite


def _value_after_layers(
    now: Situation, queries: Indices, realized: Mask, rng: np.random.Generator
) -> int:
    outcome = np.where(realized, np.int8(Label.REALIZED), np.int8(Label.UNREALIZED))
    labels = np.where(now.unqueried, now.labels, outcome)
    for later_rounds in reversed(range(min(now.rounds_left or _MOST_ROUNDS, _MOST_ROUNDS))):
        labels[queries] = outcome[queries]
        now = replace(now, labels=labels.copy(), queries=now.queries + len(queries))
        now = replace(now, confirmed=now.solver.best(now.realized, now.confirmed))
        if not (later_rounds and now.allowance):
            break
        layers = 1 if later_rounds > 1 else min(now.settings.per_vertex or _LAYERS, _LAYERS)
        queries = within_budget(now, successive_optima(now, layers, rng), rng)
    return now.worth(now.confirmed, now.realized)[0]


def _until_clear(leads: Iterator[int]) -> list[int]:
    seen: list[int] = []
    for lead in leads:
        seen.append(lead)
        is_due = len(seen) % (2 * _BATCH) == 0
        if is_due and abs(fmean(seen)) >= _CLEAR_LEAD * _standard_error(seen):
            break
    return seen


def _standard_error(values: list[int]) -> float:
    return stdev(values) / math.sqrt(len(values))


def _share(value: int, optimum: int) -> float:
    return value / optimum if optimum else 1.0


def _optimum(situation: Situation, realized: Mask) -> int:
    """With ranked levels, the first."""
    return situation.worth(situation.solver.best(realized, situation.confirmed), realized)[0]
