"""One very large weight is solved right or refused, and ordinary ones with many digits pass."""

import shutil

import networkx as nx
import numpy as np
import pytest

from orchestrator import Campaign, InputError, open_store
from orchestrator.audit.stored import audit_store
from orchestrator.campaign.prepare import prepare
from orchestrator.settings import Settings
from tests.campaign.tables import pool
from tests.campaign.test_endings import FIRST_RELEASE
from tests.commands import Cli
from tests.strategies.situations import graph_of, pool_of

EXCHANGE = {"p": 0.7, "max_cycle": 3, "objective": "weight"}
RNG = np.random.default_rng(1)


def prepared(weights, *, exchange=True):
    graph = (pool_of if exchange else graph_of)("ab " * len(weights), weight=weights)
    return prepare(graph, Settings(**EXCHANGE | {"max_cycle": 3 if exchange else None}))


@pytest.mark.parametrize("command", [["start", "c"], ["run", "--simulate"], ["simulate"]])
def test_one_huge_score_is_refused_and_the_advice_works(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    rows = "donor,paired_recipient,recipient,score\nD1,R1,R2,1\nD2,R2,R1,1\nD3,R3,R1,"
    words = [*command, "pool.csv", "--p", 1, "--max-cycle", 3, "--objective", "weight"]
    (tmp_path / "pool.csv").write_text(f"{rows}10000000")
    message = Cli()(*words, status=2).stderr
    assert '10,000,000 at "D3" → "R1", so that 1 at "D1" → "R2" counts as 0' in message
    assert "below 1,000 times" in message
    (tmp_path / "pool.csv").write_text(f"{rows}999")
    assert Cli().json("run", "--simulate", *words[len(command) :])["value"] == 2


@pytest.mark.parametrize(
    ("weights", "exchange"),
    [
        ([1, 1, 1e15], False),
        ([1e-300, 1e300], False),
        ([1001, 1002, 1e7], True),
        ([0.5, 0.25, 2e6], True),
        ([1, 1] + [1e7] * 1000, True),
        ([1, 100, 1e4, 1e6, 1e8], True),
    ],
)
def test_weights_of_two_scales_are_refused(weights, exchange):
    with pytest.raises(InputError, match="too wide a range"):
        prepared(weights, exchange=exchange)


@pytest.mark.parametrize("exchange", [False, True])
@pytest.mark.parametrize(
    "weights",
    [
        [1 / 3, 2 / 3, 100],
        [0, 0],
        [0, 1, 9_999_999],
        [10, 20, 1e7],
        [1e-320, 3e-320],
        [1e300, 3.3e299],
        RNG.random(100_000),
        RNG.random(20) * 1e9,
        RNG.exponential(50, 5000),
        RNG.lognormal(0, 1.5, 5000),
    ],
)
def test_ordinary_weights_are_taken(weights, exchange):
    assert prepared(weights, exchange=exchange).edge_count == len(weights)


def test_a_single_tiny_weight_among_many_is_named(caplog):
    prepared([1e-9] + [1.5] * 200)
    assert "1 weight loses more than 1%" in caplog.text


def test_an_addition_may_not_spoil_the_weights_that_are_there(embedded):
    exchange = Campaign.start(embedded, "x", pool("D1,R1,R2,1 D2,R2,R1,1", "score"), **EXCHANGE)
    with pytest.raises(InputError, match="too wide a range"):
        exchange.add(pool("D3,R3,R1,1e7", "score"))
    graph = nx.Graph([("a", "b", {"weight": 1})])
    matching = Campaign.start(embedded, "m", graph, p=0.5, objective="weight")
    with pytest.raises(InputError, match="too wide a range"):
        matching.add(nx.Graph([("b", "c", {"weight": 1e20})]))


def test_a_campaign_stored_with_too_wide_a_range_goes_on_and_says_so(tmp_path, caplog):
    with open_store(shutil.copy(FIRST_RELEASE, tmp_path)) as store:
        campaign = Campaign.open(store, "huge-score")
        assert campaign.add(pool("D5,R5,R6,50 D6,R6,R5,50", "score"))
        assert "2 weights lose more than 1%" in caplog.text
        assert campaign.record(dict.fromkeys(campaign.next_round(), True)).status["value"] == 100
        assert audit_store(store, "huge-score").passed
