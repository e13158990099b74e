"""Opens what a command names: a campaign, or a graph."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from orchestrator.cli.options import CypherOptions, ReadingOptions
from orchestrator.errors import ConflictError, InputError

if TYPE_CHECKING:
    from orchestrator.campaign.facade import ManagedCampaign
    from orchestrator.formats import Reading
    from orchestrator.graph import Graph
    from orchestrator.stores.base import Record, Store
    from orchestrator.strategies import Situation


@contextmanager
def opened(name: str, store: str | None, actor: str | None = None) -> Iterator["ManagedCampaign"]:
    from orchestrator.campaign.facade import ManagedCampaign
    from orchestrator.stores import open_store

    with open_store(store) as kept:
        yield ManagedCampaign.open(kept, name, actor=actor)


def with_estimate(summary: "Record", kept: "Store", name: str) -> "Record":
    """A summary with its `estimated_share`. The journal is read only where that applies."""
    from orchestrator.campaign.estimate import ended_short, try_estimate

    if not ended_short(summary):
        return summary | {"estimated_share": None}
    from orchestrator.campaign.facade import ManagedCampaign

    def situation() -> "Situation":
        campaign = ManagedCampaign.open(kept, name)
        now = campaign.situation()
        if campaign.state().head != summary["head"]:
            raise ConflictError("the campaign has just changed. Ask again.")
        return now

    return summary | {"estimated_share": try_estimate(summary, situation)}


def load_graph(
    file: str | None, reading: "ReadingOptions | Reading", cypher: CypherOptions, store: str | None
) -> "Graph":
    from orchestrator import formats

    options = reading.checked() if isinstance(reading, ReadingOptions) else reading
    if cypher.cypher_uri and cypher.from_cypher is None:
        raise InputError("--cypher-uri goes with --from-cypher.")
    if file is not None and cypher.from_cypher is None:
        return formats.read_graph_file(file, options)
    if file is not None or cypher.from_cypher is None:
        raise InputError("Give the graph as a file, or by --from-cypher, and not both.")
    from orchestrator.stores import read_cypher

    header, rows = read_cypher(cypher.from_cypher, cypher.cypher_uri or store)
    return formats.graph_from_rows(header, rows, origin="--from-cypher", reading=options)
