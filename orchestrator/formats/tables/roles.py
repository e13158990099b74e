"""Which column plays which role, by its name or by the user's choice."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from orchestrator.errors import InputError
from orchestrator.formats.reading import RESULT_ROLES, Reading
from orchestrator.formats.tables.spreadsheet_ids import MOJIBAKE_BOM
from orchestrator.graph.python_graphs import VALUE_NAMES, plain_name
from orchestrator.spelling import option
from orchestrator.text import quote

# Names as `plain` spells them. A column with the role's own name wins over these.
_ALIASES = {
    "source": "src from sourceid sourcenode fromid fromnode fromnodeid startid u node1 nodea "
    "vertex1 vertexa id1 pair1 paira",
    "target": "dst dest destination tgt to targetid targetnode toid tonode tonodeid endid v node2 "
    "nodeb vertex2 vertexb id2 pair2 pairb",
    "vertex": "",
    **VALUE_NAMES,
    "query": "queryid",
    "donor": "donorid kpddonorid",
    "paired_recipient": "pairedrecipientid pairedpatient pairedpatientid pairedwith "
    "intendedrecipient intendedpatient ownrecipient",
    "recipient": "recipientid patient patientid recipients compatiblerecipients kpdcandidateid "
    "compatiblerecipient matchedrecipient",
    "donor_pair": "frompair frompairid sourcepair donorpairid donorspair donorskpdpairid",
    "recipient_pair": "topair topairid targetpair recipientpairid recipientspair patientpair "
    "patientpairid candidateskpdpairid",
    "pra": "cpra",
    "recipient_pra": "recipientcpra",
    "paired_recipient_pra": "pairedrecipientcpra pairedpra",
}

_SIDE_WORDS = (
    "candidate applicant student pupil reviewer referee worker employee volunteer mentee mentor "
    "resident doctor intern person agent tutor supervisor team project paper submission "
    "proposal job position role post task shift company employer firm school course hospital "
    "placement department group slot"
)

NO_COLUMN = "-"

# In Neo4j's import headers a type follows the name, as in p:float or id:START_ID(Person).
_NEO4J_END = re.compile(r"[^:]*:(START_ID|END_ID)(?:\((.*)\))?(?:\{.*\})?|(_start|_end)", re.I)
_NEO4J_TYPE = re.compile(r":(byte|short|int|long|float|double|boolean|char|string)(\{.*\})?$", re.I)

# The position of each role's column. Further columns of a role are "crossmatch 2" and so on.
Roles = dict[str, int]


def column_option(columns: Mapping[str, str | int]) -> str:
    """For advice: the option that gives each role this column, by name or by number from 1."""
    return option("columns", {role: str(name) for role, name in columns.items()})


def bare_role(role: str) -> str:
    """A key of `Roles` without its number."""
    return role.partition(" ")[0]


def plain(name: str) -> str:
    """A column's name as `plain_name` spells it, and without Neo4j's type."""
    name = name.removeprefix(MOJIBAKE_BOM)
    if end := _NEO4J_END.fullmatch(name):
        return "startid" if "start" in (end[1] or end[3]).lower() else "endid"
    return plain_name(_NEO4J_TYPE.sub("", name))


def id_space(name: str) -> str:
    """Person, for the column :START_ID(Person). Empty for any other kind of name."""
    end = _NEO4J_END.fullmatch(name)
    return (end[2] or "") if end else ""


_ROLE_NAMED = {
    name: role for role, others in _ALIASES.items() for name in (plain(role), *others.split())
}


def role_named(name: str) -> str | None:
    return _ROLE_NAMED.get(plain(name))


def is_column_name(cell: str) -> bool:
    return plain(cell) in _ROLE_NAMED


@dataclass(frozen=True)
class Wanted:
    """What a reader looks for in a table."""

    roles: tuple[str, ...]
    keys: tuple[tuple[str, ...], ...]  # a row that names all the roles of one of these is a header
    example: str  # a header, for messages
    reading: Reading = field(default_factory=Reading)

    def __post_init__(self) -> None:
        for role in self.reading.columns:
            if role not in self.roles:
                raise InputError(
                    f"{option('columns')}: {quote(role)} is not a role here. "
                    f"The roles are {', '.join(self.roles)}."
                )

    @cached_property
    def chosen(self) -> Mapping[str, str]:
        """The user's column for each key of `Roles`: a name, a number from 1, or NO_COLUMN."""
        return {
            role if count == 1 else f"{role} {count}": name
            for role, names in self.reading.columns.items()
            for count, name in enumerate(names, 1)
        }

    @property
    def weighted(self) -> bool:
        """False if the user said to leave the weights out."""
        return self.chosen.get("weight") != NO_COLUMN

    @property
    def numbers_the_ids(self) -> bool:
        """Whether the user gave by number all the columns that a header would have to name."""
        numbered = {role for role, name in self.chosen.items() if name.isdecimal()}
        return any(map(numbered.issuperset, self.keys))

    def is_header(self, cells: Sequence[str]) -> bool:
        if sum(map(bool, cells)) < 2:
            return False
        found = {bare_role(role) for role, places in self._candidates(cells).items() if places}
        return any(found.issuperset(key) for key in self.keys)

    def match(self, header: Sequence[str], where: str) -> Roles:
        candidates = self._candidates(header)
        for role, places in candidates.items():
            if len(places) > 1:
                names = " and ".join(f"{place + 1} ({quote(header[place])})" for place in places)
                role = bare_role(role)
                advice = f"Choose one, as in {column_option({role: places[0] + 1})}."
                if role in RESULT_ROLES:
                    every = option("columns", {role: [str(place + 1) for place in places]})
                    one = option("ignore", "NUMBER")
                    advice = f"If all must pass, give {every}. Leave one out with {one}."
                raise InputError(f"{where}: columns {names} could each be the {role}. {advice}")
        return self._checked({role: at[0] for role, at in candidates.items() if at}, header, where)

    def by_number(self, first_row: Sequence[str], where: str) -> Roles:
        """The roles that the user gave to the columns of a table without a header."""
        numbered = {role: _position(name, first_row) for role, name in self.chosen.items()}
        roles = {role: at[0] for role, at in numbered.items() if at}
        return self._checked(roles, first_row, where)

    def _checked(self, roles: Roles, cells: Sequence[str], where: str) -> Roles:
        for role, name in self.chosen.items():
            if name != NO_COLUMN and role not in roles:
                raise InputError(
                    f"{where}: there is no column {quote(name)} for {option('columns')} "
                    f"{bare_role(role)}. It has {quoted_cells(cells)}."
                )
        if len(set(roles.values())) < len(roles):
            raise InputError(
                f"{where}: {option('columns')} gives two roles to one column. Give each its own."
            )
        return roles

    def _candidates(self, cells: Sequence[str]) -> dict[str, list[int]]:
        names = [plain(cell) for cell in cells]
        found = {
            role: [at for at, cell in enumerate(cells) if cell == name]
            or [at for at, other in enumerate(names) if other == plain(name) != ""]
            for role, name in self.chosen.items()
            if name != NO_COLUMN
        }
        for role, name in self.chosen.items():
            if name.isdecimal():
                found[role] = _position(name, cells) if any(map(is_column_name, cells)) else []
        taken = {at for places in found.values() for at in places}
        if self.reading.ignore:
            taken |= {at for at, cell in enumerate(cells) if self.reading.ignores(cell, at)}
        free = [(at, name) for at, name in enumerate(names) if at not in taken]
        for role in self.roles:
            if role not in self.chosen:
                spelt = plain(role)
                own = [at for at, name in free if name == spelt]
                found[role] = own or [at for at, name in free if _ROLE_NAMED.get(name) == role]
        if "source" in found and not (found["source"] and found["target"]):
            found |= self._sides_among(free, found)
        return found

    def _sides_among(
        self, free: list[tuple[int, str]], found: dict[str, list[int]]
    ) -> dict[str, list[int]]:
        """Two sides go by a campaign's names for them, or else by words for people and places."""
        stems = [(at, re.sub("(id|name|no|number|code)$", "", name)) for at, name in free]
        ends = [
            role for role in ("source", "target") if not found[role] and role not in self.chosen
        ]
        named = dict(zip(("source", "target"), map(plain, self.reading.sides), strict=False))
        places = {role: [at for at, stem in stems if stem == named.get(role)] for role in ends}
        if all(places.values()) or not self.reading.two_sided:
            return places
        words = [at for at, stem in stems if stem.removesuffix("s") in _SIDE_WORDS.split()]
        return {role: [at] for role, at in zip(ends, words, strict=False)}


def _position(name: str, cells: Sequence[str]) -> list[int]:
    return (
        [int(name) - 1]
        if name.isdecimal() and len(name) < 6 and 0 < int(name) <= len(cells)
        else []
    )


def quoted_cells(cells: Sequence[str]) -> str:
    """The first few cells, quoted for a message."""
    filled = [cell for cell in cells if cell]
    return ", ".join(map(quote, filled[:12])) + (", …" if len(filled) > 12 else "")
