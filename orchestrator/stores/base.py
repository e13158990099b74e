"""The one interface to where campaigns are kept. Stores know nothing of matching."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

from orchestrator.graph import Graph, Indices, Labels, Mask

FORMAT_VERSION = 2

# Flat, so that Neo4j can hold it as a node's properties. A store leaves out the keys whose value
# is None, and gives every other value back with its type.
Record = dict[str, str | int | float | bool | None]


@dataclass(frozen=True)
class Event:
    """One entry of a journal. A store keeps it byte for byte, and never looks inside."""

    seq: int  # from 1
    kind: str
    at: str  # UTC, ISO 8601
    actor: str
    version: str  # of the program that wrote it
    payload: str  # canonical JSON
    previous: str  # the hash of the event before; empty for the first
    hash: str
    attachment: bytes = b""  # a compressed graph, of any size; the payload holds its digest


class Status(IntEnum):
    """What was decided about an edge, beside its label. A store shows the name, in lower case."""

    NONE = 0
    COMMITTED = 1
    BROKEN = 2  # in a commitment of which some edge has failed
    DECLINED = 3
    REMOVED = 4  # an update no longer lists it


@dataclass(frozen=True, eq=False)
class View:
    """All that a store shows of a campaign beside the journal, as of event `seq`.

    From one view to the next, vertices, edges and rounds are only ever appended, and an edge's
    ends and donor never change.
    """

    seq: int
    summary: Record  # has "name" and "head", and none of the keys "seq", "view_seq" and "format"
    rounds: tuple[Record, ...]  # each has "number", from 1
    graph: Graph
    labels: Labels  # for each edge
    edge_round: Indices  # for each edge, the round that queried it, or 0
    matched: Mask  # for each edge
    withdrawn: Mask  # for each vertex
    status: Labels  # for each edge, a Status
    retests: Indices  # for each edge, how often it was retested


@dataclass(frozen=True)
class Position:
    """How far a stored campaign is."""

    seq: int  # of its last event
    view_seq: int  # the event that its labels reflect: seq, or seq - 1 while they are behind
    summary: Record  # always as of seq


class Store(ABC):
    """Campaigns by name. Failures are StoreError; an unknown name is CampaignNotFoundError."""

    location: str  # for messages; holds no credentials

    @abstractmethod
    def create(self, name: str, events: Sequence[Event], view: View) -> None:
        """Store a whole campaign, or nothing that can be seen. Raises NameTakenError."""

    @abstractmethod
    def append(self, name: str, event: Event, before: View, after: View) -> None:
        """Add one event, exactly once, and move the view from `before` to `after`.

        Raises ConflictError, with nothing written, unless the journal ends at `event.previous`
        and the labels are not behind. The event, the summary and the rounds are one transaction,
        which also upgrades what an earlier format stored.
        """

    @abstractmethod
    def catch_up(self, name: str, before: View, after: View) -> None:
        """Finish the labels of an append that was cut short; do nothing if they are not behind.

        Touches only what differs between the two views, so that it hides no edit made by hand.
        """

    @abstractmethod
    def position(self, name: str) -> Position:
        """Reads neither the graph nor the journal."""

    @abstractmethod
    def summaries(self) -> list[Record]:
        """Of every campaign, by name."""

    @abstractmethod
    def events(self, name: str, after: int = 0) -> list[Event]:
        """The events whose seq is above `after`, in order, as they are stored."""

    @abstractmethod
    def bare_events(self, name: str, first: int, last: int) -> list[Event]:
        """Those from seq `first` to `last`, in order, without their attachments."""

    @abstractmethod
    def labels(self, name: str, edge_count: int) -> Labels:
        """Pull each edge's label; -1 for an edge that is missing, doubled or not labelled.

        Raises DriftError for an edge that is none of the campaign's `edge_count`. There is no
        snapshot: the answer, or the error, counts only if `position` is the same before and after.
        """

    @abstractmethod
    def differences(self, name: str, view: View) -> list[str]:
        """Read all that is shown, and describe the first few places where it departs from `view`.

        Compares the summary and the rounds by the keys that the view has. No snapshot, as above.
        """

    @abstractmethod
    def rebuild(self, name: str, view: View) -> None:
        """Make all that is shown agree with `view`, whatever was done to it. Safe to repeat.

        Raises ConflictError unless the journal's last event is the view's.
        """

    @abstractmethod
    def recover(self, name: str) -> None:
        """If the campaign's own record was deleted by hand, give its journal a bare one again.

        Until then the campaign is not found, and its name is not free. `rebuild` does the rest.
        """

    @abstractmethod
    def delete(self, name: str) -> None:
        """The campaign vanishes at once and whole, even if clearing up is cut short."""

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
