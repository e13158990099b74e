"""Forgeries whose numbers are true, and which still hide a match that was possible."""

import shutil
import sys
from dataclasses import replace

import pytest

from orchestrator import Campaign, open_store
from orchestrator.audit.findings import Check, Claim
from orchestrator.audit.report.document import document
from orchestrator.audit.report.page import write_report
from tests.audit.checks.test_forgeries import SORTS, assert_caught
from tests.audit.stories import (
    audit_of,
    extended,
    finish,
    forged,
    graph_of,
    last_state,
    load,
    payload_of,
    rechained,
)
from tests.campaign.test_endings import FIRST_RELEASE
from tests.strategies.situations import pool_of


def unchecked(events, **options):
    audit = audit_of(events, **options)
    assert audit.passed
    return {one.claim for one in audit.unchecked}


def with_nothing_confirmed(events):
    seq = next(e.seq for e in events if payload_of(e).get("confirmed", {}).get("edges"))
    return forged(events, seq, lambda one: one.update(confirmed={"edges": [], "value": "0"}))


def first_fall(events):
    """The first event that lowers the bound."""
    first = last_state(events[:1]).upper_bound
    return next(one.seq for one in events if last_state(events[: one.seq]).upper_bound < first)


@pytest.mark.parametrize("sort", [*SORTS, "eventful"])
def test_every_claim_of_an_honest_journal_is_checked(journals, sort):
    assert not unchecked(journals(sort))
    assert "to check that the upper bound" in str(document(audit_of(journals(sort)))["checks"])


@pytest.mark.parametrize("sort", SORTS)
def test_a_confirmed_solution_that_is_not_the_best_is_caught(journals, sort):
    assert_caught(with_nothing_confirmed(journals(sort)), Check.MATCHING, "hold one worth")


@pytest.mark.parametrize("sort", SORTS)
def test_an_old_solution_that_stands_beside_new_passes_is_caught(journals, sort):
    events = journals(sort)
    events = forged(events, len(events), lambda payload: payload.pop("confirmed"))
    if last_state(events).value == last_state(journals(sort)).value:
        events = forged(events, 3, lambda payload: payload.pop("confirmed"))
    assert_caught(events, Check.MATCHING, "hold one worth")


@pytest.mark.parametrize("sort", SORTS)
def test_a_bound_that_is_left_standing_after_it_fell_is_caught(journals, sort):
    events = journals(sort)
    stale = forged(events, first_fall(events), lambda payload: payload.pop("bound"))
    assert_caught(stale, Check.BOUNDS, "is stale")


@pytest.mark.parametrize(("sort", "tight"), [("weights", 1), ("exchange", 1), ("exchange", 0)])
def test_an_old_bound_that_is_stated_again_with_its_witness_is_caught(journals, sort, tight):
    events = journals(sort)
    old = payload_of(events[0])["bound"] | {"tight": bool(tight)}
    stale = forged(events, first_fall(events), lambda payload: payload.update(bound=old))
    assert_caught(stale, Check.BOUNDS, "is stale")


@pytest.mark.parametrize(
    ("sort", "settings"),
    [
        *((sort, limit) for sort in SORTS for limit in ({}, {"budget": 5})),
        *(("matching", {"strategy": one, "eps": 0.1}) for one in ("blum", "non-adaptive")),
        ("matching", {"strategy": "query-all"}),
    ],
)
def test_a_false_claim_of_nothing_to_ask_is_caught(journals, sort, settings):
    events = journals(sort, **settings)
    assert_caught(extended(events[:1], "exhausted"), Check.QUERIES, "nothing to ask, but")
    assert_caught(extended(events[:2], "exhausted"), Check.QUERIES, "no round was due")


def test_a_budget_that_pays_for_nothing_is_checked(embedded):
    graph = graph_of("ab", "bc", "cd", known=[0, 2, 0])
    finish(Campaign.start(embedded, "c", graph, p=0.5, budget=1))
    assert embedded.events("c")[-1].kind == "exhausted"
    assert not unchecked(embedded.events("c"))


def test_a_swap_that_fitted_the_budget_is_a_fault_but_for_the_first_release(embedded, tmp_path):
    Campaign.start(embedded, "c", pool_of("ab ba bc ca"), p=0.5, max_cycle=3, budget=2)
    created, stop = extended(embedded.events("c"), "exhausted")
    later = rechained([created, replace(stop, version="1.1.0")])
    assert_caught(later, Check.QUERIES, "would pay for a better solution")
    assert unchecked(rechained([created, replace(stop, version="1.0.0")])) == {Claim.EXHAUSTED}


@pytest.mark.parametrize(
    ("name", "words"),
    [("budget-left", "would pay for a better solution"), ("huge-score", "weights were rounded")],
)
def test_what_the_first_release_overlooked_passes_and_is_said(cli, name, words):
    shutil.copy(FIRST_RELEASE, "campaigns.db")
    assert words in cli("audit", name).stdout


def test_a_choice_that_is_not_replayed_is_named_everywhere(journals, cli, tmp_path):
    events = extended(journals("matching", strategy="sampling", eps=0.2)[:1], "exhausted")
    with open_store("campaigns.db") as store:
        load(store, events)
    found = cli.json("audit", "c")
    assert [(one["claim"], one["event"]) for one in found["unchecked"]] == [("exhausted", 2)]
    write_report(audit_of(events), tmp_path / "report.html")
    for text in found["verdict"], cli("audit", "c").stdout, (tmp_path / "report.html").read_text():
        assert "it was not checked that the strategy had nothing more to ask" in text


def test_without_a_solver_the_claims_are_named_as_not_checked(journals, monkeypatch):
    events = journals("weights")
    for module in "orchestrator.solvers._kernel", "networkx":
        monkeypatch.setitem(sys.modules, module, None)
    assert unchecked(events) == {Claim.BEST, Claim.LEAST_BOUND}


def test_networkx_stands_in_for_the_kernel_on_a_small_graph(journals, monkeypatch):
    events = with_nothing_confirmed(journals("weights"))
    monkeypatch.setenv("ORCHESTRATOR_SOLVER", "networkx")
    assert_caught(events, Check.MATCHING, "hold one worth")


def test_what_a_time_limit_may_explain_is_no_fault_and_is_said(journals):
    events = journals("exchange", time_limit=60)
    assert not unchecked(events)
    assert unchecked(with_nothing_confirmed(events)) == {Claim.BEST}
    assert unchecked(extended(events[:1], "exhausted")) == {Claim.EXHAUSTED}
