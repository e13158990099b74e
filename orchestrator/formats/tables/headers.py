"""Decides whether the first row is a header, and what the columns mean if there is none.

This includes what pandas and R add to a table: row names, and numbers in place of column names.
"""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

from orchestrator.campaign.queries import parse_query_id
from orchestrator.errors import InputError
from orchestrator.formats.tables.model import Table, unknown_columns
from orchestrator.formats.tables.numbers import parse_number
from orchestrator.formats.tables.roles import (
    NO_COLUMN,
    Roles,
    Wanted,
    column_option,
    is_column_name,
    plain,
    quoted_cells,
)
from orchestrator.graph.result_words import RESULT_WORDS
from orchestrator.spelling import option

log = logging.getLogger(__name__)

_SAMPLE = 1_000
# Cytoscape's own names for relations, and the signs that people put between two ids.
_RELATION = re.compile(r"pp|pd|pr|rc|cr|gl|pm|mp|interacts.*|<?[-=]{1,2}>|--|[-–—→↔]")

_PLACEHOLDER = re.compile(r"(|V|X|Var|_c?|(?i:col|column|field)[ _]?|\[,)([0-9]{1,7})\]?")
_INDEX_NAMES = ("", "Unnamed: 0", "index")

REGISTER_OF_PEOPLE = (
    "this looks like a register of people, with each donor beside their own recipient. A pool "
    "lists who can give to whom, under the header donor,paired_recipient,recipient. "
    "`screen` makes one from blood groups and HLA."
)


def settle_header(table: Table, wanted: Wanted) -> tuple[Table, Wanted]:
    """Follows the option `header`, and leaves out a header whose names say nothing.

    If a header was left out, the `Wanted` that comes back says that the rest has none.
    """
    said = wanted.reading.header
    settled = replace(wanted, reading=replace(wanted.reading, header=False))
    if said is False and table.header is not None:
        columns = [[name, *cells] for name, cells in zip(table.header, table.columns, strict=True)]
        numbers = [table.numbers[0] - 1 if len(table) else 1, *table.numbers]
        return replace(table, header=None, columns=columns, numbers=numbers), wanted
    if said is not False and (bare := without_placeholders(table, wanted)) is not None:
        return bare, settled
    if not said or table.header is not None:
        return table, wanted
    if all(name.isdecimal() or name == NO_COLUMN for name in wanted.chosen.values()):
        return table.without_first_row(), settled
    return replace(table.without_first_row(), header=table.row(0)), wanted


def guess_edge_roles(wanted: Wanted, table: Table, given: Roles) -> Roles:
    """Two ids, and after them whatever can only be a p, a weight or a result."""
    if given.keys() & {"source", "donor", "donor_pair"}:
        if not any(set(key) <= set(given) for key in wanted.keys):
            raise table.fault(
                0, f"without a header, {option('columns')} must number each column of ids."
            )
        _refuse_header_over_numbers(wanted, table, list(given.values()))
        return given
    filled = [at for at, column in enumerate(table.columns) if any(column)]
    free = [at for at in filled if at not in given.values()]
    if len(free) < 2:
        raise table.fault(0, "an edge needs two ids, a source and a target.")
    names = list(map(plain, table.row(0)))
    if {"pair", "pairid"} & set(names) and sum(
        bool(re.search("blood|abo|hla", n)) for n in names
    ) > 1:
        raise table.fault(0, REGISTER_OF_PEOPLE)
    if any(re.search(r":(ID|LABEL)\b", name) for name in table.row(0)):
        raise table.fault(0, "this is Neo4j's file of nodes. Give that of the relationships.")
    _refuse_header_over_numbers(wanted, table, filled)
    if len(free) > 2:
        _refuse_relations(table, free)
    if wanted.reading.header is not False:
        _refuse_possible_header(table, free[:2], free[2:] + list(given.values()))
    roles = {"source": free[0], "target": free[1]} | given
    first = table.row(0)
    if len(table) > 3 and first[1:] == [str(len(table) - 1)] and first[0].isdecimal():
        log.warning("%s was read as an edge. If it gives the counts, remove it.", table.where(0))
    if wanted.chosen or len(free) == 2:
        return roles
    if _is_matrix(table, filled):
        raise InputError(
            f"{table.origin} looks like an adjacency matrix. List one edge in each row, "
            "under the header source,target."
        )
    counts_rows = len(table) > 1 and are_row_numbers(table.columns[free[0]])
    other_reading = counts_rows * (
        f" If column {free[0] + 1} only numbers the rows, give {ends_option(free[1], free[2])}."
    )
    for at in free[2:]:
        role = _role_by_content(table, at, len(free))
        if role is None or role in roles:
            advice = (
                f"or give {column_option({'p': at + 1})} or {column_option({'weight': at + 1})}"
            )
            if not any(map(parse_number, table.columns[at][:_SAMPLE])):
                advice = "with one edge in each row"
            raise table.fault(
                0,
                f"there is no header to say what column {at + 1} holds. Add one, such as "
                f"{wanted.example}, {advice}.{other_reading}",
            )
        roles[role] = at
    said = f"Its columns were read as {','.join(roles)}.{other_reading}"
    log.warning("%s has no header. %s", table.origin, said)
    return roles


def ends_option(source: int, target: int) -> str:
    """For advice: the option that makes the columns at these positions the ends."""
    return column_option({"source": source + 1, "target": target + 1})


def _is_matrix(table: Table, filled: list[int]) -> bool:
    diagonal = (parse_number(table.columns[at][row]).get(".") for row, at in enumerate(filled))
    if len(table) == len(filled) and set(diagonal) == {0}:
        return True
    return len(table) * len(filled) > 6 and all(
        {"0", "1"}.issuperset(table.columns[at]) for at in filled
    )


def _refuse_relations(table: Table, free: list[int]) -> None:
    """In a SIF file, the middle cell is the kind of relation, and the target comes after it."""
    first, middle, last = (set(table.columns[at][:_SAMPLE]) - {""} for at in free[:3])
    if not middle or not middle.isdisjoint(first | last) or any(map(parse_number, middle)):
        return
    if not all(map(_RELATION.fullmatch, middle)):
        holds_values = _role_by_content(table, free[2], len(free)) or any(map(parse_number, last))
        if holds_values:
            is_relation = len(middle) == 1 and not first.isdisjoint(last)
        else:
            is_unlike_ids = {*map(id_shape, middle)}.isdisjoint(map(id_shape, first | last))
            is_relation = is_unlike_ids or len(middle) < len(last) or not first.isdisjoint(last)
        if not is_relation:
            return
    advice = "List one edge in each row, under the header source,target."
    if len(free) == 3 and all(table.columns[free[2]]):
        advice = f"Give {ends_option(free[0], free[2])}."
    raise table.fault(
        0, f"this looks like a SIF file, where column {free[1] + 1} is the relation. {advice}"
    )


def _role_by_content(table: Table, at: int, width: int) -> str | None:
    cells = set(table.columns[at][:_SAMPLE]) - {""}
    values = [next(iter(parse_number(cell).values()), None) for cell in cells]
    numbers = [value for value in values if value is not None]
    if not numbers:
        return "result" if {cell.casefold() for cell in cells} <= RESULT_WORDS else None
    if any("%" in cell for cell in cells):
        return "p"
    if width == 3 and table.delimiter == " ":
        return "weight"  # as in every other program's edge lists
    if all(0 <= value <= 1 for value in numbers) and set(numbers) != {1}:
        is_first_of_more = at == 2 and width > 3 and not set(numbers) <= {0, 1}
        return "p" if is_first_of_more else None
    return "weight"


def guess_result_roles(wanted: Wanted, table: Table, given: Roles) -> Roles:
    """A worklist, or query,result, or source,target,result."""
    if any(set(key) <= set(given) for key in wanted.keys):
        return given
    first = table.row(0)
    width = len(first)
    if parse_query_id(first[0]):
        layouts = {2: "query result", 4: "query source target result"}
        layouts[5] = "query round source target result"
    else:
        layouts = {3: "source target result"}
    if width not in layouts or (
        first[-1].casefold() not in {"", *RESULT_WORDS} and any(map(is_column_name, first))
    ):
        raise unknown_columns(table.where(0), first, wanted)
    roles = {role: at for at, role in enumerate(layouts[width].split()) if role != "round"}
    return {role: at for role, at in roles.items() if at not in given.values()} | given


def id_shape(cell: str) -> str:
    """The same for ids of one scheme, such as P7 and R12, or a and b."""
    if parse_number(cell):
        return "0"
    if any(map(str.isdigit, cell)):
        return re.sub(r"\d+", "0", re.sub(r"[^\W\d]", "a", cell))
    return "a" if len(cell) == 1 else "word"


def _refuse_header_over_numbers(wanted: Wanted, table: Table, places: list[int]) -> None:
    first = table.row(0)
    if wanted.reading.header is False or any(parse_number(first[at]) for at in places):
        return
    for at in places:
        below = [cell for cell in table.columns[at][1:_SAMPLE] if cell]
        if below and all(map(parse_number, below)):
            raise unknown_columns(table.where(0), first, wanted)


def _refuse_possible_header(table: Table, ids: list[int], others: list[int]) -> None:
    """The first row is an edge if it is like the others, or if one of its ids comes again."""
    first = table.row(0)
    if any(
        parse_number(cell) or cell.casefold() in RESULT_WORDS
        for cell in map(first.__getitem__, others)
    ):
        return
    for at in ids:
        shape = id_shape(first[at])
        if shape == "0" or sum(table.columns[other].count(first[at]) for other in ids) > 1:
            return
        alike = {id_shape(cell) for cell in table.columns[at][1:_SAMPLE]} or {shape}
        if shape != "word" and shape in alike:
            return
    raise table.fault(
        0,
        f"{quoted_cells(first)} may be a header or an edge. Put the header source,target on top, "
        f"or name the columns with {column_option({'source': 'NAME', 'target': 'NAME'})} "
        "(or 1 and 2 if it is an edge).",
    )


def are_placeholders(names: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2 or V1, V2, V3, as the columns of a frame without names are."""
    found = [match for name in names if (match := _PLACEHOLDER.fullmatch(name))]
    if len(found) < max(len(names), 2) or len({match[1] for match in found}) > 1:
        return False
    numbers = [match[2] for match in found]
    return are_row_numbers(numbers) and bool(found[0][1] or numbers[0] == "0")


def are_row_numbers(cells: Sequence[str]) -> bool:
    if not cells or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def without_placeholders(table: Table, wanted: Wanted) -> Table | None:
    """The table without such a header and with its row names emptied, or None if it has none."""
    top = table.row(0) if table.header is None else table.header
    while top and not top[-1]:
        top = top[:-1]
    skipped = next((at for at, name in enumerate(top) if name not in _INDEX_NAMES), 0)
    names = top[skipped:]
    if not are_placeholders(names) or wanted.is_header(top):
        return None
    if table.header is None:
        if not (skipped or wanted.reading.header) and not _is_header(table, names):
            return None
        table = table.without_first_row()
    numbered = set(wanted.chosen.values())
    columns = [
        [""] * len(table) if at < skipped and str(at + 1) not in numbered else column
        for at, column in enumerate(table.columns)
    ]
    return replace(table, header=None, columns=columns)


def _is_header(table: Table, names: list[str]) -> bool:
    """Without row names, 0,1 or V1,V2 may as well be an edge. The other ids decide."""
    first, second = table.columns[:2]
    if len(table) < 2 or any(first.count(name) + second.count(name) > 1 for name in names[:2]):
        return False
    alike = re.compile(re.escape(names[0].rstrip("0123456789")) + r"\d+")
    if any(alike.fullmatch(cell) for column in (first, second) for cell in column[1:]):
        if names[0] == "0":
            log.warning(
                "%s: %s was read as an edge, though neither id occurs again. If it is the "
                "header that pandas writes, give %s.",
                table.where(0),
                quoted_cells(names),
                option("header", True),
            )
        return False
    log.warning("%s: %s was taken for a header, and left out.", table.where(0), quoted_cells(names))
    return True
