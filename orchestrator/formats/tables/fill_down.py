"""Blank ids that mean "as above", as in a sheet that names a donor once for all their rows.

Such a blank also has a meaning of its own: a donor without a paired recipient is an altruist, and
a row with one id lists someone without arcs. So cells are filled only when the user says so.
"""

import logging
import re
from itertools import compress
from operator import not_

from orchestrator.formats.tables.cells import MISSING_ID
from orchestrator.formats.tables.model import Table
from orchestrator.formats.tables.roles import quoted_cells
from orchestrator.spelling import option
from orchestrator.text import quote

log = logging.getLogger(__name__)

_DITTOS = frozenset(('"', "''", "〃", "”", "^", "↑", "ditto", "Ditto", "same", "as above"))
_ALTRUIST_MARK = re.compile(
    r"(?i)none|na|n/a|null|ndd|nd?ad|unpaired|nobody|no (recipient|patient)"
    r"|(altruist(ic)?|non-? ?directed|unspecified)( donor)?"
)
_SUFFIX = re.compile(r"(?<=\d)([-_. ]?[A-Za-z]|[-_.]\d)$")
_WRITE_PAIRED = "If they have one, write the paired recipient in each of their rows."


def advise_fill_down() -> str:
    return f'If a blank means "as above", give {option("fill_down", True)}.'


def fill_column(table: Table, role: str) -> Table:
    above, cells = "", []
    for cell in table[role]:
        cells.append(above := cell or above)
    return table.with_cells(role, cells)


def fill_pool(table: Table) -> Table:
    """Fills the column by which the rows are grouped. Values and results are never filled."""
    donors, takers = (_blanked(table[role]) for role in ("donor", "recipient"))
    if _is_by_recipient(table, donors, takers):
        if "" in donors:
            given = option("fill_down", True)
            raise table.fault(
                donors.index(""),
                f"both donors and recipients are blank in places, so {given} cannot tell "
                f"which to fill. Fill in the cells, and leave out {given}.",
            )
        _warn_of_second_donor(table, _WRITE_PAIRED)
        return fill_column(table.with_cells("recipient", takers), "recipient")
    paired = list(table["paired_recipient"])
    stated = {
        donor: partner for donor, partner in zip(donors, paired, strict=True) if donor and partner
    }
    # A new donor's blank is "as above" if altruists are marked, or if no other blank is.
    is_as_above = "" not in donors or any(map(marks_altruist, stated.values()))
    joined = []
    for row, (donor, partner) in enumerate(zip(donors, paired, strict=True)):
        above = paired[row - 1] if row else ""
        if not donor:
            if row and takers[row] and (partner in MISSING_ID or partner in ("", above)):
                donors[row], paired[row] = donors[row - 1], above
        elif not partner:
            if donor not in stated and above and not marks_altruist(above):
                if not is_as_above and not _have_one_stem(donor, donors[row - 1]):
                    raise table.fault(
                        row,
                        f"donor {quote(donor)} may be an altruist, or another donor of "
                        f'{quote(above)}. Write "altruist" or the paired recipient in the cell.',
                    )
                stated[donor] = above
                joined.append(donor)
            paired[row] = stated.setdefault(donor, "")
    if joined:
        log.warning(
            '%s: paired %s with the recipient above. For an altruist, write "altruist" there.',
            table.origin,
            quoted_cells(joined),
        )
    return table.with_cells("donor", donors).with_cells("paired_recipient", paired)


def warn_of_blanks(table: Table) -> None:
    """Warns where a blank was read as empty, though it may mean "as above"."""
    for role in "donor", "recipient":
        table = table.with_cells(role, _blanked(table[role]))
    donors, takers = table["donor"], table["recipient"]
    role, other = "donor", "recipient"
    if _is_by_recipient(table, donors, takers):
        role, other = other, role
    start = next((row for row, name in enumerate(table[role]) if name), len(table))
    cells = zip(range(len(table)), table[role], table[other], strict=True)
    if not all(table[role]) and (
        alone := [row for row, blank, name in cells if row > start and name and not blank]
    ):
        log.warning(
            "%s: the %s is blank, so this row only lists %s, and is not an arc%s. %s",
            table.where(alone[0]),
            role,
            quote(table[other][alone[0]]),
            f" (rows like it: {len(alone):,})" * (len(alone) > 1),
            advise_fill_down(),
        )
    _warn_of_second_donor(table, _WRITE_PAIRED if role == "recipient" else advise_fill_down())


def _warn_of_second_donor(table: Table, advice: str) -> None:
    """A blank makes an altruist of what may be another donor of the recipient above."""
    donors, paired = table["donor"], table["paired_recipient"]
    paired_comes_first = table.roles["paired_recipient"] < table.roles["donor"]
    for row in compress(range(1, len(table)), map(not_, paired[1:])):
        if not donors[row] or not paired[row - 1] or marks_altruist(paired[row - 1]):
            continue
        if paired_comes_first or _have_one_stem(donors[row], donors[row - 1]):
            cause = f"the paired recipient is blank, so {quote(donors[row])} is an altruist."
            log.warning("%s: %s %s", table.where(row), cause, advice)
            return


def refuse_dittos(table: Table, role: str, distinct: set[str]) -> None:
    if dittos := _DITTOS & distinct:
        row = min(map(table[role].index, dittos))
        cause = f"{quote(table[role][row])} is not an id. Write the id, or empty such cells"
        raise table.fault(row, f"{cause} and give {option('fill_down', True)}.")


def marks_altruist(cell: str) -> bool:
    """Whether a cell for the paired recipient says that the donor is an altruist."""
    return cell in MISSING_ID or bool(_ALTRUIST_MARK.fullmatch(cell))


def _have_one_stem(donor: str, other: str) -> bool:
    """Whether two donors' ids suggest one recipient, as D1a and D1b do."""
    return _SUFFIX.sub("", donor) == _SUFFIX.sub("", other)


def _blanked(cells: list[str]) -> list[str]:
    if MISSING_ID.isdisjoint(cells):
        return cells
    return ["" if cell in MISSING_ID else cell for cell in cells]


def _is_by_recipient(table: Table, donors: list[str], takers: list[str]) -> bool:
    comes_first = table.roles["recipient"] < table.roles["donor"]
    return comes_first and any(d and not r for d, r in zip(donors, takers, strict=True))
