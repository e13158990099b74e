"""The estimated share of a campaign that ends short of certified."""

from pathlib import Path

import pytest

from orchestrator import Campaign, open_store
from orchestrator.strategies.shared import estimates

MARK = "rests on the chances, not proved"


@pytest.fixture
def last_query(cli):
    """The campaign c on two separate edges, of which it can pay for one. Gives that query's id."""
    Path("two.csv").write_text("source,target\na,b\nc,d\n")
    cli("start", "c", "two.csv", "--p", 0.5, "--budget", 1, "--seed", 1)
    return cli.json("next", "c")["worklist"][0]["query"]


@pytest.fixture
def estimated(monkeypatch):
    """The situations for which an estimate is computed."""
    calls, estimate = [], estimates.estimated_share
    monkeypatch.setattr(
        estimates, "estimated_share", lambda now: calls.append(now) or estimate(now)
    )
    return calls


def test_every_command_gives_the_same_marked_estimate(cli, last_query):
    recorded = cli.json("record", "c", last_query, "pass")
    # The other edge passes half the time, so the share is 1 or 1/2.
    assert (recorded["estimated_share"], recorded["certified_ratio"]) == (0.75, 0.5)
    Path("truth.csv").write_text("source,target,result\na,b,pass\nc,d,pass\n")
    for words in (
        ("status", "c"),
        ("history", "c"),
        ("next", "c"),
        ("record", "c", last_query, "pass"),
        ("resume", "c", "--truth", "truth.csv"),
        ("run", "two.csv", "--p", 0.5, "--budget", 1, "--truth", "truth.csv"),
    ):
        assert cli.json(*words)["estimated_share"] == 0.75
        (line,) = (line for line in cli(*words).output.splitlines() if MARK in line)
        assert "about 75%" in line
    assert cli.json("export", "c", "c.jsonl")["estimated_share"] == 0.75
    assert "estimated_share" not in Path("c.jsonl").read_text()
    cli("audit", "c")


def test_nothing_is_solved_for_other_campaigns_or_for_the_list(cli, last_query, estimated):
    cli("run", "graph.csv", "--name", "certified", "--p", 1, "--simulate")
    for name in ("c", "certified"):
        assert cli.json("status", name)["estimated_share"] is None
        assert MARK not in cli("status", name).output
    assert not estimated
    cli("record", "c", last_query, "pass")
    assert [one["estimated_share"] for one in cli.json("list")] == [None, None]
    assert len(estimated) == 1


def test_estimate_is_computed_once_for_each_head(last_query, estimated):
    with open_store("campaigns.db") as store:
        campaign = Campaign.open(store, "c")
        assert campaign.record({last_query: True}).status["estimated_share"] == 0.75
        assert campaign.status()["estimated_share"] == 0.75 and len(estimated) == 1
        campaign.correct(last_query, False, reason="misread")
        assert campaign.status()["estimated_share"] == 0.5
        assert "estimated_share" not in store.position("c").summary


def test_failed_estimate_hides_no_result(cli, last_query, monkeypatch):
    def fail(situation):
        raise MemoryError

    monkeypatch.setattr(estimates, "estimated_share", fail)
    done = cli("record", "c", last_query, "pass")
    assert "Recorded 1 result" in done.stdout
    assert "could not be estimated: MemoryError" in done.stderr
    status = cli.json("status", "c")
    assert (status["value"], status["estimated_share"]) == (1, None)
