"""Gives a graph the attributes that its user asks to keep, from whatever it was read from.

A source offers its text as `Fields`. Only what `Keep` wants of those is ever looked at.
"""

import json
import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

from orchestrator.errors import InputError
from orchestrator.graph.attributes import (
    ALWAYS_KEPT,
    DONOR_AGE,
    DONOR_BLOOD_GROUP,
    OLDEST_AGE,
    RECIPIENT_BLOOD_GROUP,
    RESERVED_NAMES,
    SCREENING_NOTE,
    Attribute,
    Attributes,
    Owner,
)
from orchestrator.graph.limits import why_not_storable
from orchestrator.graph.model import Graph
from orchestrator.spelling import option
from orchestrator.text import counted, quote

log = logging.getLogger(__name__)

MAX_KEPT_COLUMNS = 50
MAX_ATTRIBUTE_NAME = 60  # characters
MAX_VALUE_BYTES = 10_000
MAX_ATTRIBUTES_BYTES = 2**29  # of all of them together, as the journal spells them

_BLOOD = "(blood_?(group|type)|abo)"
# The usual names of the columns that a pool always keeps.
_USUAL_NAMES = {
    DONOR_AGE: re.compile(r"(donor_?d?|d)age(_years)?"),
    DONOR_BLOOD_GROUP: re.compile(f"donor_?{_BLOOD}"),
    RECIPIENT_BLOOD_GROUP: re.compile(f"(recipient|patient)_?{_BLOOD}"),
    f"paired_{RECIPIENT_BLOOD_GROUP}": re.compile(f"paired_?(recipient|patient)_?{_BLOOD}"),
    SCREENING_NOTE: re.compile("screening_?note"),
}
_BLOOD_GROUP = re.compile(
    r"(O|0|A[12]?B?|B) ?(RH ?D?)? ?\(?([-+](VE)?|POS(ITIVE)?|NEG(ATIVE)?)?\)?"
)
_AGE = re.compile(r"([0-9]{1,3}([.,][0-9]+)?) ?(y|yrs?|years?)?", re.IGNORECASE)
# How programs write an empty cell. A dash or "none" may be a finding, and stays.
_NULLS = frozenset(("NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "\\N", "NaN", "nan", "NaT"))
_NOT_KNOWN = frozenset(("-", "–", "?", "none", "unknown"))  # of an age or a blood group
_NAMES_LISTED = 30


def attribute_name(column: str) -> str:
    """A column's name in lower case with underscores: `Donor's lab` and `DonorLab` alike."""
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|['’][sS]\b", " ", unicodedata.normalize("NFKC", column))
    return re.sub(r"[\W_]+", "_", words.lower()).strip("_")


def _without_paired(name: str) -> str:
    return name.removeprefix("paired_") if name.startswith("paired_recipient_") else name


@dataclass(frozen=True)
class Keep:
    """The columns that were asked for, as `attribute_name` spells them."""

    required: tuple[str, ...] = ()
    if_present: tuple[str, ...] = ()

    @classmethod
    def of(cls, required: Iterable[str], if_present: Iterable[str] = ()) -> Self:
        names = {attribute_name(given): given for given in required}
        for name, given in names.items():
            where = f"{option('keep')} {quote(given)}"
            if not name or len(name) > MAX_ATTRIBUTE_NAME:
                raise InputError(
                    f"{where}: give a column's name, of 1 to {MAX_ATTRIBUTE_NAME} letters and "
                    "digits. Rename the column if need be."
                )
            if name in RESERVED_NAMES:
                raise name_is_taken(given)
        if len(names) > MAX_KEPT_COLUMNS:
            raise InputError(
                f"{option('keep')} names {len(names):,} columns. Keep at most {MAX_KEPT_COLUMNS}."
            )
        return cls(tuple(names), tuple(map(attribute_name, if_present)))

    def asked(self, *, is_pool: bool) -> list[str]:
        """The attributes, in the order in which they were asked for."""
        names = (*self.if_present, *self.required)
        return list(dict.fromkeys(map(_without_paired, names) if is_pool else names))

    def names_for(self, column: str, *, is_pool: bool) -> list[str]:
        """The names under which this column is kept; none if it is not."""
        name, asked = attribute_name(column), self.asked(is_pool=is_pool)
        if not is_pool:
            return [name] if name in asked else []
        usual = [one for one, names in _USUAL_NAMES.items() if names.fullmatch(name)]
        return list(dict.fromkeys([name] * (_without_paired(name) in asked) + usual))

    def lacking(self, graph: Graph) -> list[str]:
        """The required columns that did not become attributes of this graph."""
        return [
            name
            for name in self.required
            if (_without_paired(name) if graph.pool else name) not in graph.attributes
        ]

    def check_found(self, graph: Graph, origin: str, columns: Iterable[str] = ()) -> None:
        """Refuse a graph that lacks a required attribute. `columns` are those that there are."""
        if lacking := self.lacking(graph):
            others = [quote(one) for one in dict.fromkeys(columns) if one]
            shown = ", ".join(others[:_NAMES_LISTED] + ["…"] * (len(others) > _NAMES_LISTED))
            advice = "It has no named columns to keep. Give a table with a header."
            raise InputError(
                f"{origin}: there is no column {quote(lacking[0])} for {option('keep')}. "
                + (f"It has {shown}." if others else advice)
            )


def name_is_taken(column: str) -> InputError:
    return InputError(
        f"{option('keep')} {quote(column)}: that name has a meaning of its own in a graph, a "
        f"worklist or a store. Rename the column, as in {quote('our_' + attribute_name(column))}."
    )


@dataclass(frozen=True)
class Fields:
    """Named columns of text, whose rows are about vertices, donors or edges."""

    names: Sequence[str]
    cells: Callable[[int], Sequence[str]]  # of the column at this position
    # Whom each row names: as its source and target, or its donor, paired_recipient and recipient.
    ids: Mapping[str, Sequence[str]]
    place: Callable[[int], str]  # of a row, such as "line 14"

    @classmethod
    def of_edges(
        cls,
        records: Sequence[Mapping[Any, Any]],
        ids: Mapping[str, Sequence[str]],
        place: Callable[[int], str],
    ) -> Self:
        keys = _keys(records)
        return cls(keys, lambda at: [_text(one.get(keys[at])) for one in records], ids, place)

    @classmethod
    def of_people(
        cls,
        role: str,
        records: Sequence[Mapping[Any, Any]],
        ids: Sequence[str],
        place: Callable[[int], str],
    ) -> Self:
        """The fields of nodes, donors or recipients. A donor's `lab` is the column `donor_lab`."""
        fields = cls.of_edges(records, {role: ids}, place)
        names = [name_for_role(role, key) for key in fields.names]
        return replace(fields, names=names)


def name_for_role(role: str, key: str) -> str:
    """The column that a person's field stands for; empty if it is named after another role."""
    name = attribute_name(key)
    if name.startswith(f"{role}_"):
        return name
    others = ("source_", "target_") if role in ("source", "target") else ("donor_", "recipient_")
    return "" if name.startswith(others) else f"{role}_{name}"


def fields_of_nodes(
    records: Sequence[Mapping[Any, Any]], ids: Sequence[str], place: Callable[[int], str]
) -> list[Fields]:
    """In a plain graph, a node's `site` may be kept as `source_site` and as `target_site`."""
    return [Fields.of_people(end, records, ids, place) for end in ("source", "target")]


def _keys(records: Iterable[Mapping[Any, Any]]) -> list[str]:
    keys = dict.fromkeys(key for record in records for key in record)
    return [key for key in keys if isinstance(key, str)]


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)


def with_attributes(graph: Graph, keep: Keep, origin: str, sources: Sequence[Fields]) -> Graph:
    """The graph with what is kept of these fields.

    A fault is refused in what was asked for. In what a pool keeps unasked, it is only left out.
    """
    is_pool = graph.pool is not None
    asked = keep.asked(is_pool=is_pool)
    found: dict[str, _Values] = {}
    for fields in sources:
        for at, column in enumerate(fields.names):
            for given in keep.names_for(column, is_pool=is_pool):
                name = _without_paired(given) if is_pool else given
                role, owner = _whose(given, is_pool)
                if name not in found:
                    found[name] = _Values(graph, origin, name, owner, name in asked)
                found[name].add(fields, at, role)
    in_order = dict.fromkeys((*asked, *ALWAYS_KEPT))
    every = {name: found[name].finish() for name in in_order if name in found}
    # An empty column of notes stays too: by it, an update takes the earlier notes away.
    wanted = (*asked, SCREENING_NOTE)
    attributes = {name: one for name, one in every.items() if name in wanted or any(one.values)}
    graph = replace(graph, attributes={**graph.attributes, **attributes}) if attributes else graph
    keep.check_found(graph, origin, (name for fields in sources for name in fields.names))
    check_attributes_size(origin, attributes)
    return graph


def _whose(name: str, is_pool: bool) -> tuple[str, Owner]:
    """The role of the person that a column is about, which is empty for an edge."""
    for role in ("donor", "paired_recipient", "recipient") if is_pool else ("source", "target"):
        if name.startswith(f"{role}_"):
            return role, Owner.DONOR if role == "donor" else Owner.VERTEX
    return "", Owner.EDGE


class _Values:
    """Gathers one attribute from any number of columns."""

    def __init__(self, graph: Graph, origin: str, name: str, owner: Owner, asked: bool) -> None:
        self._graph, self._origin, self._name, self._owner = graph, origin, name, owner
        self._asked = asked
        self._values = [""] * graph.count(owner)
        self._first: dict[int, tuple[Fields, int]] = {}  # where each holder's value stands
        self._doubtful: set[int] = set()
        self._faults: list[str] = []
        self._unowned: list[str] = []

    def add(self, fields: Fields, at: int, role: str) -> None:
        ends = ("donor", "recipient") if self._graph.pool else ("source", "target")
        ids = [fields.ids[one] for one in ([role] if role else ends)]
        cells, read = fields.cells(at), cache(self._read)
        if nulls := sorted(_NULLS.intersection(cells) if self._asked else ()):
            log.warning("%s: read %s in %s as empty.", self._origin, quote(nulls[0]), self._name)
        for row, holder in enumerate(self._holders(ids, role)):
            value, fault = read(cells[row])
            if not (value or fault):
                continue
            if holder < 0:
                if not all(names[row] for names in ids):
                    self._unowned.append(fields.place(row))
            elif fault:
                self._refuse(holder, fields, row, fault)
            elif not self._values[holder]:
                self._values[holder], self._first[holder] = value, (fields, row)
            elif self._values[holder] != value and holder not in self._doubtful:
                earlier, its_row = self._first[holder]
                cause = (
                    f"{self._describe(holder)} has {self._name} {quote(value)}, but "
                    f"{quote(self._values[holder])} at {earlier.place(its_row)}. "
                    "Give the same in each, or leave one empty."
                )
                self._refuse(holder, fields, row, cause)

    def finish(self) -> Attribute:
        if self._faults:
            values = counted(len(self._faults), "value")
            log.warning("%s Left out %s of %s.", self._faults[0], values, self._name)
        if self._unowned and self._asked:
            log.warning(
                "%s, %s: left out %s, since the row has no %s for it to belong to (%s).",
                self._origin,
                self._unowned[0],
                self._name,
                self._noun,
                counted(len(self._unowned), "such row"),
            )
        for holder in self._doubtful:
            self._values[holder] = ""
        asked_for = self._asked and self._name in ALWAYS_KEPT
        return Attribute(self._owner, tuple(self._values), asked_for)

    def _holders(self, ids: list[Sequence[str]], role: str) -> list[int]:
        if self._owner == Owner.EDGE:
            return list(self._graph.find_edges(*ids).tolist())
        index = (
            self._graph.source_index if role in ("donor", "source") else self._graph.target_index
        )
        return [index.get(name, -1) for name in ids[0]]

    def _read(self, cell: str) -> tuple[str, str | None]:
        return read_value(self._name, cell, is_pool=self._graph.pool is not None)

    def _refuse(self, holder: int, fields: Fields, row: int, cause: str) -> None:
        message = f"{self._origin}, {fields.place(row)}: {cause}"
        if self._asked:
            raise InputError(message)
        if holder not in self._doubtful:
            self._doubtful.add(holder)
            self._faults.append(message)

    @property
    def _noun(self) -> str:
        is_recipient = self._graph.pool and self._owner == Owner.VERTEX
        return "recipient" if is_recipient else self._owner.value

    def _describe(self, holder: int) -> str:
        if self._owner == Owner.EDGE:
            return f"the edge {self._graph.describe(holder)}"
        names = self._graph.donor_ids if self._owner == Owner.DONOR else self._graph.ids
        return f"{self._noun} {quote(names[holder])}"


def read_value(name: str, cell: str, *, is_pool: bool) -> tuple[str, str | None]:
    """A cell as the value of this attribute, on one line; or else why it cannot be one."""
    text = " ".join(unicodedata.normalize("NFC", cell).split())
    if not text or text in _NULLS:
        return "", None
    if fault := why_not_storable(text, MAX_VALUE_BYTES):
        return "", f"{name} {fault}. Correct it."
    if not is_pool or name not in (DONOR_AGE, DONOR_BLOOD_GROUP, RECIPIENT_BLOOD_GROUP):
        return text, None
    if text.casefold() in _NOT_KNOWN:
        return "", None
    if name == DONOR_AGE:
        if (age := _AGE.fullmatch(text)) and (
            years := float(age[1].replace(",", "."))
        ) <= OLDEST_AGE:
            return _text(years), None
        return "", f"{name} is {quote(text)}. Give years, such as 47."
    if group := _BLOOD_GROUP.fullmatch(text.upper()):
        return re.sub("[12]", "", group[1]).replace("0", "O"), None
    return "", f"{name} is {quote(text)}. Give O, A, B or AB."


def check_attributes_size(where: str, attributes: Attributes) -> None:
    counts = (Counter(one.values).items() for one in attributes.values())
    size = sum((len(json.dumps(value)) + 1) * count for each in counts for value, count in each)
    if size > MAX_ATTRIBUTES_BYTES:
        raise InputError(
            f"{where}: the attributes take {size:,} bytes, over the limit of "
            f"{MAX_ATTRIBUTES_BYTES:,}. Keep fewer columns."
        )
