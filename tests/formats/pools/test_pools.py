import json

import pytest

from orchestrator.graph.swaps import two_way_swaps
from tests.formats.facts import donors, edges, pra

HEADER = "donor,paired_recipient,recipient"
WMD = """# NUMBER ALTERNATIVES: 3
# NUMBER EDGES: 5
# ALTERNATIVE NAME 1: Pair 1
# ALTERNATIVE NAME 2: Pair 2
# ALTERNATIVE NAME 3: Altruist 3
1, 2, 1.0
2, 1, 0
3, 1, 1.0
1, 3, 0.0
2, 3, 0.0
"""


def test_dummy_arcs_are_dropped_and_other_arcs_of_weight_zero_are_kept(read):
    assert set(edges(read(WMD))) == {("1", "2"), ("2", "1"), ("3", "1")}


def test_donors_and_recipients_are_separate_spaces(read):
    document = {
        "data": {
            "1": {"sources": [2], "matches": [{"recipient": "1", "score": 0}]},
            "2": {"sources": ["1"], "matches": [{"recipient": 2, "score": 5}]},
            "x": {"sources": [], "matches": [{"recipient": 9}]},
            "y": {},
        }
    }
    pool = read(json.dumps(document))
    assert donors(pool) == {"1": "2", "2": "1", "x": "altruist:x", "y": "altruist:y"}
    assert edges(pool) == {
        ("1", "1"): (None, 0, 0),
        ("2", "2"): (None, 5, 0),
        ("x", "9"): (None, None, 0),
    }


def test_later_schemas_may_use_lists_and_give_the_pra_in_percent(read):
    donor = {"id": "d", "paired_recipients": ["r"], "outgoing_transplants": []}
    document = {"schema": 2, "donors": [donor], "recipients": [{"id": "r", "cPRA": 7}]}
    assert pra(read(json.dumps(document))) == {"r": 0.07}


def test_yaml_ids_stay_text_and_small_aliases_work(read):
    pool = read(
        "schema: 1\ndonors:\n  007: &d\n    recipients: [no]\n    matches: [{recipient_id: 1e5}]\n"
        "  010:\n    <<: *d\n"
    )
    assert donors(pool) == {"007": "no", "010": "no"}
    assert set(edges(pool)) == {("007", "1e5"), ("010", "1e5")}


def test_an_xml_altruist_has_no_sources_or_empty_ones(read):
    pool = read('<data><entry donor_id="1"><sources/></entry><entry donor_id="2"/></data>')
    assert pool.pool.altruist.tolist() == [True, True]


def test_a_table_lists_arcs_altruists_and_people_without_arcs(read):
    pool = read(f"{HEADER},score,p\nd1,r1,r2,5,50%\nd2,,r1,,\nd3,none,r1,,\nd4,r2,,,\n,,r3,,\n")
    assert donors(pool) == {"d1": "r1", "d2": "altruist:d2", "d3": "altruist:d3", "d4": "r2"}
    assert edges(pool)["d1", "r2"] == (0.5, 5, 0)
    assert (pool.edge_count, "r3" in pool.ids) == (3, True)


def test_a_column_that_pandas_made_decimal_still_names_the_same_people(read):
    pool = read(f"{HEADER}\n1,1.0,2\n2,2.0,1\n3,,1\n")
    assert two_way_swaps(pool).edge_count == 1


@pytest.mark.parametrize(
    "rows",
    ["a,A,B,20\na,A,C,95\nb,B,A,0\nc,C,B,20\n", "a,A,B,0\na,A,C,0\nb,B,A,.2\nc,C,B,.95\n"],
    ids=["of the recipient", "of the paired recipient"],
)
def test_a_pra_column_belongs_to_the_one_with_whom_it_never_varies(read, rows):
    assert pra(read(f"{HEADER},pra\n{rows}")) == {"A": 0, "B": 0.2, "C": 0.95}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            f"{HEADER}\nd,A,B\nd,C,B\n",
            'line 3: donor "d" is paired with "C", but with "A" at line 2',
        ),
        (f"{HEADER}\n,A,B\n", "line 2: the donor is missing"),
        (f"{HEADER},score\nd,A,,5\n", "line 2: the recipient is missing"),
        (f"{HEADER},pra\nd,A,B,120\n", "line 2: the PRA"),
        (f"{HEADER},pra\nd,A,B,.1\ne,A,B,.2\n", 'line 3: recipient "B" has a PRA of 0.2'),
        (f"{HEADER}\nd,A,altruist:1\n", "reserved"),
        (WMD.replace("1, 3, 0.0", "1, 3, 1"), "line 9: this arc ends at an altruist"),
        (WMD.replace("1, 2, 1.0", "1, 4, 1"), "line 6: there is no vertex 4"),
        (WMD.replace("2, 1, 0", "2, x, 0"), 'line 7: "2, x, 0"'),
        ("Our pool\n" + WMD, 'line 1: "Our pool"'),
        ("# DATA TYPE: soc\n" + WMD, "not a pool"),
        ('{"data": {"1": {"sources": [1, 2]}}}', 'donor "1": give the id of one'),
        ('{"data": {"1": {"sources": [1], "altruistic": true}}}', "altruistic is true"),
        ('{"data": {"1": {"matches": [{"score": 1}]}}}', 'donor "1", match 1'),
        ('{"data": {"1": {"matches": [{"recipient": 1, "score": NaN}]}}}', "score is"),
        ('{"data": {"1": {}, "1": {}}}', "stands twice"),
        ('{"data": {"1": 5}}', "give an object"),
        ('{"data": {}, "recipients": {"1": {"pra": 85}}}', "from 0 to 1"),
        ('{"schema": 9, "donors": []}', "schema"),
        ('{"data": {\n"1": {}\n]}', "line 3: this is not valid JSON"),
        ('{"name": "something else"}', "should hold one list"),
        ("schema: 1\ndonors:\n  a: [\n", "not valid YAML"),
        ("<data>\n<entry></data>", "line 2: this is not valid XML"),
        ("<html><body/></html>", "only GraphML"),
    ],
)
def test_a_faulty_pool_is_refused_with_its_place(refusal, content, cause):
    assert cause in refusal(content)


def swaps(read, rows):
    return edges(two_way_swaps(read(f"{HEADER},p,score,result\n" + rows.replace(" ", "\n"))))


def test_a_swap_adds_scores_and_multiplies_chances_in_decimals(read):
    found = swaps(read, "a,A,B,0.7,0.1, b,B,A,0.7,0.2, b,B,C,1,1, x,,A,1,1,")
    assert found == {("A", "B"): (0.49, 0.3, 0)}


@pytest.mark.parametrize(
    ("there", "back", "expected"),
    [
        ("pass", "pass", (0.25, 2)),
        ("pass", "", (0.5, 0)),
        ("fail", "pass", (0.5, 3)),
        ("", "fail", (0.25, 3)),
    ],
)
def test_a_swap_is_known_from_its_two_arcs(read, there, back, expected):
    p, _, known = swaps(read, f"a,A,B,0.5,1,{there} b,B,A,0.5,1,{back}")["A", "B"]
    assert (p, known) == expected


def test_the_best_donor_who_has_not_failed_stands_for_the_others(read):
    found = swaps(read, "a1,A,B,,9,fail a2,A,B,,3, a3,A,B,,5, b,B,A,,1,")
    assert found == {("A", "B"): (None, 6, 0)}


def test_a_pool_without_arcs_has_no_swaps_and_no_altruists_in_them(read):
    graph = two_way_swaps(read(f"{HEADER}\nx,,\nd,A,\n"))
    assert (graph.ids, graph.edge_count) == (("A",), 0)
