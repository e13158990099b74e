"""Text that goes with the vertices, donors or edges of a graph, such as a recipient's centre.

An attribute has one name everywhere: that of its column, as in `recipient_centre` or `donor_lab`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from orchestrator.graph.model import Graph, Indices, Integers

T = TypeVar("T")

# A pool keeps these whenever its file has them.
DONOR_AGE = "donor_age"  # in years, as a decimal number
DONOR_BLOOD_GROUP = "donor_blood_group"  # O, A, B or AB
RECIPIENT_BLOOD_GROUP = "recipient_blood_group"
SCREENING_NOTE = "screening_note"  # of an arc that screening could not settle
ALWAYS_KEPT = (DONOR_AGE, DONOR_BLOOD_GROUP, RECIPIENT_BLOOD_GROUP, SCREENING_NOTE)
OLDEST_AGE = 130

# In a campaign of two-way swaps: the donor that each end of an edge brings to the swap.
SWAP_DONORS = ("source_donor", "target_donor")
BOTH_CROSSMATCHES = "both_must_pass"  # the worklist's column that names them with their recipients

# Every vertex of a two-sided graph has these. They are no columns of the user's.
SIDE = "side"  # "source" or "target"
CAPACITY = "capacity"  # a whole number; blank only until a campaign takes the graph
OF_TWO_SIDES = (SIDE, CAPACITY)

END_PREFIXES = ("source_", "target_")

# The properties that the stores give a vertex or an edge. No attribute has one of these names.
STORES_NAMES = frozenset(
    (
        *("id", "index", "campaign", "orchestrator", "withdrawn", "altruist", "pra", "p", "weight"),
        *("donor", "round", "matched", "label", "status", "test", "capacity", "side"),
    )
)
# Nor can a user keep a column under the name of one that a worklist or the matching has.
RESERVED_NAMES = STORES_NAMES | {
    *("query", "source", "target", "result", BOTH_CROSSMATCHES, *SWAP_DONORS),
    *("exchange", "kind", "step", "recipient", "note", "committed"),
}


class Owner(StrEnum):
    """What an attribute has a value for. The values are part of the stored format."""

    VERTEX = "vertex"
    DONOR = "donor"
    EDGE = "edge"


@dataclass(frozen=True)
class Attribute:
    owner: Owner
    values: tuple[str, ...]  # one for each vertex, donor or edge; empty where there is none
    asked_for: bool = False  # it is among ALWAYS_KEPT, and the user named it all the same


Attributes = Mapping[str, Attribute]


def on_edges(
    graph: "Graph", edges: "Indices | Integers", names: Iterable[str] | None = None
) -> dict[str, list[str]]:
    """The attributes of these edges and of their ends, as columns: all, or those in `names`.

    In a graph of swaps, both ends are recipients, so `recipient_centre` gives the columns
    `source_recipient_centre` and `target_recipient_centre`.
    """
    columns = {}
    for name in graph.attributes if names is None else names:
        values = graph.attributes[name].values
        for column, holders in _holders(graph, name).items():
            places = edges if holders is None else holders[edges]
            columns[column] = [values[place] for place in places.tolist()]
    return columns


def attach(graph: "Graph", edges: "Indices | Integers", made: list[T]) -> list[T]:
    """Give the queries or matches that were just made of these edges their `attributes`."""
    columns = on_edges(graph, edges)
    for one, row in zip(made, zip(*columns.values(), strict=True), strict=bool(columns)):
        object.__setattr__(one, "_attributes", dict(zip(columns, row, strict=True)))
    return made


def column_names(graph: "Graph", names: Iterable[str] | None = None) -> list[str]:
    """The keys of `on_edges`."""
    chosen = graph.attributes if names is None else names
    return [column for name in chosen for column in _holders(graph, name)]


def _holders(graph: "Graph", name: str) -> "dict[str, Indices | None]":
    """For each column of an attribute, whose value an edge shows there; None for its own."""
    owner = graph.attributes[name].owner
    if owner == Owner.EDGE:
        return {name: None}
    if name in OF_TWO_SIDES:
        return {}
    if graph.pool:
        return {name: graph.pool.edge_donor if owner == Owner.DONOR else graph.target}
    ends = dict(zip(END_PREFIXES, (graph.source, graph.target), strict=True))
    for prefix, end in ends.items():
        if name.startswith(prefix):
            return {name: end}
    return {prefix + name: end for prefix, end in ends.items()}


def kept_columns(graph: "Graph") -> tuple[str, ...]:
    """What to keep of a later file, for it to have the attributes that this graph was asked for."""
    asked = (name for name in graph.attributes if _was_asked_for(graph, name))
    return tuple(dict.fromkeys(_name_in_file(graph, name) for name in asked))


def shown_columns(graph: "Graph", *, for_scripts: bool) -> list[str]:
    """The columns of `on_edges` that a worklist or the matching shows in a table.

    They are what was asked for, any screening notes, and a swap's donors. A script may count on
    the number of columns, so the donors alone add none for it.
    """
    names = [name for name in graph.attributes if is_for_the_lab(graph, name)]
    donors = SWAP_DONORS if has_swap_donors(graph) and (names or not for_scripts) else ()
    return column_names(graph, [*donors, *names])


def is_for_the_lab(graph: "Graph", name: str) -> bool:
    """Whether the attribute was asked for, or holds screening notes."""
    is_note = _name_in_file(graph, name) == SCREENING_NOTE
    return _was_asked_for(graph, name) or (is_note and any(graph.attributes[name].values))


def has_swap_donors(graph: "Graph") -> bool:
    return not graph.pool and all(name in graph.attributes for name in SWAP_DONORS)


def lacking_columns(graph: "Graph", later: "Graph") -> list[str]:
    """The `kept_columns` of which a later graph has nothing."""
    there = {_name_in_file(later, name) for name in later.attributes}
    return [name for name in kept_columns(graph) if name not in there]


def _was_asked_for(graph: "Graph", name: str) -> bool:
    is_automatic = (
        name in (*SWAP_DONORS, *OF_TWO_SIDES) or _name_in_file(graph, name) in ALWAYS_KEPT
    )
    return graph.attributes[name].asked_for or not is_automatic


def _name_in_file(graph: "Graph", name: str) -> str:
    """Only swaps have edge attributes that are named after an end: one for each of their arcs."""
    is_of_swap = not graph.pool and graph.attributes[name].owner == Owner.EDGE
    return name.partition("_")[2] if is_of_swap and name.startswith(END_PREFIXES) else name
