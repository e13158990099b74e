"""`add` takes what it soundly can, refuses what it cannot tell, and names the rest."""

import itertools
import random

import networkx as nx
import pytest

from orchestrator import Campaign, InputError
from orchestrator.audit.stored import audit_store
from orchestrator.graph import limits
from orchestrator.solvers.exchange import model
from tests.campaign.tables import pool, table

PAIRS = "D1,R1,R2 D2,R2,R1 D3,R3,R4 D4,R4,R3"
CAPS = {"max_cycle": 3, "max_chain": 2}


@pytest.fixture
def start(embedded, caplog):
    def started(graph, **settings):
        campaign = Campaign.start(embedded, "c", graph, **{"p": 0.7, "eps": 0} | settings)
        caplog.clear()
        return campaign

    yield started
    assert audit_store(embedded, "c").passed


def bound(campaign):
    return campaign.status()["upper_bound"]


@pytest.mark.parametrize("row", ["D1,R1,R2,fail", "D2,R2,R1,fail"])
@pytest.mark.parametrize("asked", [False, True])
def test_a_failed_arc_fails_its_swap(start, caplog, row, asked):
    campaign = start(pool(PAIRS))
    if asked:
        campaign.next_round()
    assert campaign.add(pool(row))
    assert bound(campaign) == 1
    assert "every donor of that recipient" in caplog.text
    assert not campaign.add(pool(row))


def test_a_swap_fails_only_once_all_the_donors_in_the_file_have(start, caplog):
    campaign = start(pool(f"{PAIRS} E1,R1,R2"))
    assert not campaign.add(pool("D1,R1,R2,fail E1,R1,R2"))
    assert 'Not kept: the failure of 1 arc: "D1" → "R2"' in caplog.text
    with pytest.raises(InputError, match="further donor of that recipient"):
        campaign.add(pool("D1,R1,R2,fail E1,R1,"))
    assert bound(campaign) == 2
    assert campaign.add(pool("D1,R1,R2,fail E1,R1,R2,fail"))
    assert bound(campaign) == 1


@pytest.mark.parametrize("rows", ["D1,R1,R2,fail", "D1,R1,R2,fail E1,R1,R2 D2,R2,R1"])
def test_a_failed_arc_of_a_swap_that_passed_is_refused(start, rows):
    campaign = start(pool(PAIRS))
    campaign.record(dict.fromkeys(campaign.next_round(), True))
    with pytest.raises(InputError, match="`correct`"):
        campaign.add(pool(rows))
    campaign.correct("R1", "R2", False, reason="retested")
    assert not campaign.add(pool(rows))


def test_half_a_pass_is_named_and_a_whole_one_taken(start, caplog):
    campaign = start(pool(PAIRS))
    assert not campaign.add(pool("D1,R1,R2,pass"))
    assert 'Not kept: the pass of 1 arc: "D1" → "R2"' in caplog.text
    caplog.clear()
    assert campaign.add(pool("D1,R1,R2,pass D2,R2,R1,pass"))
    assert (campaign.status()["value"], caplog.text) == (1, "")


def test_an_arc_that_may_complete_a_swap_is_refused_until_both_come(start):
    campaign = start(pool("D1,R1,R2 D2,R2,"))
    with pytest.raises(InputError, match=r'"D2" → "R1".*List the arcs both ways'):
        campaign.add(pool("D2,R2,R1"))
    assert campaign.add(pool("D2,R2,R1 D1,R1,R2"))
    assert bound(campaign) == 1


def test_a_second_donor_for_a_failed_swap_is_not_passed_over(start, caplog):
    campaign = start(pool(PAIRS))
    campaign.add(pool("D1,R1,R2,fail"))
    with pytest.raises(InputError, match="cannot be asked again for another donor"):
        campaign.add(pool("E1,R1,R2"))
    assert not campaign.add(pool(f"{PAIRS} E1,R1,R2"))
    assert "A swap stays failed" in caplog.text
    assert campaign.correct("R1", "R2", True, reason="the second donor passed")
    assert campaign.status()["value"] == 1


def test_one_way_arcs_of_a_whole_pool_and_of_newcomers_are_named(start, caplog):
    campaign = start(pool(f"{PAIRS} D1,R1,R3"))
    assert not campaign.add(pool(f"{PAIRS} D1,R1,R3"))
    assert campaign.add(pool("D5,R5,R1 D1,R1,R5 D5,R5,R2"))
    assert '1 arc: "D1" → "R3"' in caplog.text
    assert '1 arc: "D5" → "R2"' in caplog.text


def test_every_arc_added_to_swaps_is_taken_refused_or_named(embedded, caplog):
    rng = random.Random(1)
    arcs = [f"D{a},R{a},R{b}" for a, b in itertools.permutations("1234", 2)]
    for trial in range(60):
        campaign = Campaign.start(embedded, str(trial), pool(" ".join(rng.sample(arcs, 7))), p=0.5)
        caplog.clear()
        try:
            changed = campaign.add(pool(f"{rng.choice(arcs)},{rng.choice(['', 'pass', 'fail'])}"))
        except InputError:
            continue
        assert changed or " 1 arc: " in caplog.text
        assert campaign.status()["value"] == 0


def test_other_pras_and_an_arc_that_is_gone_are_named(start, caplog):
    campaign = start(pool(PAIRS), **CAPS)
    assert not campaign.add(pool("D1,R1,R2,0.1 D2,R2,R1,0.99 D3,R3,R4,0.1 D4,R4", "recipient_pra"))
    assert "another PRA for 3 recipients" in caplog.text
    assert '"R1" keeps none, not 99%' in caplog.text
    assert 'no longer has 1 arc: "D4" → "R3"' in caplog.text
    assert campaign.add(pool("D4,R4,R3,fail"))
    assert bound(campaign) == 2


def test_other_chances_and_weights_and_people_who_are_gone_are_named(start, caplog):
    header = "source,target,p,weight"
    campaign = start(table("a,b,0.5,1 b,c,0.5,2 c,d,0.5,3", header))
    assert not campaign.add(table("b,a,0.25,1 b,c,0.5,7", header))
    assert 'another p for 1 edge: "a" – "b" keeps the p 0.5, not 0.25' in caplog.text
    assert 'another weight for 1 edge: "b" – "c" keeps the weight 2, not 7' in caplog.text
    assert 'no longer has 1 vertex: "d"' in caplog.text


def test_the_same_pool_or_a_few_newcomers_bring_no_warning(start, caplog):
    campaign = start(pool(PAIRS), max_cycle=3)
    assert not campaign.add(pool(PAIRS))
    assert campaign.add(pool("D5,R5,R1 D1,R1,R5"))
    assert not caplog.text


def test_a_second_donor_with_no_arc_yet_is_taken(start):
    campaign = start(pool(PAIRS), **CAPS)
    assert campaign.add(pool("E1,R1,"))
    assert campaign.withdraw(["donor:E1"], reason="ill")


def test_a_result_needs_no_p_or_weight(start):
    graph = table("a,b,0.5,1 c,d,0.25,2", "source,target,p,weight")
    campaign = start(graph, p=None, objective="weight")
    assert campaign.add(table("d,c,pass", "source,target,result"))
    assert campaign.add(table("x,y,pass,4", "source,target,result,weight"))
    assert campaign.status()["value"] == 6
    with pytest.raises(InputError, match="has no p"):
        campaign.add(table("u,v,4", "source,target,weight"))


@pytest.mark.parametrize("caps", [{}, CAPS], ids=["swaps", "exchange"])
def test_a_result_needs_no_pra_or_score(start, caps):
    graph = pool(" ".join(f"{row},0.5,3" for row in PAIRS.split()), "recipient_pra,score")
    campaign = start(graph, p=None, p_by_pra="1:0.5", objective="weight", **caps)
    assert campaign.add(pool("D1,R1,R2,fail"))
    assert bound(campaign) == 6


@pytest.mark.parametrize("caps", [{}, CAPS], ids=["swaps", "exchange"])
def test_a_pool_can_be_added_again_after_a_correction(start, caplog, caps):
    rows = "D1,R1,R2,pass D2,R2,R1,pass"
    campaign = start(pool(rows), **caps)
    campaign.correct("D1" if caps else "R1", "R2", False, reason="tubes swapped")
    assert campaign.add(pool(f"{rows} D3,R3,R4 D4,R4,R3"))
    assert "1 result that `correct` has overruled" in caplog.text
    assert campaign.status()["value"] == 0


def complete_pool(names):
    return pool(" ".join(f"D{a},R{a},R{b}" for a, b in itertools.permutations(names, 2)))


def test_the_withdrawn_do_not_count_against_the_limits_of_an_exchange(start, embedded, monkeypatch):
    monkeypatch.setattr(model, "MOST_CYCLES", 15)  # four pairs give 14
    campaign = start(complete_pool("1234"), max_cycle=3)
    with pytest.raises(InputError, match="`withdraw` those who have left"):
        campaign.add(complete_pool("5678"))
    campaign.withdraw(["R1", "R2", "R3"], reason="transplanted")
    assert campaign.add(complete_pool("5678"))
    assert Campaign.open(embedded, "c").next_round()
    with pytest.raises(InputError, match="the most that can be solved"):
        campaign.reinstate(["R1", "R2"], reason="back")


def test_the_withdrawn_do_not_count_against_the_limit_on_vertices(start, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VERTICES", 4)
    campaign = start(nx.path_graph("abcd"))
    with pytest.raises(InputError, match="over the limit"):
        campaign.add(nx.path_graph("xy"))
    campaign.withdraw(["a", "b"], reason="left")
    assert campaign.add(nx.path_graph("xy"))


def test_the_p_of_an_addition_is_for_its_new_edges_alone(embedded, caplog):
    campaign = Campaign.start(embedded, "c", [("a", "b")], p=0.5)
    assert campaign.add([("a", "b"), ("c", "d")], p=0.9)
    campaign.record(dict.fromkeys(campaign.next_round(), True))
    assert campaign.status()["expected_pass_rate"] == pytest.approx(0.7)
    assert "Not taken" not in caplog.text


def test_an_id_that_has_lost_its_leading_zeros_gets_a_warning(embedded, caplog):
    Campaign.start(embedded, "c", [("001", "002")], p=0.5).add([("1", "004")])
    assert '"1" comes in beside "001"' in caplog.text
