import json
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import networkx as nx
import pytest

from orchestrator import Campaign, InputError, open_store
from orchestrator.campaign.queries import Answer, Results
from tests.campaign.helpers import path


def test_recording_the_same_results_twice_changes_nothing(store):
    campaign = path(store)
    results = dict.fromkeys(campaign.next_round(), True)
    head = campaign.record(results).status["head"]
    again = campaign.record(results)
    assert (again.realized, again.unchanged, again.status["head"]) == ([], 2, head)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({("b", "c"): True}, "was not asked"),
        ({("a", "d"): True}, "no edge"),
        ({("b", "a"): False}, "contradicts"),
        ({("f", "e"): False}, "given as"),
        ({("c", "d"): "fail"}, "not a result"),
        ({("c", "d"): 2}, "not a result"),
        ({"QBBBBB-1": True}, "another campaign"),
        ({"17": True}, "not a query"),
        ({17: True}, "not a query"),
    ],
)
def test_one_bad_result_keeps_all_the_others_out(embedded, bad, message):
    campaign = path(embedded, 6)
    campaign.next_round()
    head = campaign.record({("a", "b"): True}).status["head"]
    with pytest.raises(InputError, match=message):
        campaign.record({("e", "f"): True} | bad)
    assert campaign.status()["head"] == head


def test_a_dry_run_shows_the_change_and_writes_nothing(embedded):
    campaign = path(embedded)
    first, second = campaign.next_round()
    before = campaign.status()
    would = campaign.record({first: True, second: False}, dry_run=True)
    assert (would.realized, would.unrealized) == ([("a", "b")], [("c", "d")])
    assert (would.status["value"], would.status["upper_bound"]) == (1, 1)
    assert would.status["head"] == before["head"]
    assert campaign.status() == before


def test_a_record_keeps_who_made_it_and_the_hash_of_its_file(store):
    path(store).next_round()
    Campaign.open(store, "c", actor="lab").record(Results([Answer(0, True)], "r.csv", "ab12"))
    event = store.events("c")[-1]
    assert event.actor == "lab"
    assert json.loads(event.payload).items() >= {"file": "r.csv", "sha256": "ab12"}.items()


def test_a_file_recorded_again_does_not_undo_a_correction(embedded):
    campaign = path(embedded)
    campaign.next_round()
    campaign.record(Results([Answer(0, True)], "r.csv", "ab12"))
    campaign.correct("a", "b", False, reason="tubes swapped")
    assert campaign.record(Results([Answer(0, True)], "r.csv", "ab12")).status["value"] == 0
    with pytest.raises(InputError, match="was corrected to unrealized"):
        campaign.record(Results([Answer(0, True)], "other.csv", "cd34"))


@pytest.mark.parametrize(("passes", "far"), [(3, True), (20, False), (38, True)])
def test_a_pass_rate_far_from_p_is_flagged(embedded, passes, far):
    campaign = Campaign.start(embedded, "c", nx.Graph((i, -i) for i in range(1, 41)), p=0.5)
    queries = campaign.next_round()
    status = campaign.record({query: i < passes for i, query in enumerate(queries)}).status
    assert (status["pass_rate"], status["pass_rate_far"]) == (passes / 40, far)


def at_once(location, works):
    """Each work gets a connection of its own. Returns what each gave, or its InputError."""
    together = Barrier(len(works))

    def run(work):
        with open_store(location) as store:
            campaign = Campaign.open(store, "c")
            together.wait()
            try:
                return work(campaign)
            except InputError as error:
                return error

    with ThreadPoolExecutor(len(works)) as pool:
        return list(pool.map(run, works))


def test_people_who_open_a_round_at_once_get_the_same_one(store, store_location):
    campaign = path(store, 16)
    worklists = at_once(store_location, [Campaign.next_round] * 4)
    assert worklists == [campaign.next_round()] * 4
    assert campaign.status()["rounds"] == 1


def test_people_who_record_different_results_at_once_all_succeed(store, store_location):
    campaign = path(store, 16)
    works = [lambda c, query=query: c.record({query: True}) for query in campaign.next_round()]
    assert [len(done.realized) for done in at_once(store_location, works)] == [1] * 8
    assert campaign.status()["value"] == 8


def test_of_two_contradicting_records_one_is_refused(store, store_location):
    campaign = path(store)
    query = campaign.next_round()[0]
    passed, failed = at_once(
        store_location, [lambda c: c.record({query: True}), lambda c: c.record({query: False})]
    )
    assert isinstance(passed, InputError) != isinstance(failed, InputError)
    assert campaign.status()["value"] == isinstance(failed, InputError)
