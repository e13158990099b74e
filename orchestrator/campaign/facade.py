"""The one object through which a campaign is run."""

import getpass
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import numpy as np

from orchestrator import progress, strategies
from orchestrator.campaign.changes import drafts, recording
from orchestrator.campaign.changes.recording import Recorded
from orchestrator.campaign.estimate import ended_short, try_estimate
from orchestrator.campaign.journal.events import Draft, Kind
from orchestrator.campaign.journal.state import State
from orchestrator.campaign.lookup import EdgeKey
from orchestrator.campaign.matching import Matching, matching_of
from orchestrator.campaign.prepare import prepare
from orchestrator.campaign.queries import Query, Results
from orchestrator.campaign.stored_journal import StoredJournal
from orchestrator.campaign.view import rounds_of, summary_of
from orchestrator.graph import Graph
from orchestrator.settings import Settings
from orchestrator.stores.base import Event, Record, Store


class StoredCampaign:
    """What the operations work on. `api.campaign.Campaign` is its public face.

    Every method reads the journal's newest events first, so several people and processes can
    work on one campaign. A method that raises InputError has written nothing.
    """

    def __init__(self, journal: StoredJournal, actor: str) -> None:
        """Use `start` or `open`."""
        self._journal = journal
        self._actor = actor
        self._estimate: tuple[str, float | None] | None = None  # the last, with its head

    @classmethod
    def start(
        cls,
        store: Store,
        name: str,
        graph: Graph,
        *,
        actor: str | None = None,
        **settings: Any,
    ) -> Self:
        """Create a campaign on a graph as it was read, with the fields of `Settings`."""
        chosen = Settings.of(**settings)
        draft = drafts.create(name, prepare(graph, chosen), chosen, simulated=False)
        return cls.create(store, draft, actor)

    @classmethod
    def create(cls, store: Store, draft: Draft, actor: str | None) -> Self:
        """For a caller that must know the campaign's tag before anything is stored."""
        return cls(StoredJournal.create(store, draft, _actor(actor)), _actor(actor))

    @classmethod
    def open(cls, store: Store, name: str, *, actor: str | None = None) -> Self:
        """Resume a campaign."""
        journal = StoredJournal(store, drafts.checked_name(name))
        journal.read()
        return cls(journal, _actor(actor))

    @property
    def name(self) -> str:
        return self._journal.name

    def __repr__(self) -> str:
        return f"<Campaign {self.name!r}>"

    def status(self) -> Record:
        """Where the campaign stands, with the keys that docs/commands.md lists.

        For a campaign that ended short of certified, `estimated_share` takes some solves.
        """
        return self._status(self._journal.read())

    def history(self) -> list[Record]:
        """The rounds so far."""
        return list(rounds_of(self._journal.read()))

    def matching(self) -> Matching:
        """The best matching, or cycles and chains, among the edges known to be realized."""
        return matching_of(self._journal.read())

    def next_round(self, *, proceed: bool = False) -> list[Query]:
        """Open the next round and return its queries; none once the campaign is finished.

        While results are pending it returns those queries instead. With `proceed` it opens a
        further round around them, and returns only the new queries.
        """
        rounds_seen = len(self._journal.read().rounds)

        def decide(state: State) -> Draft | None:
            waiting = len(state.pending) > 0
            # Of two people who proceed at once, the second gets the first one's round.
            if state.stop_reason or (
                waiting and not (proceed and len(state.rounds) == rounds_seen)
            ):
                return None
            self._journal.check_labels(state)
            number = len(state.rounds) + 1
            with progress.task(f"Planning round {number}"):
                edges = strategies.plan(self._situation(state))
            if len(edges):
                return Draft(Kind.ROUND_OPENED, {"number": number, "edges": edges.tolist()})
            return None if waiting else Draft(Kind.EXHAUSTED)

        _, state = self._journal.write(decide, self._actor)
        pending = state.pending[:0] if state.closed else state.pending
        if proceed:
            pending = pending[state.edge_round[pending] > rounds_seen]
        return state.queries(pending[np.argsort(state.edge_round[pending], kind="stable")])

    def record(self, results: Mapping[Any, object] | Results, *, dry_run: bool = False) -> Recorded:
        """Record all of these results, or none.

        A key is a query, its id, or (source, target). A value is True for realized, False for
        unrealized, or None for still pending. A result that is there already changes nothing.
        """
        state = self._journal.read()
        batch = results if isinstance(results, Results) else recording.from_mapping(state, results)
        if not dry_run:
            before, after = self._journal.write(
                lambda now: recording.draft(now, batch), self._actor
            )
            return recording.summarize(before, after, batch, self._status(after))
        draft = recording.draft(state, batch)
        after = self._journal.preview(state, draft, self._actor)[1] if draft else state
        unwritten: Record = {"head": state.head, "updated_at": state.updated_at}
        return recording.summarize(state, after, batch, self._status(after) | unwritten)

    def cancel(self, queries: Iterable[EdgeKey], *, reason: str = "") -> bool:
        """Take back pending queries. Their edges are unknown again, and may be asked later.

        Like the other changes below, it returns whether anything changed.
        """
        keys = [queries] if isinstance(queries, str | Query) else list(queries)
        return self._change(lambda state: drafts.cancel(state, keys, reason))

    def correct(self, edge: EdgeKey, realized: bool, *, reason: str) -> bool:
        """Overrule a result. The journal keeps both."""
        result = recording.truth_value(realized, "The correction")
        return self._change(lambda state: drafts.correct(state, edge, result, reason))

    def withdraw(self, vertices: Iterable[object], *, reason: str) -> bool:
        """Take vertices out, with their edges, of which all that is known is kept.

        In an exchange, "donor:ID" takes out one donor, and leaves their recipient in.
        """
        names = _names(vertices)
        return self._change(
            lambda state: drafts.set_withdrawn(state, names, reason, withdrawn=True)
        )

    def reinstate(self, vertices: Iterable[object], *, reason: str) -> bool:
        """Undo `withdraw`."""
        names = _names(vertices)
        return self._change(
            lambda state: drafts.set_withdrawn(state, names, reason, withdrawn=False)
        )

    def add(self, graph: Graph, *, p: float | None = None, reason: str = "") -> bool:
        """Bring in the vertices, edges and known results that the campaign lacks."""
        return self._change(lambda state: drafts.add(state, graph, p, reason))

    def close(self, *, reason: str = "") -> bool:
        """End the campaign by hand. Results that arrive later are still taken."""
        return self._change(lambda state: drafts.set_closed(state, reason, closed=True))

    def reopen(self, *, reason: str = "") -> bool:
        """Undo `close`."""
        return self._change(lambda state: drafts.set_closed(state, reason, closed=False))

    def state(self) -> State:
        return self._journal.read()

    def last_state(self) -> State:
        """As of this object's last call, without asking the store."""
        return self._journal.last_read

    def situation(self) -> strategies.Situation:
        """What the next round would be planned on."""
        return self._situation(self.state())

    def last_written(self) -> tuple[State, Event, State] | None:
        """The last event that this object appended, between the states before and after it."""
        return self._journal.last_written

    def mark_simulated(self) -> None:
        """For good, and only while no real query has been asked."""
        self._change(drafts.mark_simulated)

    def _change(self, decide: Callable[[State], Draft | None]) -> bool:
        before, after = self._journal.write(decide, self._actor)
        return before is not after

    def _status(self, state: State) -> Record:
        summary = summary_of(state)
        if not ended_short(summary):
            return summary | {"estimated_share": None}
        if self._estimate is None or self._estimate[0] != state.head:
            self._estimate = state.head, try_estimate(summary, lambda: self._situation(state))
        return summary | {"estimated_share": self._estimate[1]}

    def _situation(self, state: State) -> strategies.Situation:
        return strategies.Situation(
            state.graph,
            state.settings,
            self._journal.solver(state),
            state.labels,
            state.present,
            state.confirmed,
            len(state.rounds),
            state.query_count,
            state.cancelled_rounds,
        )


def _actor(given: str | None) -> str:
    return drafts.checked_text("actor", _login_name() if given is None else given)


def _names(given: Iterable[object]) -> list[str]:
    """One id alone must not be taken for a list of its characters."""
    return [str(given)] if isinstance(given, str | int | np.integer) else list(map(str, given))


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container may run under a user id that has no name
        return "unknown"
