"""NA and its kin: what R, pandas and databases write for an empty cell."""

import logging
from collections.abc import Iterable
from dataclasses import replace

from orchestrator.formats.columns import bare_role, listed
from orchestrator.formats.reading import RESULT_ROLES
from orchestrator.formats.table import Table

log = logging.getLogger(__name__)

# Case matters, since Na and Nan are names.
_NOT_AVAILABLE = frozenset(("NA", "na", "N/A", "N/a", "n/a", "N.A.", "n.a.", "<NA>", "NIL", "nil"))
_NULLS = frozenset(("NULL", "Null", "null", "(null)", "[NULL]", "\\N", "None", "none", "NONE"))
_WORDS = _NOT_AVAILABLE | _NULLS
_DASHES = frozenset(("-", "--", "---", "–", "—", "."))
MISSING_ID = _WORDS | _DASHES | {"NaN", "nan"}

_NUMBERS = ("p", "weight", "pra", "recipient_pra", "paired_recipient_pra")


def without_missing(table: Table, id_roles: Iterable[str] = ()) -> Table:
    """Empties such cells in the columns of values, and in those of these ids, with a warning.

    A dash among results may mean negative. A NaN among numbers may be a sum that went wrong,
    unless the ids have it too. These stay, for their readers to refuse.
    """
    signs = dict.fromkeys(id_roles, MISSING_ID)
    among_ids = {word for role in signs for word in MISSING_ID.intersection(table[role])}
    signs |= dict.fromkeys(_NUMBERS, _WORDS | _DASHES | among_ids)
    own = table.reading.words
    of_results = frozenset(word for word in _WORDS if word.casefold() not in own)
    signs |= dict.fromkeys(RESULT_ROLES, of_results | (among_ids - _WORDS - _DASHES))
    columns, seen, count = list(table.columns), set[str](), 0
    for role, at in table.roles.items():
        if bare_role(role) not in signs:
            continue
        if found := signs[bare_role(role)].intersection(columns[at]):
            count += sum(map(found.__contains__, columns[at]))
            columns[at] = ["" if cell in found else cell for cell in columns[at]]
            seen |= found
    if not seen:
        return table
    cells = f"{count:,} cell{'s' * (count > 1)}"
    log.warning("%s: read %s as empty, in %s.", table.origin, listed(sorted(seen)), cells)
    return replace(table, columns=columns)
