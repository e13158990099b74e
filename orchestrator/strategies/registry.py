"""Every strategy by name, and the settings that each refuses."""

from orchestrator.errors import InputError
from orchestrator.graph import Graph
from orchestrator.settings import Settings, flag
from orchestrator.strategies.base import Strategy
from orchestrator.strategies.builtin import (
    adaptive,
    akl_adaptive,
    akl_non_adaptive,
    blum,
    lookahead,
    non_adaptive,
    query_all,
    sampling,
)

STRATEGIES: dict[str, Strategy] = {
    strategy.name: strategy
    for strategy in (
        adaptive.STRATEGY,
        lookahead.STRATEGY,
        non_adaptive.STRATEGY,
        akl_adaptive.STRATEGY,
        akl_non_adaptive.STRATEGY,
        blum.STRATEGY,
        sampling.STRATEGY,
        query_all.STRATEGY,
    )
}

# The settings that only some strategies take, each with the reason why the others do not.
LIMITS = {
    "per_vertex": "its definition fixes the queries at each vertex",
    "max_rounds": "it asks everything in one round",
    "budget": "its definition fixes what it asks",
}


def find(name: str) -> Strategy:
    if name not in STRATEGIES:
        raise InputError(f'There is no strategy "{name}". Choose from {", ".join(STRATEGIES)}.')
    return STRATEGIES[name]


def check(graph: Graph, settings: Settings) -> None:
    """Raise InputError for an unknown strategy, or a combination that makes no sense."""
    strategy = find(settings.strategy)
    if strategy.plain_only:
        _check_plain(strategy, settings)
    if strategy.needs_eps and settings.eps == 0 and settings.per_vertex is None:
        remedy = ", or --per-vertex" if "per_vertex" in strategy.takes else ", or use adaptive"
        raise InputError(
            f"--eps 0 does not go with the strategy {strategy.name}, whose work grows with 1/eps. "
            f"Give an eps above 0{remedy}."
        )
    for limit, reason in LIMITS.items():
        given = getattr(settings, limit)
        holds_anyway = limit == "max_rounds" and given == 1
        if given is not None and limit not in strategy.takes and not holds_anyway:
            takers = ", ".join(name for name, other in STRATEGIES.items() if limit in other.takes)
            raise InputError(
                f"{flag(limit)} does not go with the strategy {strategy.name}: {reason}. "
                f"Leave it out, or choose from {takers}."
            )
    if strategy.most_per_vertex and (settings.per_vertex or 0) > strategy.most_per_vertex:
        raise InputError(
            f"--per-vertex is {settings.per_vertex}. The strategy {strategy.name} takes at most "
            f"{strategy.most_per_vertex}."
        )


def _check_plain(strategy: Strategy, settings: Settings) -> None:
    others = ", ".join(name for name, other in STRATEGIES.items() if not other.plain_only)
    if settings.is_exchange:
        raise InputError(
            f"The strategy {strategy.name} is only defined for matchings, not for exchanges with "
            f"cycles and chains. Leave out --max-cycle and --max-chain, or choose from {others}."
        )
    if settings.objective == "weight":
        raise InputError(
            f"The strategy {strategy.name} is only defined for matchings without weights. "
            f"Leave out --objective weight, or choose from {others}."
        )
