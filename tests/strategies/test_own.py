"""A user's own strategy: registered, held to the limits, and not needed for an audit."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import orchestrator
from orchestrator import Campaign, InputError, register_strategy
from orchestrator.audit.findings import Check, Claim
from orchestrator.strategies import own
from tests.audit.stories import audit_of, finish, forged, passes, rechained, start
from tests.commands import process

PATH = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")]


def everything(situation, rng):
    return np.flatnonzero(situation.unqueried)


def an_optimum(situation, rng):
    best = situation.solver.cheapest(situation.usable, situation.cost, rng)
    return best[situation.unqueried[best]]


def with_strategy(store, choose, **settings):
    register_strategy("mine", choose)
    return Campaign.start(store, "c", PATH, p=0.5, strategy="mine", **settings)


def asked(campaign):
    return [query.source + query.target for query in campaign.next_round()]


@pytest.mark.parametrize("sort", ["matching", "weights", "exchange"])
def test_it_runs_a_campaign_that_passes_its_audit_on_every_store(store, sort):
    register_strategy("mine", an_optimum)
    finish(start(store, sort, strategy="mine"))
    campaign = Campaign.open(store, "c")
    audit = campaign.audit()
    assert campaign.status()["certified"]
    assert (audit.passed, audit.unchecked) == (True, [])


@pytest.mark.parametrize(
    "returned",
    [
        [2, 0],
        np.array([0, 2, 2]),
        {0, 2},
        [("a", "b"), ("d", "c")],
        np.array([True, False, True, False]),
        (edge for edge in (0, 2)),
    ],
)
def test_it_may_return_numbers_pairs_or_a_mask(embedded, returned):
    assert asked(with_strategy(embedded, lambda situation, rng: returned)) == ["ab", "cd"]


@pytest.mark.parametrize(
    ("limit", "kept"), [({"budget": 2}, ["cd", "de"]), ({"per_vertex": 1}, ["bc", "de"])]
)
def test_the_limits_keep_what_it_put_first(embedded, limit, kept):
    campaign = with_strategy(embedded, lambda situation, rng: [3, 3, 2, 1], **limit)
    assert asked(campaign) == kept


def test_it_is_not_called_after_the_last_round(embedded):
    seen = []

    def one_edge(situation, rng):
        seen.append((situation.rounds_left, situation.allowance, situation.queries))
        return everything(situation, rng)[:1]

    status = with_strategy(embedded, one_edge, max_rounds=2, budget=9).run(lambda query: False)
    assert (seen, status["stop_reason"]) == ([(2, 9, 0), (1, 8, 1)], "max_rounds")


def test_asking_nothing_ends_the_campaign_and_does_not_blame_the_budget(embedded):
    campaign = with_strategy(embedded, lambda situation, rng: [], budget=3)
    assert campaign.run(passes)["stop_reason"] == "exhausted"
    audit = audit_of(embedded.events("c"))
    assert audit.passed
    assert [one.claim for one in audit.unchecked] == [Claim.EXHAUSTED]


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ([1, 0], '"a" – "b", which is unrealized already'),
        ([3], '"d" – "e", which has a withdrawn end'),
        ([4], "the edge 4, but edges go from 0 to 3"),
        ([-1], "the edge -1"),
        ([("a", "d")], 'the edge "a" – "d", which the campaign does not have'),
        ([(1, 2)], "ids are text"),
        ([0, 1, 1, 0], "A mask must hold True and False"),
        ([1.0], "1.0, which is neither"),
        ([True], "True, which is neither"),
        ("bc", "'b', which is neither"),
        (None, "None. It must return edges"),
        (np.array(1), "It must return edges"),
    ],
)
def test_an_edge_that_it_may_not_ask_is_refused_and_nothing_is_written(embedded, returned, cause):
    campaign = with_strategy(embedded, lambda situation, rng: [0])
    campaign.record(dict.fromkeys(campaign.next_round(), False))
    campaign.withdraw(["e"], reason="moved away")
    register_strategy("mine", lambda situation, rng: returned)
    events = embedded.events("c")
    with pytest.raises(InputError, match=r'"mine" returned .* No round was opened') as refusal:
        campaign.next_round()
    assert cause in str(refusal.value)
    assert embedded.events("c") == events


def test_its_own_error_is_the_cause_of_the_refusal(embedded):
    campaign = with_strategy(embedded, lambda situation, rng: [1 // 0])
    with pytest.raises(InputError, match='"mine" raised ZeroDivisionError') as refusal:
        campaign.next_round()
    assert isinstance(refusal.value.__cause__, ZeroDivisionError)
    assert len(embedded.events("c")) == 1


def test_it_cannot_change_what_the_campaign_knows(embedded):
    def meddling(situation, rng):
        situation.labels[:] = 2
        situation.present[:] = False
        return [0]

    campaign = with_strategy(embedded, meddling)
    assert asked(campaign) == ["ab"]
    assert (campaign.status()["value"], campaign.audit().passed) == (0, True)


def test_it_sees_all_that_the_manual_lists(embedded):
    seen = {}

    def look(now, rng):
        graph = now.graph
        masks = now.unqueried, now.realized, now.usable, now.residual
        seen["masks"] = ["".join(map(str, mask.astype(int))) for mask in masks]
        seen["numbers"] = now.chance.tolist(), now.cost.tolist(), now.confirmed.tolist()
        seen["graph"] = graph.ids, graph.source.tolist(), graph.target.tolist(), graph.ends(1)
        seen["sizes"] = graph.vertex_count, graph.edge_count, len(graph.p), len(graph.weight)
        seen["rest"] = now.settings.eps, now.rounds, now.solver.best(now.realized).tolist()
        return everything(now, rng)[:3]

    campaign = with_strategy(embedded, look, eps=0)
    first, second, _ = campaign.next_round()
    campaign.record({first: True, second: False})
    campaign.next_round(proceed=True)
    assert seen == {
        "masks": ["0001", "1000", "1001", "1011"],
        "numbers": ([1, 0, 0.5, 0.5], [0, 0, 0, 2], [0]),
        "graph": (tuple("abcde"), [0, 1, 2, 3], [1, 2, 3, 4], ("b", "c")),
        "sizes": (5, 4, 4, 4),
        "rest": (0, 1, [0]),
    }


@pytest.mark.parametrize(
    ("name", "choose", "cause"),
    [
        ("adaptive", everything, "is taken"),
        ("all", everything, "is taken"),
        ("a,b", everything, "cannot name"),
        ("", everything, "cannot name"),
        (everything, "mine", "cannot name"),
        ("mine", "everything", "must be a function"),
    ],
)
def test_a_bad_registration_is_refused(name, choose, cause):
    with pytest.raises(InputError, match=cause):
        register_strategy(name, choose)
    assert not own.registered


def test_a_forecast_of_a_closure_is_the_same_on_one_core_and_on_two():
    most = 3
    register_strategy("few", lambda now, rng: rng.permutation(np.flatnonzero(now.unqueried))[:most])
    graph = orchestrator.generate("random", 20)
    one, two = (
        orchestrator.forecast(graph, 8, p=0.5, strategy="few", max_rounds=2, jobs=jobs)
        for jobs in (1, 2)
    )
    assert one == two
    assert one[0]["queries"] == 2 * most


@pytest.mark.skipif(os.cpu_count() == 1, reason="there is only one core")
def test_one_that_cannot_be_pickled_is_forecast_on_one_core(caplog):
    lock = threading.Lock()
    register_strategy("locked", lambda now, rng: lock and everything(now, rng))
    [row] = orchestrator.forecast(PATH, 4, p=0.5, strategy="locked", eps=0, jobs=2)
    assert row["share"] == 1
    assert "cannot be sent to another process" in caplog.text


def test_without_it_a_campaign_does_all_but_plan(store, tmp_path):
    campaign = with_strategy(store, lambda situation, rng: [0, 1])
    campaign.next_round()
    own.registered.clear()

    campaign = Campaign.open(store, "c")
    campaign.record(dict.fromkeys(campaign.next_round(), True))
    assert campaign.add([("e", "f")])
    assert (campaign.status()["state"], campaign.matching().value) == ("ready", 1)
    assert campaign.explain("f")["in_optimum"] == "every"
    assert campaign.audit(html=tmp_path / "report.html").passed
    campaign.export(tmp_path / "c.jsonl")
    assert orchestrator.verify(tmp_path / "c.jsonl").passed
    for needs_it in campaign.next_round, campaign.forecast:
        with pytest.raises(InputError, match='"mine" is not installed here'):
            needs_it()
    with pytest.raises(InputError, match='no strategy "mine"'):
        Campaign.start(store, "d", PATH, p=0.5, strategy="mine")


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"budget": 3}, "over the budget"),
        ({"max_rounds": 1}, "the last round allowed"),
        ({"per_vertex": 1}, "the limit is 1"),
        ({"eps": 0.9}, "within eps"),
    ],
)
def test_without_it_the_audit_still_checks_the_limits(embedded, limit, words):
    finish(start(embedded, "matching", per_vertex=2))
    events = embedded.events("c")
    first = forged(events, 1, lambda event: event["settings"].update(strategy="mine", **limit))
    [fault] = audit_of(rechained([*first, *events[1:]])).faults
    assert fault.check == Check.QUERIES
    assert words in fault.message


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """A package with entry points, for the processes that a test starts."""
    monkeypatch.chdir(tmp_path)
    info = tmp_path / "site" / "theirs-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[orchestrator.strategies]\nfirst = theirs:first\nbroken = nowhere:choose\n"
    )
    (info.parent / "theirs.py").write_text(
        "def first(situation, rng):\n    return situation.unqueried.nonzero()[0][:1]\n"
    )
    Path("graph.csv").write_text("source,target\na,b\nc,d\n")
    monkeypatch.setenv("PYTHONPATH", str(info.parent), prepend=os.pathsep)


def test_an_entry_point_serves_the_commands_and_their_workers(installed):
    given = "graph.csv", "--p", 1, "--json", "--strategy"
    ran = json.loads(process("run", *given, "first", "--name", "c", "--simulate").stdout)
    assert (ran["rounds"], ran["queries"], ran["certified"]) == (2, 2, True)
    forecast = json.loads(process("simulate", *given, "first", "--trials", 4).stdout)
    assert forecast["forecasts"][0]["rounds"] == 2
    refused = process("start", "d", *given, "broken", status=2)
    assert "imported from nowhere:choose" in refused.stderr
    compared = process("simulate", *given, "all", "--trials", 1)
    assert json.loads(compared.stdout)["forecasts"][-1]["strategy"] == "first"
    assert '"broken" could not be imported' in compared.stderr


def test_a_function_of_the_main_script_reaches_the_workers(tmp_path):
    (script := tmp_path / "study.py").write_text(
        "import orchestrator\n"
        "def first(situation, rng):\n"
        "    return situation.unqueried.nonzero()[0][:1]\n"
        "orchestrator.register_strategy('first', first)\n"
        "print(orchestrator.forecast([(1, 2), (3, 4)], 4, p=1, strategy='first')[0]['rounds'])\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("2.0\n", "")
