"""A campaign ends for its true reason, and what release 1.0.0 ended otherwise stays sound."""

import shutil
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

from orchestrator import Campaign, open_store
from orchestrator.audit.stored import audit_store
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.campaign.view import view_of
from tests.campaign.helpers import finish, path
from tests.strategies.situations import graph_of, situation

ONE_ROUND = [{"max_rounds": 1}, {"strategy": "non-adaptive", "eps": 0.1}]
# Written by release 1.0.0, which called each of its campaigns finished.
FIRST_RELEASE = Path(__file__).with_name("stored") / "first-release.db"


@pytest.fixture
def first_release(tmp_path):
    with open_store(shutil.copy(FIRST_RELEASE, tmp_path)) as store:
        yield store


def ending(campaign):
    status = campaign.status()
    return status["state"], status["stop_reason"]


@pytest.mark.parametrize("settings", ONE_ROUND)
def test_a_round_that_is_cancelled_whole_does_not_count(store, settings):
    campaign = path(store, **settings)
    campaign.cancel(campaign.next_round())
    assert ending(campaign) == ("ready", None)
    again = campaign.next_round()
    assert {query.round for query in again} == {2}
    campaign.record({again[0]: False})
    campaign.cancel(again[1:])
    assert ending(campaign)[0] == "finished"
    assert audit_store(store, "c").passed


def test_the_query_of_a_withdrawn_vertex_does_not_keep_a_cancelled_round_counting(embedded):
    campaign = path(embedded, max_rounds=1)
    campaign.next_round()
    campaign.withdraw(["a"], reason="left")
    campaign.cancel(campaign.next_round())
    assert ending(campaign) == ("ready", None)


def test_rounds_left_leaves_out_cancelled_rounds():
    now = situation(graph_of("ab"), max_rounds=3)
    assert now.rounds_left == 3
    assert replace(now, rounds=3).rounds_left == 0
    assert replace(now, rounds=3, cancelled_rounds=2).rounds_left == 2
    assert situation(graph_of("ab")).rounds_left is None


def test_a_gap_that_rounding_leaves_is_not_blamed_on_the_budget(embedded):
    graph = nx.Graph([("a", "b", {"weight": 1 / 3}), ("c", "d", {"weight": 2 / 3})])
    campaign = Campaign.start(embedded, "c", graph, p=0.5, eps=0, budget=100, objective="weight")
    finish(campaign, {frozenset("ab"), frozenset("cd")})
    assert ending(campaign) == ("finished", "exhausted")


@pytest.mark.parametrize(
    "name", ["cancelled-limit", "cancelled-one-round", "thirds", "budget-left", "huge-score"]
)
def test_what_the_first_release_ended_passes_its_audit_before_and_after_a_change(
    first_release, name
):
    assert first_release.position(name).summary["state"] == "finished"
    assert audit_store(first_release, name).passed
    campaign = Campaign.open(first_release, name)
    campaign.withdraw(["R3" if name in ("budget-left", "huge-score") else "a"], reason="left")
    assert audit_store(first_release, name).passed


@pytest.mark.parametrize("name", ["cancelled-limit", "cancelled-one-round"])
def test_a_campaign_that_the_first_release_ended_by_cancelling_goes_on(first_release, name):
    assert Campaign.open(first_release, name).next_round()
    assert audit_store(first_release, name).passed


@pytest.mark.parametrize(("reason", "passes"), [("max_rounds", True), ("budget", False)])
def test_only_the_first_releases_own_ending_is_accepted_and_a_change_replaces_it(
    store, reason, passes
):
    campaign = path(store, max_rounds=1)
    campaign.cancel(campaign.next_round())
    view = view_of(StoredCampaign.open(store, "c").state())
    old = view.summary | {"state": "finished", "stop_reason": reason}
    store.rebuild("c", replace(view, summary=old))
    assert audit_store(store, "c").passed == passes
    campaign.withdraw(["a"], reason="left")
    assert store.position("c").summary["state"] == "ready"
    assert audit_store(store, "c").passed
