"""Campaigns that ran with a user's own strategy, audited where it is not installed."""

from dataclasses import replace
from pathlib import Path

import pytest

from orchestrator import open_store
from orchestrator.audit.findings import Check, Claim
from orchestrator.audit.stored import audit_store
from orchestrator.strategies import STRATEGIES
from tests.audit.checks.test_forgeries import assert_caught
from tests.audit.edits import SqlEdits
from tests.audit.stories import audit_of, extended, finish, first_of, forged, rechained, start


@pytest.fixture
def run_with_own_strategy(monkeypatch):
    """Runs the campaign c with a copy of a built-in strategy, which is then uninstalled."""

    def run(store, like="adaptive", sort="matching", play=finish, **settings):
        with monkeypatch.context() as patch:
            patch.setitem(STRATEGIES, "mine", replace(STRATEGIES[like], name="mine"))
            play(start(store, sort, strategy="mine", **settings))
        return store.events("c")

    return run


def with_settings(events, **settings):
    first = forged(events, 1, lambda payload: payload["settings"].update(settings))
    return rechained([*first, *events[1:]])


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"sort": "exchange"},
        {"sort": "weights", "budget": 15},
        {"eps": 0.3},  # stops short of the bound
        {"like": "non-adaptive", "per_vertex": 1},  # stops at its own limit on rounds
        {"like": "query-all", "eps": 0.3},
        {"play": lambda campaign: None},
        {"play": lambda campaign: campaign.next_round()},
        {"play": lambda campaign: campaign.close(reason="holidays")},
    ],
)
def test_an_honest_campaign_passes_with_only_the_strategys_limits_unchecked(
    embedded, run_with_own_strategy, how
):
    run_with_own_strategy(embedded, **how)
    audit = audit_store(embedded, "c")
    assert audit.passed
    assert audit.result_of(Check.STORE) == "passed"
    assert [(one.claim, one.event) for one in audit.unchecked] == [(Claim.STRATEGY_LIMITS, 1)]


def test_a_strategy_may_go_on_within_eps_of_the_bound(journals):
    events = journals("matching")
    assert "within eps" in audit_of(with_settings(events, eps=0.9)).faults[0].message
    assert audit_of(with_settings(events, eps=0.9, strategy="mine")).passed


def test_every_report_names_what_was_not_checked(cli, file_store, run_with_own_strategy):
    run_with_own_strategy(file_store, "non-adaptive", per_vertex=1)
    shown = cli("audit", "c", "--html", "report.html").stdout
    found = cli.json("audit", "c")
    for text in shown, Path("report.html").read_text(), found["verdict"]:
        assert "it was not checked that the settings and the rounds kept to the strategy" in text
    assert found["unchecked"][0]["message"] == 'The strategy "mine" is not installed here.'
    assert found["status"]["strategy"] == "mine"
    assert "can open another round" not in shown


def test_the_campaign_is_explained_exported_and_imported(cli, file_store, run_with_own_strategy):
    events = run_with_own_strategy(file_store, play=lambda campaign: None)
    assert "which is not installed, can say if it goes on" in cli("explain", "c", "7").stdout
    assert events[-1].hash in cli("export", "c", "c.jsonl").stdout
    assert cli.json("import", "c.jsonl", "--store", "other.db")["head"] == events[-1].hash
    with open_store("other.db") as other:
        assert audit_store(other, "c").passed


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"budget": 3}, "over the budget"),
        ({"max_rounds": 1}, "the last round allowed"),
        ({"per_vertex": 1}, "the limit is 1"),
    ],
)
def test_the_limits_in_the_settings_are_still_checked(journals, limit, words):
    events = with_settings(journals("matching", per_vertex=2), strategy="mine", **limit)
    [fault] = audit_of(events).faults
    assert fault.check == Check.QUERIES
    assert words in fault.message


def test_a_forged_number_is_still_caught(embedded, run_with_own_strategy):
    events = run_with_own_strategy(embedded)
    seq = first_of(events, "recorded")
    more = forged(events, seq, lambda payload: payload["confirmed"].update(value="99"))
    assert_caught(more, Check.MATCHING, "states the value 99")
    less = forged(events, 1, lambda payload: payload["bound"].update(value="1"))
    assert_caught(less, Check.BOUNDS, "its witness proves")


def test_its_claim_of_nothing_to_ask_is_named_as_not_checked(embedded, run_with_own_strategy):
    audit = audit_of(extended(run_with_own_strategy(embedded)[:1], "exhausted"))
    assert audit.passed
    assert [one.claim for one in audit.unchecked] == [Claim.STRATEGY_LIMITS, Claim.EXHAUSTED]


def test_a_stored_ending_that_no_strategy_could_give_is_a_fault(file_store, run_with_own_strategy):
    run_with_own_strategy(file_store, "non-adaptive", per_vertex=1)
    SqlEdits("campaigns.db").set_summary("stop_reason", "certified")
    assert {fault.check for fault in audit_store(file_store, "c").faults} == {Check.STORE}


def test_a_repair_keeps_the_ending_that_the_strategy_gave(file_store, run_with_own_strategy):
    run_with_own_strategy(file_store, "non-adaptive", per_vertex=1)
    SqlEdits("campaigns.db").delete_edge(0)
    assert audit_store(file_store, "c", repair=True).repaired
    assert file_store.position("c").summary["stop_reason"] == "exhausted"
