"""Makes people of the rows of their sheets. All the faults of all sheets come in one message."""

import logging
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from orchestrator.errors import InputError
from orchestrator.formats.faults import Faults, LineError
from orchestrator.formats.people import cells
from orchestrator.formats.people.columns import DONOR, RECIPIENT, SIDES, Column, split_side
from orchestrator.formats.people.sheets import PeopleTable, find_tables
from orchestrator.formats.reading import Reading
from orchestrator.formats.tables.cells import read_ids
from orchestrator.formats.tables.fill_down import (
    advise_fill_down,
    marks_altruist,
    refuse_dittos,
    warn_of_blanks,
)
from orchestrator.formats.tables.model import Table, cell_name
from orchestrator.formats.tables.numbers import read_shares
from orchestrator.formats.tables.roles import plain, quoted_cells, role_named
from orchestrator.formats.tables.spreadsheet_ids import unprotect
from orchestrator.graph.attributes import DONOR_AGE, DONOR_BLOOD_GROUP, RECIPIENT_BLOOD_GROUP
from orchestrator.graph.limits import check_ids
from orchestrator.screening import Donor, Recipient, Typing
from orchestrator.screening.nomenclature import GROUPS, Code
from orchestrator.screening.notation import codes_mentioned, locus_of, parse_codes
from orchestrator.screening.rules import SENSITIZED, judge_missing_list
from orchestrator.spelling import option
from orchestrator.text import counted, quote

log = logging.getLogger(__name__)

RECIPIENT_PRA = "recipient_pra"
_ALWAYS_KEPT = (RECIPIENT_PRA, RECIPIENT_BLOOD_GROUP, DONOR_AGE, DONOR_BLOOD_GROUP)

T = TypeVar("T")


@dataclass(frozen=True)
class People:
    recipients: list[Recipient]
    donors: list[Donor]
    kept: dict[str, list[str]]  # for a name such as donor_lab, a text for each of that side
    unread_columns: list[str]


@dataclass
class _Person:
    """All that the rows with one id say. A register has a row for each of a recipient's donors."""

    row: int  # the first
    facts: dict[str, Any] = field(default_factory=dict)  # by field, or by kept column
    has_fault: bool = False


def read_people(recipients: Any, donors: Any, reading: Reading, keep: Sequence[str] = ()) -> People:
    """From two files or DataFrames, or from one where `donors` is None.

    Raises InputError, with the cell and the cause of each fault.
    """
    tables = find_tables(recipients, donors, reading)
    sheet_of = {side: one for one in tables for side in one.layout.sides}
    kept = _kept_columns(sheet_of, keep)
    faults, unread = Faults(), []
    found: dict[str, dict[str, _Person]] = {}
    for one in tables:
        for side in one.layout.sides:
            rows = _Rows(one, side, kept[side], faults)
            found[side] = rows.people(found.get(RECIPIENT, {}))
        kept_here = [column for side in one.layout.sides for column in kept[side].values()]
        unread += _check_unread(one, kept_here, faults)
        faults.end_of_file()
    faults.raise_any()
    people = People(
        [_recipient(name, person.facts) for name, person in found[RECIPIENT].items()],
        [_donor(name, person.facts) for name, person in found[DONOR].items()],
        {
            name: [person.facts.get(name, "") for person in found[side].values()]
            for side in SIDES
            for name in kept[side]
        },
        list(dict.fromkeys(unread)),
    )
    _warn_of_gaps(people, sheet_of[RECIPIENT].table.origin, sheet_of[DONOR].table.origin)
    return people


def _recipient(name: str, facts: dict[str, Any]) -> Recipient:
    accepted = facts.get("acceptable_blood_groups", frozenset())
    unacceptable = facts.get("unacceptable")
    return Recipient(name, facts["blood_group"], unacceptable, accepted, facts.get("pra"))


def _donor(name: str, facts: dict[str, Any]) -> Donor:
    typing = facts.get("hla", Typing((), frozenset()))
    paired = facts["paired_recipient"] or None
    return Donor(name, paired, facts["blood_group"], typing, facts.get("age"))


class _Rows:
    """Reads the people of one side from a table."""

    def __init__(
        self, found: PeopleTable, side: str, kept: dict[str, Column], faults: Faults
    ) -> None:
        self.table, self.layout = found.table, found.layout
        self.side, self.kept, self.faults = side, kept, faults
        self.is_register = len(self.layout.sides) > 1
        self.columns = {
            name: self.layout.of(side, name)
            for name in dict.fromkeys(one.field for one in self.layout.read(side))
            if name not in ("id", "pair", "paired_recipient")
        }

    def people(self, recipients: dict[str, _Person]) -> dict[str, _Person]:
        people: dict[str, _Person] = {}
        with self.faults.collecting():
            ids = self._ids()
            more = {"pra": self._pras()} if self.side == RECIPIENT else {}
            if self.side == DONOR:
                more["paired_recipient"] = self._paired(ids, recipients)
            for row, name in enumerate(ids):
                if not name:
                    self._refuse_facts_without_id(row)
                    continue
                person = people.setdefault(name, _Person(row))
                before = len(self.faults.found)
                facts = self._facts(row) | {key: values[row] for key, values in more.items()}
                person.has_fault |= len(self.faults.found) > before
                self._merge(name, person, row, facts)
            self._check_whole(people)
        return people

    def _ids(self) -> list[str]:
        column = self.layout.of(self.side, "id")[0]
        ids = self._id_cells(column, self.side)
        if not self.is_register:
            return ["" if cells.is_empty(name) else name for name in ids]
        if column.field == "pair":  # an altruist has a pair's id, but no recipient
            ids = [name * self._says_anything(row) for row, name in enumerate(ids)]
        if self.side == DONOR:
            return ["" if cells.is_empty(name) else name for name in ids]
        return ["" if marks_altruist(name) else name for name in self._filled(ids)]

    def _id_cells(self, column: Column, role: str) -> list[str]:
        table = replace(self.table, roles={role: column.at})
        refuse_dittos(table, role, set(table[role]))
        return read_ids(table, role)

    def _filled(self, ids: list[str]) -> list[str]:
        above = ""
        return [above := name or above for name in ids] if self.table.reading.fill_down else ids

    def _paired(self, donors: list[str], recipients: dict[str, _Person]) -> list[Any]:
        """Each row's paired recipient; empty for an altruist."""
        side, name = (RECIPIENT, "id") if self.is_register else (DONOR, "paired_recipient")
        column = (self.layout.of(side, name) or self.layout.of(DONOR, "id"))[0]
        ids = self._filled(self._id_cells(column, "paired_recipient"))
        if column.field == "pair" and self.is_register:
            return [name if name in recipients else "" for name in ids]
        for row, name in enumerate(ids):
            if recipients and name and name not in recipients and not marks_altruist(name):
                cause = f"the paired recipient {quote(name)} is not among the recipients."
                self._fault(row, column, f'{cause} Correct the id, or write "altruist".')
        if "" in ids:
            self._warn_of_blanks(donors, ids, column)
        return ["" if marks_altruist(name) else name for name in ids]

    def _warn_of_blanks(self, donors: list[str], paired: list[str], column: Column) -> None:
        """A blank makes an altruist of what may be a further donor of the recipient above."""
        if any(map(marks_altruist, paired)):
            log.warning(
                '%s: a blank paired recipient makes an altruist, though other rows say "%s". %s',
                self.table.where(paired.index("")),
                next(filter(marks_altruist, paired)),
                advise_fill_down(),
            )
            return
        is_first = column.at < self.layout.of(DONOR, "id")[0].at
        order = ["paired_recipient", "donor"] if is_first else ["donor", "paired_recipient"]
        roles = {role: at for at, role in enumerate([*order, "recipient"])}
        columns = [paired, donors, donors] if is_first else [donors, paired, donors]
        warn_of_blanks(replace(self.table, columns=columns, roles=roles))

    def _pras(self) -> list[Any]:
        if "pra" not in self.columns:
            return [None] * len(self.table)
        [column] = self.columns["pra"]
        texts = [self._read(row, column, cells.check_pra) or "" for row in range(len(self.table))]
        table = replace(self.table, header=[column.name], columns=[texts], roles={"pra": 0})
        shares = read_shares(table, "pra", maybe_percent=True)
        assert shares is not None
        return [None if math.isnan(share) else share for share in shares.tolist()]

    def _facts(self, row: int) -> dict[str, Any]:
        readers: dict[str, Callable[[str], Any]] = {
            "blood_group": cells.read_blood_group,
            "acceptable_blood_groups": cells.read_accepted,
            "age": cells.read_age,
        }
        facts = {
            name: self._read(row, self.columns[name][0], read)
            for name, read in readers.items()
            if name in self.columns
        }
        if self.side == RECIPIENT:
            facts["unacceptable"] = self._unacceptable(row)
        else:
            facts["hla"] = self._typing(row)
        for name, column in self.kept.items():
            facts[name] = unprotect(self.table.columns[column.at][row]) or None
        return facts

    def _unacceptable(self, row: int) -> tuple[Code, ...] | None:
        lists = [
            self._read(row, column, partial(cells.read_unacceptable, locus=column.locus))
            for column in self.columns["unacceptable"]
        ]
        if all(codes is None for codes in lists):
            return None
        return _in_order([code for codes in lists for code in codes or ()])

    def _typing(self, row: int) -> Typing | None:
        codes: list[Code] = []
        loci, unknown, answered = set[str](), set[str](), set[str]()
        for column in self.columns["hla"]:
            found = self._read(row, column, partial(cells.read_typing, locus=column.locus))
            codes += found or ()
            if column.locus in cells.YES_OR_NO:
                answered |= set() if found is None else {column.locus}
            elif found is None:
                unknown.add(locus_of(column.locus))
            else:
                loci |= {code.locus for code in found}
        loci |= {group for group, names in GROUPS.items() if {*map(str.upper, names)} <= answered}
        return Typing(_in_order(codes), frozenset(loci - unknown)) if codes or loci else None

    def _read(self, row: int, column: Column, read: Callable[[str], T]) -> T | None:
        try:
            return read(cells.checked(self.table.columns[column.at][row]))
        except InputError as error:
            self._fault(row, column, str(error))
            return None

    def _fault(self, row: int, column: Column, cause: str) -> None:
        where = _where(self.table, row, column)
        self.faults.add(LineError(f"{where}: {cause}", self.table.numbers[row]))

    def _merge(self, name: str, person: _Person, row: int, facts: dict[str, Any]) -> None:
        """A blank leaves it to the person's other rows."""
        for key, value in facts.items():
            if value is None or person.facts.setdefault(key, value) == value:
                continue
            advice = "Give each person one row, and an id of their own."
            if self.is_register and self.side == RECIPIENT:
                advice = "Give the same in each of their rows, or leave it empty in all but one."
                if key in self.kept:
                    theirs = option("keep", key.replace(RECIPIENT, DONOR, 1))
                    advice += f" If it is the donor's, give {theirs}."
            elsewhere = self.table.place(person.row)
            cause = f"{self.side} {quote(name)} is at {elsewhere} too, and {key} differs."
            self.faults.add(self.table.fault(row, f"{cause} {advice}"))
            return

    def _says_anything(self, row: int) -> bool:
        columns = (column for some in self.columns.values() for column in some)
        return not all(cells.is_empty(self.table.columns[one.at][row]) for one in columns)

    def _refuse_facts_without_id(self, row: int) -> None:
        if self._says_anything(row):
            cause = f"the {self.side}'s id is missing. Fill it in, or remove the {self.table.unit}."
            self._fault(row, self.layout.of(self.side, "id")[0], cause)

    def _check_whole(self, people: dict[str, _Person]) -> None:
        if not people:
            raise InputError(f"{self.table.origin} lists no {self.side}s. Give a row for each.")
        for name, person in people.items():
            if "blood_group" not in person.facts and not person.has_fault:
                cause = f"{self.side} {quote(name)} has no blood group. Write O, A, B or AB."
                self._fault(person.row, self.columns["blood_group"][0], cause)
            if self.side == RECIPIENT and marks_altruist(name):
                cause = f"the id {quote(name)} would mark an altruist. Give the recipient another."
                self.faults.add(self.table.fault(person.row, cause))
        rows = [person.row for person in people.values()]
        check_ids(list(people), lambda at: self.table.where(rows[at]))


def _in_order(codes: list[Code]) -> tuple[Code, ...]:
    """So that two rows with the same codes agree."""
    return tuple(sorted(dict.fromkeys(codes), key=lambda x: (x.locus, len(x.name), x.name)))


def _where(table: Table, row: int, column: Column) -> str:
    if table.sheet.name:
        return f"{table.origin}, cell {cell_name((table.numbers[row], column.at))}"
    return f"{table.where(row)}, column {quote(column.name) if column.name else column.at + 1}"


def _kept_columns(
    sheet_of: dict[str, PeopleTable], keep: Sequence[str]
) -> dict[str, dict[str, Column]]:
    """For each side, the columns that are to be kept, by their names in the pool."""
    kept: dict[str, dict[str, Column]] = {side: {} for side in SIDES}
    for given in keep:
        only, rest = split_side(given)
        found = [
            (side, column)
            for side in ([only] if only else SIDES)
            for column in sheet_of[side].layout.columns
            if column.side in (side, "") and _snake(rest) in _spellings(column.name)
        ]
        if not found:
            headers = (one.table.header or () for one in sheet_of.values())
            names = quoted_cells(list(dict.fromkeys(chain.from_iterable(headers))))
            raise InputError(
                f"There is no column for {option('keep', given)}. The columns are {names}."
            )
        for side, column in found:
            name = f"{side}_{_snake(rest)}"
            if name in _ALWAYS_KEPT or (column.field and f"{side}_{column.field}" in _ALWAYS_KEPT):
                continue
            if role_named(name):
                raise InputError(
                    f"{option('keep', given)}: a column {name} has a meaning of its own in a "
                    "pool. Rename the column to keep it."
                )
            if kept[side].setdefault(name, column) != column:
                raise InputError(f"{option('keep', given)} fits two columns. Rename one.")
    return kept


def _snake(name: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", name.lower()))


def _spellings(name: str) -> set[str]:
    rest = split_side(name)[1]
    return {_snake(rest), _snake(re.sub(r"\.1$", "", rest)), plain(rest)} - {""}


def _check_unread(found: PeopleTable, kept: Sequence[Column], faults: Faults) -> list[str]:
    """The names of the columns that are not read. An antigen in one must not go unnoticed."""
    table, layout = found.table, found.layout
    used = {*layout.read(RECIPIENT), *layout.read(DONOR), *kept}
    unread = [one for one in layout.columns if one not in used and any(table.columns[one.at])]
    for column in (one for one in unread if not one.field):
        texts = table.columns[column.at]
        mentions = [row for row, text in enumerate(texts) if codes_mentioned(text)]
        leave_out = option("ignore", column.name or str(column.at + 1))
        if lists := [row for row in mentions if _is_list_of_codes(texts[row])]:
            name = "hla" if layout.sides == (DONOR,) else "unacceptable"
            quotes = " Put quotes around a list that has commas." * (table.delimiter == ",")
            cause = (
                f"{quote(texts[lists[0]])} looks like HLA, in a column that is not read. If it "
                f'counts, name the column "{name} 2". If not, give {leave_out}.{quotes}'
            )
            where = _where(table, lists[0], column)
            faults.add(LineError(f"{where}: {cause}", table.numbers[lists[0]]))
        elif mentions:
            _warn_of_mention(_where(table, mentions[0], column), texts[mentions[0]])
    for cell, text in table.sheet.comments.items():
        if codes_mentioned(text):
            _warn_of_mention(f"{table.origin}, comment on {cell_name(cell)}", text)
    return [one.name or f"column {one.at + 1}" for one in unread]


def _is_list_of_codes(text: str) -> bool:
    try:
        return bool(parse_codes(text, is_typing=True))
    except InputError:
        return False


def _warn_of_mention(where: str, text: str) -> None:
    named = quoted_cells(codes_mentioned(text))
    log.warning("%s mentions %s, but is not read. If that counts, list it.", where, named)


def _warn_of_gaps(people: People, of_recipients: str, of_donors: str) -> None:
    blank = [one for one in people.recipients if one.unacceptable is None]
    if believed := [one.id for one in blank if not judge_missing_list(one)]:
        log.warning(
            "%s: an empty cell was read as no unacceptable antigens, for %s (%s). "
            "Write none to confirm it.",
            of_recipients,
            counted(len(believed), "recipient"),
            quoted_cells(believed),
        )
    if doubted := [one.id for one in blank if judge_missing_list(one)]:
        log.warning(
            "%s: the PRA is %s or more but no unacceptable antigens are listed, for %s (%s). "
            "All their arcs are doubtful. List the antigens, or write none.",
            of_recipients,
            f"{SENSITIZED:.0%}",
            counted(len(doubted), "recipient"),
            quoted_cells(doubted),
        )
    if untyped := [one.id for one in people.donors if not one.typing.codes]:
        log.warning(
            "%s: there is no HLA typing for %s (%s).",
            of_donors,
            counted(len(untyped), "donor"),
            quoted_cells(untyped),
        )
