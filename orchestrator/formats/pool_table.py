"""Kidney pools from a table of donor, paired_recipient and recipient.

A row with both a donor and a recipient is an arc. With only one, it lists someone without arcs.
"""

import logging
import math
from itertools import compress

from orchestrator.errors import InputError
from orchestrator.formats.cell_lists import ids_in, may_hold_lists, spread_lists
from orchestrator.formats.cells import read_ids, read_listing, warn_of_odd_ids
from orchestrator.formats.fill_down import (
    ADVICE,
    fill_pool,
    means_nobody,
    refuse_dittos,
    warn_of_blanks,
)
from orchestrator.formats.missing import MISSING_ID, without_missing
from orchestrator.formats.numbers import read_shares
from orchestrator.formats.table import Table
from orchestrator.graph import Graph
from orchestrator.graph.build import build_pool, number_ids
from orchestrator.text import quote

log = logging.getLogger(__name__)

PRA_ROLES = ("pra", "recipient_pra", "paired_recipient_pra")
_ID_ROLES = ("donor", "paired_recipient", "recipient")


def pool_from_table(table: Table, *, as_typed: bool = True) -> Graph:
    """`as_typed` is false for rows that were made from another layout, whose blanks are certain."""
    # The distinct cells tell which repairs are needed, and spare a clean file the others.
    distinct = {role: set(table[role]) for role in _ID_ROLES}
    names = set().union(*distinct.values())
    has_missing = not MISSING_ID.isdisjoint(names)
    for role in _ID_ROLES:
        refuse_dittos(table, role, distinct[role])
    if as_typed and table.reading.fill_down:
        table = fill_pool(table)
    elif as_typed and table.typed and (has_missing or "" in names):
        warn_of_blanks(table)
    table = without_missing(table, _ID_ROLES if has_missing else ())
    for role in _ID_ROLES:
        table = table.with_cells(role, read_ids(table, role))
    if as_typed and may_hold_lists(names):
        table = _one_arc_in_each_row(table)
    givers, homes, takers = (table[role] for role in _ID_ROLES)
    if nobody := set(filter(means_nobody, distinct["paired_recipient"] - distinct["recipient"])):
        homes = ["" if name in nobody else name for name in homes]
    is_arc = list(map(all, zip(givers, takers, strict=True)))
    _refuse_half_arcs(table, is_arc)
    donors = _pair_up(table, givers, homes)
    pra = _read_pra(table, homes, takers)
    named = [name for name in dict.fromkeys(homes + takers) if name]
    if table.typed:
        warn_of_odd_ids(table.origin, named)
    recipients = {name: pra.get(name, math.nan) for name in named}
    donor = number_ids(list(compress(givers, is_arc)), first=donors)[1]
    recipient = number_ids(list(compress(takers, is_arc)), first=recipients)[1]
    return build_pool(recipients, donors, donor, recipient, read_listing(table.only(is_arc)))


def _one_arc_in_each_row(table: Table) -> Table:
    homes, takers = dict.fromkeys(table["paired_recipient"]), set(table["recipient"])
    for home in homes:
        names = [] if home in takers else ids_in(home, takers) or []
        if len(names) > 1 and takers.issuperset(names):
            cause = f"{quote(home)} lists several paired recipients. A donor has one, or none."
            raise table.fault(table["paired_recipient"].index(home), cause)
    table = spread_lists(table, "recipient", homes)
    return spread_lists(table, "donor", homes.keys() & set(table["donor"]))


def _refuse_half_arcs(table: Table, is_arc: list[bool]) -> None:
    rest = table.only([not arc for arc in is_arc])
    for row, (donor, recipient) in enumerate(zip(rest["donor"], rest["recipient"], strict=True)):
        missing = "recipient" if donor else "donor"
        # With a recipient, a paired recipient stands for a donor whose id was left out.
        signs = ["p", "weight", "result", "crossmatch"]
        signs += ["paired_recipient"] if recipient else []
        if any(rest.columns[at][row] for role in signs for at in rest.positions(role)):
            advice = "" if table.reading.fill_down else f" {ADVICE}"
            cause = f"the {missing} is missing. Fill it in, or remove the row."
            raise rest.fault(row, cause + advice * (missing == _grouped_by(table)))


def _grouped_by(table: Table) -> str:
    return min("donor", "recipient", key=table.roles.__getitem__)


def _pair_up(table: Table, givers: list[str], homes: list[str]) -> dict[str, str | None]:
    donors: dict[str, str] = {}
    for row, (donor, home) in enumerate(zip(givers, homes, strict=True)):
        if donor and donors.setdefault(donor, home) != home:
            here, there = (quote(name) if name else "nobody" for name in (home, donors[donor]))
            raise table.fault(
                row,
                f"donor {quote(donor)} is paired with {here}, but with {there} at "
                f"{table.place(givers.index(donor))}. Give the same in each of a donor's rows."
                + f" {ADVICE}"
                * (not home and not table.reading.fill_down),
            )
    return {donor: home or None for donor, home in donors.items()}


def _read_pra(table: Table, homes: list[str], takers: list[str]) -> dict[str, float]:
    if "recipient_pra" in table or "paired_recipient_pra" in table:
        found = _collect(table, "recipient_pra", takers, {})
        return _collect(table, "paired_recipient_pra", homes, found)
    # A row names two recipients. A PRA is that of the one with whom it never varies.
    try:
        of_takers = _collect(table, "pra", takers, {})
    except InputError as error:
        try:
            return _collect(table, "pra", homes, {})
        except InputError:
            raise error from None
    try:
        if _collect(table, "pra", homes, {}) == of_takers:
            return of_takers
    except InputError:
        return of_takers
    log.warning(
        "%s: the PRA was read as the recipient's. If it is the paired recipient's, "
        "name the column paired_recipient_pra.",
        table.origin,
    )
    return of_takers


def _collect(
    table: Table, role: str, owners: list[str], found: dict[str, float]
) -> dict[str, float]:
    values = read_shares(table, role, maybe_percent=True)
    for row, pra in enumerate([] if values is None else values.tolist()):
        owner = owners[row]
        if not owner or math.isnan(pra):
            continue
        if not 0 <= pra <= 1:
            raise table.fault(
                row, f"the PRA is {quote(table[role][row])}. Give 0 to 1, or 0 to 100%."
            )
        if found.setdefault(owner, pra) != pra:
            raise table.fault(
                row,
                f"recipient {quote(owner)} has a PRA of {pra:g} here, but {found[owner]:g} "
                "in another row. Give the same in each.",
            )
    return found
