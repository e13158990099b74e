import hashlib
import json

import pytest

from orchestrator.errors import InputError
from orchestrator.formats import parse_result, parse_results, read_results
from orchestrator.graph import Graph, Label
from orchestrator.graph.result_words import known_label

TAG = "QBCDFG"
GRAPH = Graph.of(["1", "2", "12", "007", "7", "Zoë", "1-2"], [0, 0, 3, 4, 5], [1, 2, 1, 1, 6])
WORKLIST = "query,round,source,target,result\n"


@pytest.fixture
def answers(saved):
    def read(content, graph=GRAPH, **options):
        results = read_results(saved(content), graph, TAG, **options)
        return [(answer.edge, answer.realized) for answer in results.answers]

    return read


@pytest.mark.parametrize(
    "content",
    [
        f"{WORKLIST}{TAG}-1,1,1,2,pass\n{TAG}-2,1,1,12,fail\n{TAG}-3,1,'007,2,\n",
        f"{TAG}-1,1,1,2,pass\n{TAG}-2,1,1,12,fail\n{TAG}-3,1,'007,2\n",
        f"Query;Outcome\n{TAG.lower()}-1; YES\n{TAG}-2;No\n",
        f"{TAG}-1 1\n{TAG}-2 0\n",
        "source,target,result\n2,1,true\n12,1,FALSE\n",
        "1\t2\tcompatible\n1\t12\tincompatible\n",
        "source,target,result,\n1,2,pass,seen by Jo\n1,12,fail,\n7,2,,sample lost\n",
        "source,target,realized\n1.0,2.0,1.0\n1.0,12.0,0.0\n",
        "source,target,Crossmatch\n1,2,Negative\n1,12,positive\n",
        f"query,source,target,result\n{TAG}-1,,,realized\n,1,12,unrealized\n",
        f"query,result,crossmatch\n{TAG}-1,pass,neg\n{TAG}-2,,pos\n",
        json.dumps(
            [{"source": 1, "target": 2, "result": True}, {"query": f"{TAG}-2", "result": 0}]
        ),
        json.dumps(
            {
                "worklist": [
                    {"query": f"{TAG}-{n}", "result": r} for n, r in enumerate([1, 0, None], 1)
                ]
            }
        ),
        f'{{"query": "{TAG}-1", "result": "pass"}}\n{{"query": "{TAG}-2", "result": "fail"}}\n',
    ],
)
def test_every_form_of_results_gives_the_same_answers(answers, content):
    assert answers(content) == [(0, True), (1, False)]


def test_results_know_their_file_and_their_lines(saved):
    content = b"Lab 4\n\nsource,target,result\n1,12,\n1,2,pass\n"
    results = read_results(saved(content, "lab.csv"), GRAPH, TAG)
    assert (results.file, results.sha256) == ("lab.csv", hashlib.sha256(content).hexdigest())
    assert results.answers[0].where.endswith("lab.csv, line 5")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("source,target,result\n1,2,pass\n1,12,maybe\n", 'line 3: "maybe" is not a result'),
        ("source,target,result\n1,2,negative\n", 'line 2: "negative" is ambiguous'),
        ("source,target,Result (crossmatch)\n1,2,yes\n", "ambiguous for a crossmatch"),
        ("source,target,Result (1 = failed)\n1,2,1\n", "the columns are"),
        ("source,target,result,\n1,2,,pass\n", "line 2: .* a column without a name"),
        ("1,2,positive\n", 'line 1: "positive" is ambiguous'),
        ("source,target,crossmatch\n1,2,yes\n", "ambiguous for a crossmatch"),
        ("source,target,crossmatch\n1,2,0\n", "ambiguous for a crossmatch"),
        ("source,target,result,crossmatch\n1,2,pass,positive\n", "contradict"),
        ("source,target,result\n2,12,pass\n", 'line 2: there is no edge "2" – "12"'),
        ("source,target,result\n1,99,pass\n", 'no vertex "99"'),
        ("source,target,result\n1,,pass\n", "names no edge"),
        ("source,target,p\n1,2,1\n", "the columns are"),
        ("donor,recipient,result\n1,2,pass\n", "a whole edge"),
        (f"query,result\n{TAG}-6,pass\n", "no query"),
        (f"query,result\n{TAG}-0,pass\n", "no query"),
        ("query,result\nQZZZZZ-1,\n", "line 2: the query .* another campaign"),
        (f"{WORKLIST}{TAG}-1,1,1,12,pass\n", "sorted without the others"),
        (f"{WORKLIST}{TAG}-4,1,'007,2,pass\n", "sorted without the others"),
        (f"{WORKLIST}{TAG}-3,1,12,2,pass\n", "sorted without the others"),
        (f"{WORKLIST}{TAG}-5,1,Zoë,12,pass\n", "sorted without the others"),
    ],
)
def test_a_doubtful_result_is_refused_with_its_line(answers, content, cause):
    with pytest.raises(InputError, match=cause):
        answers(content)


@pytest.mark.parametrize("names", [["T", "B"], ["B", "T"], ["3", "4"]])
def test_several_crossmatch_columns_must_all_pass(answers, names):
    content = "source,target,T,B\n1,2,NEG,NEG\n1,12,NEG,POS\n007,2,NEG,\n7,2,,POS\n"
    assert answers(content, columns={"crossmatch": names}) == [(0, True), (1, False), (3, False)]


def test_any_other_role_given_twice_is_refused(answers):
    with pytest.raises(InputError, match='"source" to both "a" and "b"'):
        answers("a,b,target,result\n1,7,2,pass\n", columns={"source": ["a", "b"]})


def test_a_labs_own_words_are_read_once_they_are_defined(answers):
    content = "source,target,crossmatch\n1,2,OK\n1,12,Weak pos\n7,2,redo\n"
    words = {"ok": "pass", "weak pos": "fail", "redo": "pending"}
    assert answers(content, words=words) == [(0, True), (1, False)]


def test_naming_a_crossmatch_column_as_the_result_does_not_make_yes_clear(answers):
    with pytest.raises(InputError, match="ambiguous"):
        answers("source,target,Flow crossmatch\n1,2,yes\n", columns={"result": "Flow crossmatch"})


@pytest.mark.parametrize(
    "row", ["3,1,7,2", "5,1,Zo?,02-Jan", "5,1,ZoÃ«,2026-01-02", "5,1,Zoë,46024"]
)
def test_a_query_id_outlives_a_spreadsheet_that_rewrote_the_ids(answers, row):
    assert answers(f"{WORKLIST}{TAG}-{row},pass\n") == [(int(row[0]) - 1, True)]


def test_an_id_that_was_opened_in_the_wrong_encoding_is_still_found(answers):
    assert answers("source,target,result\nZoÃ«,1-2,fail\n") == [(4, False)]


def test_in_an_exchange_the_donor_comes_first(answers, read):
    pool = read("donor,paired_recipient,recipient\n1,A,2\n2,B,1\n")
    assert answers("recipient,donor,crossmatch\n1,2,negative\n", pool) == [(1, True)]
    with pytest.raises(InputError, match="sorted"):
        answers(f"{WORKLIST}{TAG}-1,1,2,1,pass\n", pool)


@pytest.mark.parametrize(
    ("label", "words"),
    [
        (
            Label.REALIZED,
            "-ve|Neg.|\u2212ve|T-/B-|T-B-|T neg / B neg|B-ve, T-ve|T-cell: NEG; B-cell: NEG",
        ),
        (Label.UNREALIZED, "+ve|T-/B+|T+B-|T neg / B pos|T-neg/B-pos|B pos|T+ / B not done"),
        (Label.UNQUERIED, "not done|Not  Tested|NA|T neg / B pending"),
        (None, "T neg|B-|T-/T-|weak pos|ND|-|neg?|not neg|T neg / B weak pos|T-/B-/+|T-/B+/-"),
    ],
)
def test_the_ways_in_which_labs_write_a_crossmatch(label, words):
    for word in words.split("|"):
        assert known_label(word, crossmatch=True) == label, word
        if label != Label.UNQUERIED:
            assert known_label(word, crossmatch=False) is None, word


def test_no_option_makes_a_positive_crossmatch_a_pass(answers):
    with pytest.raises(InputError, match="cannot make it a pass"):
        answers("source,target,crossmatch\n1,2,POS\n", words={"pos": "pass"})
    assert answers("source,target,result\n1,2,POS\n", words={"pos": "pass"}) == [(0, True)]


def test_a_single_word_follows_the_same_rules():
    assert (parse_result(" Pass"), parse_result("positive", crossmatch=True)) == (True, False)
    for word, crossmatch in ("", False), ("positive", False), ("1", True):
        with pytest.raises(InputError):
            parse_result(word, crossmatch=crossmatch)


OUTPUT = b"source,target,result\n1,2,pass\n1,12,no\n"


@pytest.mark.parametrize(
    "rubbish",
    [b"oops\n1,2,3,4\n", b"9,9,pass\n7,2,huh\n", b'7,"2\n', b"\0\xff\n", b"7,2,\xfe\xfd\xfc\n"],
)
def test_a_bad_line_of_an_oracle_costs_no_other_answer(rubbish):
    output = OUTPUT + rubbish + "Zoë,1-2,pass\n".encode()
    results, fault = parse_results(output, "oracle", GRAPH, TAG)
    assert [answer.edge for answer in results.answers] == [0, 1, 4]
    assert "oracle, line" in str(fault)


@pytest.mark.parametrize("bad", ["2,1,weak pos", "1,2,fail,again", '1,2,"fail'])
def test_a_bad_line_of_an_oracle_holds_back_the_pass_of_its_own_edge(bad):
    results, fault = parse_results(OUTPUT + bad.encode() + b"\n", "oracle", GRAPH, TAG)
    assert [answer.edge for answer in results.answers] == [1]
    assert "line 4" in str(fault)


@pytest.mark.parametrize(
    "bad", ["Warming up", '{"query": ', f'{{"query": "{TAG}-4", "result": 0, "result": 1}}']
)
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_bad_line_among_json_lines_costs_no_other_answer(bad, place):
    lines = [json.dumps({"query": f"{TAG}-{number}", "result": "pass"}) for number in (1, 2)]
    lines.insert(place, bad)
    results, fault = parse_results("\n".join(lines).encode(), "oracle", GRAPH, TAG)
    assert [answer.edge for answer in results.answers] == [0, 1]
    assert f"line {place + 1}" in str(fault)


def test_yes_is_no_pass_below_a_line_that_may_be_an_unknown_header():
    output = b"Giver,Taker,Reactive\n1,2,yes\n1,12,pass\n"
    results, fault = parse_results(output, "oracle", GRAPH, TAG)
    assert [answer.edge for answer in results.answers] == [1]
    assert "line 1" in str(fault)


def test_an_unread_column_of_an_oracle_holds_back_the_pass_that_it_contradicts():
    output = b"source,target,crossmatch,B cell\n1,2,NEG,POS\n1,12,NEG,NEG\n"
    results, fault = parse_results(output, "oracle", GRAPH, TAG)
    assert [answer.edge for answer in results.answers] == [1]
    assert '"B cell"' in str(fault)


def test_output_that_is_cut_anywhere_gives_only_its_whole_lines():
    for end in range(len(OUTPUT) + 1):
        cut = OUTPUT[:end]
        results, fault = parse_results(cut, "oracle", GRAPH, TAG, complete=False)
        assert len(results.answers) == max(0, cut.count(b"\n") - 1)
        assert (fault is None) == (not cut or cut.endswith(b"\n"))


def test_an_oracle_that_ended_well_needs_no_last_line_end():
    results, fault = parse_results(OUTPUT.rstrip(), "oracle", GRAPH, TAG)
    assert (len(results.answers), fault) == (2, None)
