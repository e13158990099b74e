import networkx as nx
import pytest

from orchestrator import Campaign, InputError, read_graph
from orchestrator.audit.stored import audit_store
from tests.campaign.helpers import ends, finish, path

ALL = {frozenset(edge) for edge in ("ab", "bc", "cd")}


def phase_and_bounds(campaign):
    status = campaign.status()
    return status["state"], status["value"], status["upper_bound"]


def test_a_cancelled_query_is_unknown_again_and_costs_nothing(store):
    campaign = path(store, budget=2)
    first, second = campaign.next_round()
    campaign.record({first: True})
    campaign.cancel([second.id], reason="sample lost")
    assert phase_and_bounds(campaign) == ("ready", 1, 2)
    with pytest.raises(InputError, match="cancelled"):
        campaign.record({second: True})
    assert ends(campaign.next_round()) == ["cd"]
    assert campaign.status().items() >= {"queries": 2, "cancelled": 1}.items()


def test_a_correction_reopens_a_finished_campaign_and_the_journal_keeps_both(store):
    campaign = path(store, 3)
    [[asked]] = finish(campaign, ALL)
    assert campaign.correct(*asked, False, reason="tubes swapped")
    assert phase_and_bounds(campaign) == ("ready", 0, 1)
    assert [event.kind for event in store.events("c")][-2:] == ["recorded", "corrected"]
    assert not campaign.correct(*asked, False, reason="again")


def test_a_late_result_for_a_withdrawn_vertex_is_kept_and_not_used(store):
    campaign = path(store)
    first, second = campaign.next_round()
    campaign.withdraw(["a"], reason="transplanted elsewhere")
    assert campaign.next_round() == [second]
    campaign.record({first: True, second: False})
    assert phase_and_bounds(campaign) == ("ready", 0, 1)
    assert not campaign.add(nx.path_graph("ab"))
    assert campaign.reinstate("a", reason="back")
    assert campaign.matching().edges == [("a", "b")]


def test_adding_keeps_what_is_known_and_reopens(store):
    campaign = path(store)
    finish(campaign, ALL)
    assert campaign.add(nx.path_graph("cdef"))
    assert phase_and_bounds(campaign) == ("ready", 2, 3)
    assert ends(Campaign.open(store, "c").next_round()) == ["ef"]


def test_an_accent_encoded_otherwise_is_the_same_vertex(embedded, caplog):
    campaign = Campaign.start(embedded, "c", nx.Graph([("Zo\u00eb", "Bob")]), p=0.5)
    assert not campaign.add(nx.Graph([("Zoe\u0308", "Bob")]))
    assert campaign.add(nx.Graph([("Zo\u00eb", "BOB")]))
    assert '"BOB" comes in beside "Bob"' in caplog.text


def test_the_fence_of_a_pasted_table_is_no_altruist(pool):
    pasted = pool("7,1,2", "8,2,1", "```", header="```csv\ndonor,paired_recipient,recipient")
    assert pasted.ids == ("1", "2")


def test_adding_finer_weights_keeps_the_bounds_exact(embedded):
    graph = nx.Graph([("a", "b", {"weight": 2})])
    campaign = Campaign.start(embedded, "c", graph, p=0.5, objective="weight")
    finish(campaign, ALL)
    campaign.add(nx.Graph([("c", "d", {"weight": 0.125})]))
    assert phase_and_bounds(campaign) == ("ready", 2, 2.125)
    with pytest.raises(InputError, match="comes with another"):
        campaign.add(nx.Graph([("a", "b", {"weight": 3})]))


def test_a_closed_campaign_asks_nothing_and_takes_late_results(store):
    campaign = path(store)
    first, second = campaign.next_round()
    campaign.close(reason="match run is due")
    assert campaign.next_round() == []
    status = campaign.record({first: True}).status
    assert (status["stop_reason"], status["value"]) == ("closed", 1)
    campaign.reopen()
    assert campaign.next_round() == [second]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: c.cancel([("c", "d"), ("a", "b")]), "only a pending query"),
        (lambda c: c.correct("c", "d", True, reason="r"), "no result to overrule"),
        (lambda c: c.correct("a", "b", False, reason=" "), "reason is empty"),
        (lambda c: c.correct("a", "b", "fail", reason="r"), "not a result"),
        (lambda c: c.withdraw(["a", "z"], reason="r"), 'no vertex "z"'),
        (lambda c: c.add(nx.Graph([("a", "b", {"result": False}), ("x", "y")])), "contradicts"),
    ],
)
def test_a_bad_change_is_refused_whole(embedded, change, message):
    campaign = path(embedded)
    campaign.record({campaign.next_round()[0]: True})
    before = campaign.status()
    with pytest.raises(InputError, match=message):
        change(campaign)
    assert campaign.status() == before


@pytest.fixture
def pool(tmp_path):
    def read(*rows, header="donor,paired_recipient,recipient"):
        (tmp_path / "pool.csv").write_text("\n".join([header, *rows]))
        return read_graph(tmp_path / "pool.csv")

    return read


def test_an_id_of_both_a_recipient_and_an_altruist_is_not_guessed(embedded, pool):
    campaign = Campaign.start(embedded, "c", pool("1,,2", "7,1,2", "8,2,1"), p=0.5, max_chain=1)
    with pytest.raises(InputError, match="recipient:1 or altruist:1"):
        campaign.withdraw(["1"], reason="r")
    with pytest.raises(InputError, match='donor of the recipient "2"'):
        campaign.withdraw(["8"], reason="r")
    campaign.withdraw(["recipient:1"], reason="r")
    assert ends(campaign.next_round()) == ["12"]


def test_one_donor_can_leave_while_their_recipient_stays(store, pool, caplog):
    campaign = Campaign.start(store, "c", pool("2,1,2", "7,1,2", "8,2,1"), p=0.5, max_cycle=2)
    campaign.record(dict.fromkeys(campaign.next_round(), True))
    [giver] = {source for source, _ in campaign.matching()} - {"8"}
    campaign.withdraw([f"donor:{giver}"], reason="ill")
    assert phase_and_bounds(Campaign.open(store, "c")) == ("ready", 0, 2)
    assert [query.source for query in campaign.next_round()] == list({"2", "7"} - {giver})
    campaign.reinstate([f"donor:{giver}"], reason="well again")
    assert audit_store(store, "c").passed
    assert campaign.status()["value"] == 2

    campaign.withdraw(["2"], reason="left")
    assert "donor:2" in caplog.text


def test_a_pool_that_looks_incomplete_gets_a_warning(embedded, pool, caplog):
    Campaign.start(embedded, "c", pool("7,R1,R2", "8,R2,R 1"), p=0.5, max_chain=2)
    assert 'no paired donor, and can only end a chain: "R 1"' in caplog.text
    assert "no altruists" in caplog.text


def test_a_donor_cannot_move_to_another_recipient(embedded, pool):
    campaign = Campaign.start(embedded, "c", pool("7,1,2", "8,2,1"), p=0.5, max_cycle=2)
    with pytest.raises(InputError, match='Donor "7"'):
        campaign.add(pool("7,3,2"))


def test_each_arc_gets_the_chance_of_its_recipients_band(embedded, data):
    given = read_graph(data / "uk" / "uk-50.json")
    campaign = Campaign.start(embedded, "c", given, p_by_pra="0.8:0.72,1:0.42", max_cycle=3)
    queries = campaign.next_round()
    status = campaign.record(dict.fromkeys(queries, True)).status
    high = [given.pool.pra[given.index[query.target]] > 0.8 for query in queries]
    assert 0 < sum(high) < len(high)
    expected = sum(0.42 if one else 0.72 for one in high) / len(high)
    assert status["expected_pass_rate"] == pytest.approx(expected)
    assert status["highly_sensitized_matched"] == sum(high)
