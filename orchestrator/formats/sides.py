"""Tables whose two columns of ids may be two sides, each with ids of its own."""

import logging
import re
from dataclasses import replace

from orchestrator.errors import InputError
from orchestrator.formats.cells import read_ids
from orchestrator.formats.columns import id_space, is_column_name, plain
from orchestrator.formats.table import Table
from orchestrator.text import quote

log = logging.getLogger(__name__)

REGISTER = (
    "this looks like a register of people, with each donor beside their own recipient. A pool "
    "lists who can give to whom, under the header donor,paired_recipient,recipient."
)

_ABOUT_PEOPLE = re.compile(
    r"blood|abo|hla|antigen|unacceptable|typing|(donor|recipient|patient)age"
)
# What tells two columns of one kind apart, as in from_city and to_city, or user_a and user_b.
_WHICH_END = re.compile(
    r"from|to|source|target|src|dst|start|end|left|right|first|second|\d|[abijxy]$"
)


def with_sides_apart(table: Table) -> Table:
    """Sources and targets may be numbered apart. Only Neo4j's id spaces say so for certain."""
    names = [table.name("source"), table.name("target")]
    spaces = list(map(id_space, names))
    kinds = {_WHICH_END.sub("", plain(name)) for name in names}
    if spaces[0] == spaces[1] and (len(kinds) == 1 or all(map(is_column_name, names))):
        return table
    shared = set(table["source"]).intersection(table["target"]) - {""}
    if shared and spaces[0] != spaces[1]:
        for role, space in zip(("source", "target"), spaces, strict=True):
            table = table.with_cells(role, [n and f"{space}:{n}" for n in read_ids(table, role)])
        example = quote(f"{spaces[0]}:{min(shared)}")
        log.warning("%s: its id spaces overlap, so ids are written as %s.", table.origin, example)
    elif numbers := [name for name in shared if name.isdecimal()]:
        log.warning(
            "%s: %s is under both %s and %s, and was read as one vertex. If the two sides are "
            "numbered apart, put a letter before the ids of one side.",
            table.origin,
            quote(min(numbers)),
            *map(quote, names),
        )
    return table


def donors_as_sources(table: Table) -> Table:
    """Without their pairs, donors and recipients are the two sides of a plain graph."""
    donors, recipients = table["donor"], table["recipient"]
    is_register = len(set(donors)) == len(donors) and (
        any(_ABOUT_PEOPLE.search(plain(name)) for name, _ in table.unused())
        or (len(set(recipients)) == len(recipients) > 1 and sum(map(any, table.columns)) == 2)
    )
    if shared := (set(donors) & set(recipients)) - {""}:
        if is_register and donors == recipients:
            raise InputError(f"{table.origin}: {REGISTER}")
        first, second = table.roles["donor"] + 1, table.roles["recipient"] + 1
        raise InputError(
            f"{table.origin}: {quote(min(shared))} is both a donor and a recipient, and nothing "
            "says who is paired with whom. Add a paired_recipient column. If each id stands for "
            f"a pair, give --column donor_pair={first} --column recipient_pair={second}. For a "
            f"plain graph, give --column source={first} --column target={second}."
        )
    if is_register:
        log.warning("%s: %s Here each row was read as a possible match.", table.origin, REGISTER)
    ends = {"source": table.roles["donor"], "target": table.roles["recipient"]}
    return replace(table, roles=table.roles | ends)
