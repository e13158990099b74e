"""Every kind of change, mixed at random, against a model made of plain sets."""

import itertools
import uuid

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from orchestrator import Campaign, InputError
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.campaign.view import view_of, with_null_keys
from orchestrator.formats import graph_from_rows
from tests.campaign.helpers import cycles_and_chains, heaviest

VERTICES = "abcdefg"
ALTRUIST = "g"
WORDS = {True: "pass", False: "fail", None: ""}


class Life(RuleBasedStateMachine):
    def __init__(self, store, exchange):
        super().__init__()
        self.store, self.exchange, self.name = store, exchange, uuid.uuid4().hex
        pairs = itertools.permutations if exchange else itertools.combinations
        self.possible = [edge for edge in pairs(VERTICES, 2) if not exchange or edge[1] != ALTRUIST]
        self.edges, self.pending, self.away, self.results = set(), set(), set(), {}
        self.queries, self.closed = 0, False

    def draw_graph(self, data, least):
        unknown = [edge for edge in self.possible if edge not in self.results]
        edges = data.draw(st.lists(st.sampled_from(unknown), min_size=least, unique=True))
        known = {edge: data.draw(st.sampled_from([None] * 6 + [True, False])) for edge in edges}
        self.edges |= set(edges)
        self.learn({edge: result for edge, result in known.items() if result is not None})
        header = ["source", "target", "result"]
        rows = [[*edge, WORDS[result]] for edge, result in known.items()]
        if self.exchange:
            header = ["paired_recipient", "donor", "recipient", "result"]
            rows = [["" if row[0] == ALTRUIST else row[0], *row] for row in rows]
        return graph_from_rows(header, rows, origin="model")

    def learn(self, results):
        self.results |= results
        self.pending -= results.keys()

    def present(self, edges):
        return {edge for edge in edges if not self.away & set(edge)}

    def optimum(self, edges):
        if self.exchange:
            return heaviest(cycles_and_chains(self.present(edges), {ALTRUIST}, 3, 2))
        return heaviest([(set(edge), 1) for edge in self.present(edges)])

    @initialize(data=st.data())
    def start(self, data):
        caps = {"max_cycle": 3, "max_chain": 2} if self.exchange else {}
        graph = self.draw_graph(data, least=6)
        self.campaign = Campaign.start(self.store, self.name, graph, p=0.5, eps=0, seed=1, **caps)

    @rule()
    def open_in_a_new_process(self):
        self.campaign = Campaign.open(self.store, self.name)

    @rule(proceed=st.booleans())
    def next_round(self, proceed):
        waiting, ready = self.present(self.pending), self.campaign.status()["state"] == "ready"
        given = {(q.source, q.target) for q in self.campaign.next_round(proceed=proceed)}
        if self.closed:
            assert not given
        elif waiting and not proceed:
            assert given == waiting
        else:
            assert given <= self.present(self.edges) - self.pending - self.results.keys()
            assert waiting or bool(given) == ready
            self.pending |= given
            self.queries += len(given)

    @precondition(lambda self: self.pending)
    @rule(data=st.data(), dry_run=st.sampled_from([False, False, False, True]))
    def record_some(self, data, dry_run):
        keys = st.sampled_from(sorted(self.pending))
        results = data.draw(st.dictionaries(keys, st.booleans(), min_size=1))
        self.campaign.record(results, dry_run=dry_run)
        if not dry_run:
            self.learn(results)

    @precondition(lambda self: self.pending)
    @rule(data=st.data())
    def cancel(self, data):
        edge = data.draw(st.sampled_from(sorted(self.pending)))
        self.campaign.cancel([edge])
        self.pending.remove(edge)
        self.queries -= 1

    @precondition(lambda self: self.results)
    @rule(data=st.data())
    def contradict_and_then_correct(self, data):
        edge = data.draw(st.sampled_from(sorted(self.results)))
        self.results[edge] = not self.results[edge]
        with pytest.raises(InputError):
            self.campaign.record({edge: self.results[edge]})
        self.campaign.correct(*edge, self.results[edge], reason="mistyped")

    @rule(data=st.data())
    def withdraw(self, data):
        vertex = data.draw(st.sampled_from(sorted({v for edge in self.edges for v in edge})))
        self.campaign.withdraw([vertex], reason="left")
        self.away.add(vertex)

    @precondition(lambda self: len(self.results) < len(self.possible))
    @rule(data=st.data())
    def add(self, data):
        self.campaign.add(self.draw_graph(data, least=1))

    @precondition(lambda self: self.away)
    @rule(data=st.data())
    def reinstate(self, data):
        vertex = data.draw(st.sampled_from(sorted(self.away)))
        self.campaign.reinstate([vertex], reason="back")
        self.away.remove(vertex)

    @rule(closed=st.sampled_from([False, False, True]))
    def close_or_reopen(self, closed):
        assert (self.campaign.close if closed else self.campaign.reopen)() == (
            closed != self.closed
        )
        self.closed = closed

    @invariant()
    def the_campaign_agrees_with_the_model(self):
        realized = {edge for edge, result in self.results.items() if result}
        value = self.optimum(realized)
        bound = self.optimum(self.edges - self.results.keys() | realized)
        waiting = self.present(self.pending)
        state = "waiting" if waiting else "ready" if value < bound else "finished"
        expected = {
            "value": value,
            "upper_bound": bound,
            "pending": len(waiting),
            "queries": self.queries,
            "edges": len(self.edges),
            "state": "finished" if self.closed else state,
        }
        status = self.campaign.status()
        assert {key: status[key] for key in expected} == expected
        assert set(self.campaign.matching()) <= self.present(realized)
        stored = with_null_keys(self.store.position(self.name).summary)
        assert stored == status | {"estimated_share": None}
        if self.closed and value < bound:
            assert value / bound - 1e-9 <= status["estimated_share"] <= 1
        else:
            assert status["estimated_share"] is None

    def teardown(self):
        if hasattr(self, "campaign"):
            state = StoredCampaign.open(self.store, self.name).state()
            assert self.store.differences(self.name, view_of(state)) == []


@pytest.mark.parametrize("exchange", [False, True], ids=["matching", "exchange"])
def test_any_life_of_a_campaign_agrees_with_the_model(store, store_location, exchange):
    effort = settings(
        max_examples=6 if "://" in store_location else 25,
        stateful_step_count=25,
        phases=[Phase.generate],  # shrinking a failed life takes minutes
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Life(store, exchange), settings=effort)
