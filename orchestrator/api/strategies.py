"""Adds a strategy of the caller's own."""

from orchestrator.strategies import registry
from orchestrator.strategies.own import Choose


def register_strategy(name: str, choose: Choose) -> None:
    """Make a function of your own a strategy, for campaigns and forecasts in this process.

    To have it on the command line too, install it as an entry point in the group
    `orchestrator.strategies`. docs/own-strategies.md describes the situation that it is given.

    Args:
        name: Letters, digits, `_`, `-` and `.`. Registering a name again replaces its function.
        choose: Called as `choose(situation, rng)` for each round. It returns unqueried edges, the
            most useful first, as their numbers or as pairs of ids; or none, to end the campaign.
            What exceeds `budget` or `per_vertex` is left out. Take all randomness from `rng`.

    Raises:
        InputError: The name is not allowed or is a built-in strategy's, or `choose` is no function.

    Example:
        >>> def likeliest_first(situation, rng):
        ...     edges = situation.unqueried.nonzero()[0]
        ...     return sorted(edges, key=lambda edge: -situation.graph.p[edge])
        >>> orchestrator.register_strategy("likeliest", likeliest_first)
        >>> graph = [("a", "b", {"p": 0.2}), ("b", "c", {"p": 0.9})]
        >>> store = orchestrator.open_store("campaigns.db")
        >>> campaign = orchestrator.Campaign.start(
        ...     store, "mine", graph, strategy="likeliest", per_vertex=1
        ... )
        >>> [query.nodes for query in campaign.next_round()]
        [('b', 'c')]
    """
    registry.register(name, choose)
