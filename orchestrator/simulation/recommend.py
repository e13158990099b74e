"""Looks for the cheapest settings that reach a share of the all-knowing optimum."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from orchestrator.errors import InputError
from orchestrator.graph import Label
from orchestrator.simulation.forecast import Forecast, Study
from orchestrator.simulation.trial import Scenario
from orchestrator.spelling import option
from orchestrator.strategies.registry import find

log = logging.getLogger(__name__)

MOST_LAYERS = 100
ASSUMED_ROUNDS = 2  # for a strategy that plans for a deadline, where none is given
_MEASURES = {"mean": "share", "p5": "share_p5"}
_COST_FACTOR = 2  # the search ends where one round costs this many times the cheapest answer

_PILOT_TRIALS = 4  # enough for a first guess, since the queries vary little between trials
_BUDGETS_TRIED = 4  # at most, once one of them reaches the target
_CLOSE_ENOUGH = 0.03  # of a budget
_LEAST_GAP = 0.002  # stands for a gap of 0, which has no logarithm


@dataclass(frozen=True)
class Target:
    share: float
    measure: str = "mean"  # or "p5", which asks it of 19 realizations in 20

    def __post_init__(self) -> None:
        if not 0 < self.share <= 1:
            raise InputError(
                f"{option('target')} is {self.share:g}. "
                "It is a share of the optimum: above 0 and at most 1."
            )
        if self.measure not in _MEASURES:
            raise InputError(f'{option("target_for")} is "{self.measure}". Write mean or p5.')

    @property
    def eps(self) -> float:
        """The loosest eps at which a certified campaign is sure to reach the target."""
        return float(1 - Decimal(repr(self.share)))

    def attained(self, forecast: Forecast) -> float:
        return float(forecast.figures()[_MEASURES[self.measure]])

    def is_met(self, forecast: Forecast) -> bool:
        return self.attained(forecast) >= self.share


def explore(
    study: Study, scenarios: Sequence[Scenario], target: Target, *, is_chosen: bool = True
) -> list[Forecast]:
    """Forecast each scenario with the fewest rounds that reach the target, if any do.

    Where `per_vertex` is left open, that is done for a rising number of layers. A strategy that
    plans for its deadline keeps it, and its budget is searched if that is left open.
    `is_chosen` says that the user named the strategies, so that none may be passed over.
    """
    explored: list[Forecast] = []
    for scenario in scenarios:
        settings, strategy = scenario.settings, find(scenario.settings.strategy)
        if strategy.plans_for_deadline:
            is_open = settings.budget is None
        else:
            is_open = settings.per_vertex is None and "per_vertex" in strategy.takes
        if study.start.live or not is_open:
            explored.append(
                _with_fewest_rounds(study.forecast([scenario], settings.strategy)[0], target)
            )
        elif strategy.plans_for_deadline:
            rival = None if is_chosen or settings.max_rounds else cheapest(explored, target)
            explored += _search_budget(study, scenario, target, rival)
        else:
            explored += _search_layers(study, scenario, target)
    return explored


def cheapest(forecasts: Sequence[Forecast], target: Target) -> Forecast | None:
    """Of those that reach the target, the one with the fewest queries, and then rounds."""
    reaching = [forecast for forecast in forecasts if target.is_met(forecast)]
    return min(reaching, key=lambda one: (_queries(one), one.longest), default=None)


def _search_layers(study: Study, scenario: Scenario, target: Target) -> Iterator[Forecast]:
    """Forecasts for a rising `per_vertex`, until more layers cannot be of use."""
    layers, first_round, least = 1, -1.0, math.inf
    while layers <= MOST_LAYERS:
        settings = replace(scenario.settings, per_vertex=layers)
        title = f"{settings.strategy}, {layers} per vertex"
        forecast = _with_fewest_rounds(
            study.forecast([replace(scenario, settings=settings)], title)[0], target
        )
        before, first_round = first_round, _queries(forecast.cut(1))
        if first_round == before:  # the edges or the budget have run out
            return
        yield forecast
        if target.is_met(forecast):
            least = min(least, _queries(forecast))
            if forecast.longest <= 1:
                return
        if first_round > _COST_FACTOR * least:
            return
        layers += 1 + layers // 10


def _search_budget(
    study: Study, scenario: Scenario, target: Target, rival: Forecast | None
) -> list[Forecast]:
    """Forecasts of a few budgets near the least that will do; none if the rival is cheaper."""
    rounds = scenario.settings.max_rounds or ASSUMED_ROUNDS
    settings = replace(scenario.settings, max_rounds=rounds)
    guess = _guess_budget(study, replace(scenario, settings=settings), target)
    if rival and guess >= _queries(rival):
        log.warning(
            "In %d rounds, %s would need roughly %s queries, by a few trials. "
            "To find its budget, add %s.",
            *(rounds, settings.strategy, f"{guess:,}", option("max_rounds", rounds)),
        )
        return []
    most = max(1, int((study.start.labels == Label.UNQUERIED.value).sum()))
    tried: dict[int, Forecast] = {}
    budget: int | None = min(guess, most)
    while budget is not None:
        row = replace(scenario, settings=replace(settings, budget=budget))
        (tried[budget],) = study.forecast([row], f"{settings.strategy}, budget {budget:,}")
        attained = {one: target.attained(forecast) for one, forecast in tried.items()}
        budget = next_budget(attained, target.share, most)
    return [tried[budget] for budget in sorted(tried)]


def _guess_budget(study: Study, scenario: Scenario, target: Target) -> int:
    """What the strategy spends without a budget, when it aims at a mean share of 1 - eps."""
    eps = target.eps if target.measure == "mean" else target.eps / 2
    aimed = replace(scenario, settings=replace(scenario.settings, eps=eps))
    pilot = replace(study, seeds=study.seeds[:_PILOT_TRIALS])
    (forecast,) = pilot.forecast([aimed], f"{aimed.settings.strategy}, a first guess")
    return max(1, math.ceil(_queries(forecast)))


def next_budget(attained: dict[int, float], share: float, most: int) -> int | None:
    """The budget to try next, given the share that each so far attained; None to end the search.

    It assumes that each further query closes the same part of the gap to the optimum.
    """

    def closed(reached: float) -> float:
        return -math.log(max(1 - reached, _LEAST_GAP))

    enough = min((budget for budget in attained if attained[budget] >= share), default=None)
    short = max((budget for budget in attained if enough is None or budget < enough), default=0)
    low = closed(attained.get(short, 0.0))
    if enough is None:
        # Each miss doubles the least step, so a target that is out of reach takes few forecasts.
        least = 1 + _CLOSE_ENOUGH * 2 ** len(attained)
        factor = max(least, min(2.0, closed(share) / low if low else 2.0))
        return min(most, math.ceil(short * factor)) if short < most else None
    step = max(1, round(_CLOSE_ENOUGH * enough))
    if len(attained) >= _BUDGETS_TRIED or enough - short <= step:
        return None
    rise = closed(attained[enough]) - low
    part = (closed(share) - low) / rise if closed(share) < low + rise else 0.75
    return min(enough - step, max(short + 1, math.ceil(short + part * (enough - short))))


def _with_fewest_rounds(forecast: Forecast, target: Target) -> Forecast:
    if not forecast.can_be_cut:
        return forecast
    cuts = (forecast.cut(rounds) for rounds in range(1, forecast.longest))
    return next((cut for cut in cuts if target.is_met(cut)), forecast)


def _queries(forecast: Forecast) -> float:
    return float(forecast.figures()["queries"])
