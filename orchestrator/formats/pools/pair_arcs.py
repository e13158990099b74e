"""Kidney pools from a table of arcs between pairs, such as from_pair,to_pair."""

import logging
import re
from dataclasses import replace

from orchestrator.formats.pools.pool_table import pool_from_table
from orchestrator.formats.tables.cells import MISSING_ID
from orchestrator.formats.tables.fill_down import fill_column
from orchestrator.formats.tables.model import Table
from orchestrator.formats.tables.roles import quoted_cells
from orchestrator.graph import Graph

log = logging.getLogger(__name__)

PAIR_ROLES = ("donor_pair", "recipient_pair")

_ALTRUIST = re.compile(r"(ndd|alt(ruist(ic)?|urist)?)(?![a-z]).*", re.IGNORECASE)


def pool_from_pair_arcs(table: Table) -> Graph:
    """A pair's id names its recipient, and its donor too unless there is a column of donors."""
    roles = dict(table.roles)
    roles["recipient"] = roles.pop("recipient_pair")
    if "donor" in table:
        roles["paired_recipient"] = roles.pop("donor_pair")
        return pool_from_table(replace(table, roles=roles))
    roles["donor"] = roles.pop("donor_pair")
    table = replace(table, roles=roles)
    if table.reading.fill_down:
        table = fill_column(table, "donor")
    givers = dict.fromkeys(table["donor"]).keys() - set(table["recipient"]) - MISSING_ID - {""}
    altruists = set(filter(_ALTRUIST.fullmatch, givers))
    if altruists:
        log.warning("%s: read as altruists: %s.", table.origin, quoted_cells(sorted(altruists)))
    paired = ["" if name in altruists else name for name in table["donor"]]
    pool = pool_from_table(table.with_cells("paired_recipient", paired))
    reached = {pool.ids[vertex] for vertex in set(pool.target.tolist())}
    if unreached := sorted(givers - altruists - reached):
        log.warning(
            "%s: no arc ends at %s, so they start no chain. If one is an altruist, begin its id "
            'with "NDD".',
            table.origin,
            quoted_cells(unreached),
        )
    return pool
