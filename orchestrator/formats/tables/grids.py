"""Grids: adjacency matrices with labels, and donors down the side with recipients along the top.

A grid is turned into a table with one edge in each row, and is then read as any other.
"""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from orchestrator.errors import InputError
from orchestrator.formats.tables.cells import MISSING_ID
from orchestrator.formats.tables.fill_down import fill_pool, warn_of_blanks
from orchestrator.formats.tables.headers import are_placeholders, id_shape
from orchestrator.formats.tables.kept import checked_keep, mark_kept
from orchestrator.formats.tables.model import Table
from orchestrator.formats.tables.numbers import parse_number
from orchestrator.formats.tables.roles import (
    NO_COLUMN,
    Wanted,
    column_option,
    plain,
    quoted_cells,
    role_named,
)
from orchestrator.graph.build import warn_directed
from orchestrator.spelling import option
from orchestrator.text import quote

log = logging.getLogger(__name__)

CELLS = "cells"  # in place of a column's name: the role goes to the grid's cells

_YES = {"1", "1.0", "yes", "y", "true", "x", "✓", "✔"}
_NO = {"", "0", "0.0", "no", "n", "false"} | {word.casefold() for word in MISSING_ID}
_DONORS_BY = re.compile(r"donors?(id)?(by|to|vs?|x)?((recipient|patient)s?(id)?)?")
_RECIPIENTS_BY = re.compile(r"(recipient|patient)s?(id)?(by|vs?|x)?donors?(id)?")
_ADD_PAIRING = (
    "With donors down the side and recipients along the top, add a paired_recipient column that "
    "names each donor's own recipient, and is empty for an altruist."
)


@dataclass(frozen=True)
class _Grid:
    table: Table  # the rows under the top one
    top: list[str]
    sides: list[str]  # the label of each row
    places: list[int]  # of the columns of cells

    @property
    def labels(self) -> list[str]:
        return [self.top[at] for at in self.places]

    def words(self) -> set[str]:
        return {cell.casefold() for at in self.places for cell in set(self.table.columns[at])}

    def has_only_grid_values(self) -> bool:
        return all(word in _YES or word in _NO or parse_number(word) for word in self.words())

    def is_symmetric(self) -> bool:
        rows = [self.table.columns[at] for at in self.places]
        return rows == [list(cells) for cells in zip(*rows, strict=True)]

    def has_empty_diagonal(self) -> bool:
        return all(_is_no(self.table.columns[at][row]) for row, at in enumerate(self.places))


def grid_as_rows(table: Table, wanted: Wanted) -> Table | None:
    """The grid's edges as a table that has its roles, or None if this is no grid."""
    if not len(table) or {"source", "target", "recipient"} & wanted.chosen.keys():
        return None
    top = table.row(0) if table.header is None else table.header
    is_listed = wanted.is_header(top)
    if len(table) > len(top) + 1 and (is_listed or (parse_number(top[0]) and table.header is None)):
        return None
    if table.header is None:
        table = table.without_first_row()
    places = [at for at, name in enumerate(top) if name or any(table.columns[at])]
    places = [at for at in places if not wanted.reading.ignores(top[at], at)]
    if len(places) < 2:
        return None
    if "" in table.columns[places[0]]:
        table = table.only(list(map(any, zip(*table.columns, strict=True))))
    table = replace(table, reading=wanted.reading)
    if not len(table):
        return None
    if not is_listed and "paired_recipient" in map(role_named, top):
        side = next((at for at in places if _names_donors(top[at])), places[0])
        if top[side] and not _names_donors(top[side]):
            return None
        # The first column, if it has no name and is not the donors', numbers the rows.
        places = [at for at in places if at != side and (top[at] or at != places[0])]
        return _donor_grid(_Grid(table, top, table.columns[side], places), wanted)
    grid, corner = _Grid(table, top, table.columns[places[0]], places[1:]), top[places[0]]
    if not corner and any(grid.labels == [sign + side for side in grid.sides] for sign in "XV"):
        # R puts a letter before a column's name that is a number.
        grid = replace(grid, top=[name[1:] for name in top])
    if not all(grid.labels) or (is_listed and corner):
        return None
    return _matrix(grid, corner, places[0], wanted)


def _names_donors(corner: str) -> bool:
    return bool(_DONORS_BY.fullmatch(plain(corner)))


def _matrix(grid: _Grid, corner: str, side: int, wanted: Wanted) -> Table | None:
    table = grid.table
    if wanted.reading.two_sided:
        return _two_sided(grid, corner, wanted)
    is_square = len(table) == len(grid.places) > 1 and sorted(grid.sides) == sorted(grid.labels)
    if not is_square and len(table) == len(grid.places) + 1 > 2 and corner:
        bare = _Grid(table, grid.top, [corner, *grid.labels], [side, *grid.places])
        if bare.has_only_grid_values() and bare.is_symmetric() and bare.has_empty_diagonal():
            return _edges(bare, wanted, square=True)  # as pandas writes it without its index
    if parse_number(corner) or not grid.has_only_grid_values():
        return None
    if (_names_donors(corner) and len(grid.places) > 1) or _RECIPIENTS_BY.fullmatch(plain(corner)):
        if any(map(role_named, grid.labels)) or set(wanted.chosen.values()) - {CELLS}:
            return None
        turn = "" if _names_donors(corner) else "Transpose it. "
        raise InputError(
            f"{table.origin} is a grid of donors and recipients, and nothing says who is paired "
            f"with whom. {turn}{_ADD_PAIRING}"
        )
    is_marked = grid.words() <= _YES | _NO
    if is_square and are_placeholders(grid.labels) and len(table) < 5:  # or a frame of few edges
        is_square = grid.has_empty_diagonal() and (grid.is_symmetric() or len(table) > 2)
    if is_square or plain(corner) in ("sourcetarget", "fromto"):
        return _edges(grid, wanted, square=not set(grid.sides).isdisjoint(grid.labels))
    if corner or len(grid.places) < 2 or wanted.is_header(grid.top):
        return None
    is_frame = are_placeholders(grid.labels) or all(map(str.isdecimal, grid.sides))
    if is_frame and not (is_marked and len(grid.places) > 2):
        return None
    raise InputError(
        f"{table.origin} looks like a grid whose rows and columns have different labels. "
        f'{_ADD_PAIRING} For a plain graph, write "source \\ target" in the corner. '
        f"For two sides, give {option('two_sided', True)}."
    )


def _two_sided(grid: _Grid, corner: str, wanted: Wanted) -> Table | None:
    """One side down the side and the other along the top. The corner may name both."""
    names = [name.strip() for name in re.split(r"[\\/]| x | by ", corner)]
    could_be_edges = len(grid.places) < 3 and corner and len(names) != 2
    is_repeated = len(set(grid.sides)) < len(grid.sides)
    if could_be_edges or is_repeated or parse_number(corner) or not grid.has_only_grid_values():
        return None
    if corner and len(names) != 2 and any(map(role_named, grid.labels)):
        return None
    role, cells = _filled_cells(grid, wanted)
    rows = [(row, grid.sides[row], grid.top[at], value) for row, at, value in cells]
    sources, targets = {row[1] for row in rows}, {row[2] for row in rows}
    rows += [(row, name, "", "") for row, name in enumerate(grid.sides) if name not in sources]
    rows += [(0, "", name, "") for name in grid.labels if name not in targets]
    table = _table(grid, ["source", "target", role], rows)
    return replace(table, header=[*names, role]) if len(names) == 2 else table


def _edges(grid: _Grid, wanted: Wanted, *, square: bool) -> Table:
    role, cells = _filled_cells(grid, wanted)
    rows = [(row, grid.sides[row], grid.top[at], value, "") for row, at, value in cells]
    if square:
        listed_as = {row[1:4] for row in rows}
        if all((target, source, value) in listed_as for source, target, value in listed_as):
            place = {name: at for at, name in enumerate(grid.sides + grid.labels)}
            rows = [row for row in rows if place[row[1]] <= place[row[2]]]
        else:
            warn_directed(grid.table.origin)
    rows += [(0, "", "", "", name) for name in dict.fromkeys(grid.sides + grid.labels)]
    return _table(grid, ["source", "target", role, "vertex"], rows)


def _recipients_of(grid: _Grid, paired: list[str]) -> _Grid:
    """Without the columns of remarks. One that may be a recipient's or not is refused."""
    origin = grid.table.origin
    known = {*paired, *(name.removesuffix(".0") for name in paired)} - MISSING_ID - {""}
    shapes, spellings = set(map(id_shape, known)) - {"word"}, set(map(plain, known))
    others = [
        at
        for at, name in zip(grid.places, grid.labels, strict=True)
        if name not in known and (id_shape(name) not in shapes or plain(name) in spellings)
    ]
    if len(others) == len(grid.places) and spellings.isdisjoint(map(plain, grid.labels)):
        raise InputError(
            f"{origin} looks like a register of people: nothing says who can give to whom. "
            "Add a recipient column, with one row for each possible transplant."
        )
    for at in others:
        name = quote(grid.top[at])
        if plain(grid.top[at]) in spellings:
            raise InputError(f"{origin}: {name} is spelt otherwise as a paired recipient. Use one.")
        if any(word in _YES or parse_number(word) for word in replace(grid, places=[at]).words()):
            raise InputError(
                f"{origin}: the column {name} is nobody's paired recipient. Leave it out with "
                f"{option('ignore', str(at + 1))}. If it is a recipient without a donor, add a row "
                "that has only this id, under paired_recipient."
            )
    if others:
        log.warning("%s: left out %s.", origin, quoted_cells([grid.top[at] for at in others]))
    return replace(grid, places=[at for at in grid.places if at not in others])


def _donor_grid(grid: _Grid, wanted: Wanted) -> Table:
    table = grid.table
    partner = next(
        (at for at in grid.places if role_named(grid.top[at]) == "paired_recipient"), None
    )
    if partner is None:
        raise InputError(f"{table.origin}: nothing says who is paired with whom. {_ADD_PAIRING}")
    grid, paired = _with_pairs_filled(grid, partner)
    pra = [at for at in grid.places if role_named(grid.top[at]) in ("pra", "paired_recipient_pra")]
    keep = checked_keep(wanted.reading)
    kept = [
        at
        for at in grid.places
        for name in keep.names_for(grid.top[at], is_pool=True)[:1]
        if name.startswith(("donor_", "paired_recipient_")) and at not in pra[:1]
    ]
    places = [at for at in grid.places if at not in (partner, *pra[:1], *kept)]
    grid = _recipients_of(replace(grid, places=places), paired)
    role, cells = _filled_cells(grid, wanted)
    pras = table.columns[pra[0]] if pra else [""] * len(table)
    rows = [(0, "", "", name, "", "", *[""] * len(kept)) for name in grid.labels]
    arcs = [(row, grid.top[at], value) for row, at, value in cells]
    for row, name, value in sorted(
        [(row, "", "") for row in range(len(table))] + arcs, key=lambda arc: arc[0]
    ):
        beside = (table.columns[at][row] for at in kept)
        rows.append((row, grid.sides[row], paired[row], name, value, pras[row], *beside))
    header = ["donor", "paired_recipient", "recipient", role, "paired_recipient_pra"]
    arcs_table = _table(grid, header + [grid.top[at] for at in kept], rows)
    roles = {name: at for at, name in enumerate(header)}
    return mark_kept(replace(arcs_table, roles=roles), is_pool=True)


def _with_pairs_filled(grid: _Grid, partner: int) -> tuple[_Grid, list[str]]:
    """Blank donors and paired recipients mean what they mean in a table of arcs."""
    side = next(at for at, cells in enumerate(grid.table.columns) if cells is grid.sides)
    rows = replace(grid.table, header=None, roles={"donor": side, "paired_recipient": partner})
    rows = rows.with_cells("recipient", ["any"] * len(rows))
    if rows.reading.fill_down:
        rows = fill_pool(rows)
    elif all(grid.sides):
        warn_of_blanks(rows)
    return replace(grid, sides=rows["donor"]), rows["paired_recipient"]


def _is_no(cell: str) -> bool:
    return cell.casefold() in _NO or (cell[0] in "0-." and set(parse_number(cell).values()) == {0})


def _filled_cells(grid: _Grid, wanted: Wanted) -> tuple[str, list[tuple[int, int, str]]]:
    """The role of the cells' values, and the row, column and value of each cell that is an edge."""
    table = grid.table
    for row, name in enumerate(grid.sides):
        if plain(name) in ("total", "totals", "grandtotal", "sum"):
            raise table.fault(row, f"{quote(name)} adds up the grid. Remove all totals.")
        if role_named(name) == "pra":
            advice = "Give the PRA in a column beside the paired recipient."
            raise table.fault(row, f"{quote(name)} is not a donor. {advice}")
    cells = sorted(
        (row, at, cell)
        for at in grid.places
        for row, cell in enumerate(table.columns[at])
        if cell != "0" and not _is_no(cell)
    )
    words = {cell.casefold() for _, _, cell in cells}
    # Beside another mark, an x may mean "no".
    marks = _YES if words == {"x"} else _YES - {"x"}
    is_marked = words <= marks
    for row, at, cell in [] if is_marked else cells:
        if not parse_number(cell) and (cell.casefold() not in marks or not words <= _YES):
            raise table.fault(
                row,
                f"{quote(cell)} stands under {quote(grid.top[at])}. In a grid, write 1 or a score "
                "for a possible match, and 0 or nothing for none. Results need a row each.",
            )
    for role, name in wanted.chosen.items():
        if name != NO_COLUMN and (name != CELLS or role not in ("p", "weight")):
            raise InputError(
                f"{table.origin} is a grid. Of {option('columns')}, it takes p={CELLS} or "
                f"weight={CELLS}."
            )
    chosen = next((role for role, name in wanted.chosen.items() if name == CELLS), None)
    if (is_marked and not chosen) or (not chosen and not wanted.weighted):
        said = "each marked cell is a possible match"
        role, cells = "weight", [(row, at, "") for row, at, _ in cells]
    else:
        role = chosen or ("p" if any("%" in word for word in words) else "weight")
        said = f"each number but 0 is the {role} of a possible match"
        if role == "weight" and not chosen:
            said += f". If they are chances, give {column_option({'p': CELLS})}"
    log.warning("%s was read as a grid: %s.", table.origin, said)
    return role, cells


def _table(grid: _Grid, header: list[str], rows: Sequence[tuple[Any, ...]]) -> Table:
    """Each row starts with the position of the grid's row that it comes from."""
    table = grid.table
    columns = [[row[at + 1] for row in rows] for at in range(len(header))]
    roles = {role: at for at, role in enumerate(header)}
    numbers = [table.numbers[row[0]] for row in rows]
    return replace(table, header=header, columns=columns, numbers=numbers, roles=roles)
