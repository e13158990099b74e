"""Results as labs send them, recorded into the first round of a pool of two swaps."""

import json
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

import orchestrator
from orchestrator.formats import graph_from_rows
from tests.commands import read_rows
from tests.formats.books import hide_last_sheet, save_book

SETTINGS = ("--p", "0.7", "--max-cycle", "3", "--max-chain", "2", "--seed", "1")
CLEAN = "donor,recipient,crossmatch\nD1,R2,NEG\nD2,R1,NEG\n"
BOTH_PASS = {"D1": "realized", "D2": "realized"}
FIRST_FAILS = {"D1": "unrealized", "D2": "realized"}


@pytest.fixture
def pool(cli):
    Path("pool.csv").write_text(
        "donor,paired_recipient,recipient\nD1,R1,R2\nD2,R2,R1\nD3,R3,R4\nD4,R4,R3\n"
    )
    cli("start", "c", "pool.csv", *SETTINGS)
    cli("next", "c", "--out", "work.csv")
    return cli


def saved(text, name="lab.csv"):
    Path(name).write_text(text)
    return name


def changes(cli, *words):
    found = cli.json("record", "c", *words, "--dry-run")["changes"]
    return {donor: label for donor, _, label in found}


def refusal(cli, *words):
    message = cli("record", "c", *words, status=2).stderr
    assert cli.json("status", "c")["pending"] == 4
    return message


def advice(message):
    """The options of each way on, as a user would copy them."""
    ways = re.findall(r"(?:--(?:column|sheet|ignore|word) (?:'[^']*'|[^\s.]+) ?)+", message)
    return list(map(shlex.split, ways))


@pytest.mark.parametrize(
    ("read", "good", "name", "bad", "fine"),
    [
        ("crossmatch", "NEG", "B cell crossmatch", "POS", "NEG"),
        ("crossmatch", "NEG", "Lab 2", "T-/B+", "T-/B-"),
        ("crossmatch", "NEG", "", "+ve", "-ve"),
        ("result", "pass", "FCXM", "positive", "negative"),
        ("result", "pass", "outcome", "no", "yes"),
        ("result", "pass", "Second opinion", "fail", "pass"),
    ],
)
def test_an_unread_failure_is_refused_and_both_ways_on_work(pool, read, good, name, bad, fine):
    file = saved(f"donor,recipient,{read},{name}\nD1,R2,{good},{bad}\nD2,R1,{good},{fine}\n")
    counts, does_not = advice(refusal(pool, file))
    assert changes(pool, file, *counts) == FIRST_FAILS
    assert changes(pool, file, *does_not) == BOTH_PASS


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("B cell crossmatch", "equivocal"),
        ("B cell crossmatch", "pending"),
        ("XM positive", "yes"),
        ("CDC", "8"),
        ("B", "+"),
        ("Kreuzprobe", "positiv"),
        ("x", "POS (MCS 210)"),
        ("status", "rejected"),
        ("crossmatch no. 2", "equivocal"),
        ("match", "FALSE"),
        ("Compatible?", "0"),
        ("note", "B cell came back positive"),
        ("note", "weak pos"),
    ],
)
def test_an_unread_doubt_is_refused_too(pool, name, cell):
    file = saved(f"donor,recipient,result,{name}\nD1,R2,pass,{cell}\n")
    assert f'"{cell}" stands in the column "{name}"' in refusal(pool, file)


@pytest.mark.parametrize(
    ("name", "cell", "warned"),
    [
        ("B cell crossmatch", "NEG", True),
        ("note", "donor is CMV positive", True),
        ("crossmatch date", "1 May", False),
        ("XM done by", "Jo", False),
        ("urgent", "no", False),
        ("weight", "0", False),
        ("position", "left", False),
        ("t", "17", False),
        ("compatibility", "0.8", True),
    ],
)
def test_a_column_that_contradicts_no_pass_is_at_most_a_warning(pool, name, cell, warned):
    done = pool("record", "c", saved(f"donor,recipient,crossmatch,{name}\nD1,R2,NEG,{cell}\n"))
    assert "1 realized" in done.stdout
    assert (name in done.stderr) == warned


@pytest.mark.parametrize(
    "text",
    [
        "donor,recipient,crossmatch,Flow\nD1,R2,NEG,\nD1,R2,,POS\n",
        "donor,recipient,crossmatch,Flow\nD1,R2,NEG,\n,,,POS\n",
        "donor,recipient,xm,,giver,taker,Flow\nD1,R2,NEG,,D3,R4,NEG\nD2,R1,,,D1,R2,POS\n",
        "D1,R2,POS\n\n" + CLEAN,
        CLEAN + "# D1 to R2: the repeat is positive\n",
        json.dumps(
            {
                "results": [{"donor": "D1", "recipient": "R2", "crossmatch": "NEG"}],
                "later": [{"donor": "D1", "recipient": "R2", "fcxm": "POS"}],
            }
        ),
        json.dumps([{"donor": "D1", "recipient": "R2", "xm": "NEG", "more": {"B": "positive"}}]),
    ],
)
def test_a_failure_anywhere_else_in_the_file_is_refused(pool, text):
    assert "goes against a pass" in refusal(pool, saved(text))


def test_an_unread_failure_beside_no_result_counts_against_other_files_and_the_journal(pool):
    late = saved("donor,recipient,crossmatch,Flow\nD1,R2,,POS\n", "late.csv")
    assert '"POS" stands in the column "Flow"' in pool("record", "c", late).stderr
    assert "lab.csv, line 2" in refusal(pool, saved(CLEAN), late)
    pool("record", "c", "lab.csv")
    assert "recorded earlier" in pool("record", "c", late, status=2).stderr


@pytest.mark.parametrize("names", ["T cell crossmatch,B cell crossmatch", "XM,XM", "XM (T),XM (B)"])
def test_two_crossmatches_need_the_users_word_and_then_must_both_pass(pool, names):
    rows = "D1,R2,NEG,POS\nD2,R1,NEG,NEG\nD3,R4,NEG,\nD4,R3,not done,NEG\n"
    file = saved(f"donor,recipient,{names}\n{rows}")
    both = advice(refusal(pool, file))[0]
    assert changes(pool, file, *both) == FIRST_FAILS
    assert changes(pool, file, *both[2:], *both[:2]) == FIRST_FAILS
    assert "goes against a pass" in refusal(pool, file, *both[:2])


def test_a_blank_donor_is_the_one_above_only_with_fill_down(pool):
    file = saved("donor,recipient,crossmatch\nD1,R2,\n,R2,POS\n")
    assert "names no edge" in refusal(pool, file)
    assert changes(pool, file, "--fill-down") == {"D1": "unrealized"}


def test_a_pass_waits_for_another_row_of_its_edge_that_is_not_done(pool):
    assert changes(pool, saved(CLEAN + "D1,R2,not done\n")) == {"D2": "realized"}


@pytest.mark.parametrize("state", ["visible", "hidden", "veryHidden"])
def test_a_failure_on_another_sheet_is_refused_and_both_ways_on_work(pool, state):
    flow = "donor,recipient,FCXM\nD1,R2,POS\nD2,R1,NEG\n"
    file = save_book("lab.xlsx", hide_last_sheet(state), CDC=CLEAN, Flow=flow)
    message = refusal(pool, file)
    assert all(f'sheet "{name}"' in message for name in ("CDC", "Flow"))
    counts, does_not = advice(message)
    assert changes(pool, file, *counts) == FIRST_FAILS
    assert changes(pool, file, *does_not) == BOTH_PASS


def test_a_pass_waits_for_a_named_sheet_that_lacks_its_edge(pool):
    file = save_book("lab.xlsx", T=CLEAN, B="donor,recipient,crossmatch\nD2,R1,NEG\n")
    assert changes(pool, file, "--sheet", "T", "--sheet", "B") == {"D2": "realized"}


@pytest.mark.parametrize(
    "other",
    [
        ",R1,R2\nD1,,POS\nD2,NEG,\n",
        "Giver,Taker,2nd\nD1,R2,fail\n",
        "donor,recipient,B\nD1,R3,NEG\n,R2,POS\n",
    ],
)
def test_another_sheet_is_searched_whatever_its_layout(pool, other):
    assert 'sheet "More"' in refusal(pool, save_book("lab.xlsx", CDC=CLEAN, More=other))


def test_a_labs_words_are_read_and_the_unknown_one_is_asked_for(pool):
    rows = "D1,R2,-ve\nD2,R1,T-/B+\nD3,R4,weak pos\nD4,R3,not done\n"
    file = saved(f"donor,recipient,crossmatch\n{rows}")
    (word,) = advice(refusal(pool, file))
    assert changes(pool, file, *word) == {"D1": "realized", "D2": "unrealized", "D3": "unrealized"}


def test_neg_and_pos_in_a_worklist_are_read_by_following_the_advice(pool):
    text = Path("work.csv").read_text().replace("R2,\n", "R2,POS\n").replace("R1,\n", "R1,NEG\n")
    assert changes(pool, saved(text), *advice(refusal(pool, "lab.csv"))[0]) == FIRST_FAILS


def test_one_message_lists_every_kind_of_fault_in_order(pool):
    pool("cancel", "c", "D4", "R3")
    rows = "D1,R2,odd\nD9,R1,NEG\nD3,R4,T neg\nD2,R1,odd\nD4,R3,NEG\n"
    lines = pool("record", "c", saved(f"donor,recipient,xm\n{rows}"), status=2).stderr.splitlines()
    causes = ['"odd" is not a result', 'no donor "D9"', "half a result", "was not asked"]
    assert all(cause in line for cause, line in zip(causes, lines, strict=True))


def test_a_long_list_of_faults_is_cut_short(pool):
    rows = "".join(f"X{number},R1,NEG\n" for number in range(50))
    lines = refusal(pool, saved(f"donor,recipient,xm\n{rows}")).splitlines()
    assert (len(lines), lines[-1]) == (21, "… and 30 more.")


def test_several_files_are_one_event_or_none(pool):
    first, second = saved(CLEAN, "a.csv"), saved("donor,recipient,xm\nD3,R4,POS\n", "b.csv")
    against = saved("donor,recipient,xm\nD1,R2,POS\n", "c.csv")
    message = refusal(pool, first, second, against, "absent.csv")
    assert all(name in message for name in ("a.csv", "c.csv", "absent.csv"))
    assert "a.csv" in refusal(pool, first, against)
    assert pool.json("record", "c", first, second)["recorded"] == 3
    pool("export", "c", "c.jsonl")
    assert Path("c.jsonl").read_text().count('"recorded"') == 1
    pool("audit", "c")


def test_a_file_of_a_batch_recorded_again_leaves_a_correction_standing(pool):
    pool("record", "c", saved(CLEAN, "a.csv"), saved("donor,recipient,xm\nD3,R4,POS\n", "b.csv"))
    pool("correct", "c", "D1", "R2", "fail", "--reason", "wrong tube")
    for files in ["a.csv"], ["b.csv", "a.csv"]:
        assert "stays so" in pool("record", "c", *files).stderr
    assert pool.json("status", "c")["value"] == 0


def test_one_result_is_not_taken_for_files_of_the_same_names(pool):
    for name in "D1", "R2", "pass":
        saved(CLEAN, name)
    assert changes(pool, "D1", "R2", "pass") == {"D1": "realized"}


def test_correct_takes_a_query_id_of_this_campaign_only(pool):
    query = read_rows("work.csv")[0]["query"]
    pool("record", "c", saved(CLEAN))
    assert pool.json("correct", "c", query, "pos", "--crossmatch", "--reason", "r")["value"] == 0
    foreign = pool("correct", "c", "QZZZZZ-1", "pass", "--reason", "r", status=2)
    assert "another campaign" in foreign.stderr
    assert "SOURCE TARGET" in pool("correct", "c", "D1", "R2", "--reason", "r", status=2).stderr
    with orchestrator.open_store() as store:
        campaign = orchestrator.Campaign.open(store, "c")
        assert campaign.correct(query, True, reason="r")
        assert campaign.correct(query, realized=False, reason="r")
        assert campaign.correct("D1", "R2", realized=True, reason="r")
        assert campaign.correct(source="D1", target="R2", realized=False, reason="r")


def test_numpy_integers_are_ids(cli):
    graph, (one, two) = orchestrator.read_graph(saved("source,target\n1,2\n")), np.arange(1, 3)
    with orchestrator.open_store() as store:
        campaign = orchestrator.Campaign.start(store, "c", graph, p=0.5)
        campaign.next_round()
        assert campaign.record({(one, two): np.True_}).realized == [("1", "2")]
        assert campaign.correct(one, two, np.False_, reason="r")
        assert campaign.withdraw(one, reason="r")
        assert campaign.reinstate(np.array([one]), reason="r")


def test_a_truth_file_of_another_campaign_is_refused_and_ones_own_is_read(pool):
    rows = read_rows("work.csv")
    truth = saved("query,result\n" + "".join(f"{row['query']},pass\n" for row in rows))
    run = ("run", "pool.csv", *SETTINGS, "--store", "other.db", "--truth", truth, "--name")
    assert "another campaign" in pool(*run, "d", status=2).stderr
    assert not Path("other.db").exists()
    assert pool.json(*run, "c")["value"] == 4


def test_another_campaigns_worklist_serves_as_a_truth_by_its_ends_alone(pool):
    truth = saved(Path("work.csv").read_text().replace(",\n", ",pass\n"))
    run = ("run", "pool.csv", *SETTINGS, "--truth", truth)
    (by_ends,) = advice(pool(*run, status=2).stderr)
    assert pool.json(*run, *by_ends)["value"] == 4


def test_the_result_columns_of_run_are_those_of_its_truth_file(pool):
    rows = "D1,R2,NEG,POS\nD2,R1,NEG,NEG\nD3,R4,NEG,NEG\nD4,R3,NEG,NEG\n"
    run = ("run", "pool.csv", *SETTINGS, "--truth", saved(f"donor,recipient,T,B\n{rows}"))
    assert pool.json(*run, *advice(pool(*run, status=2).stderr)[0])["value"] == 2


def test_an_oracles_good_answers_outlive_its_bad_lines(pool):
    rows = "D1,R2,NEG\nD1,R2,POS\nD9,R9,NEG\nD2,R1,clear\nD3,R4,NEG\nD4,R3,NEG\n"
    program = shlex.join(
        [sys.executable, "-c", f"print({'donor,recipient,xm'!r}); print({rows!r})"]
    )
    message = pool("resume", "c", "--oracle", program, status=1).stderr
    assert all(cause in message for cause in ("both ways", '"D9"', '"clear"', "2 of its 4"))
    assert pool.json("status", "c")["value"] == 2
    pool("resume", "c", "--oracle", program, "--word", "clear=pass", status=1)
    assert pool.json("status", "c")["pending"] == 1


@pytest.mark.parametrize("command", ["start", "add"])
def test_a_pool_with_known_results_is_accounted_for_likewise(pool, command):
    rows = "D5,R5,R6,NEG,POS\nD6,R6,R5,NEG,NEG\n"
    file = saved(f"donor,paired_recipient,recipient,crossmatch,B cell\n{rows}")
    words = ("start", "d", file, *SETTINGS) if command == "start" else ("add", "c", file)
    counts = advice(pool(*words, status=2).stderr)[-2]
    assert pool.json(*words, *counts)["value"] == 0


def test_rows_of_a_database_are_accounted_for_likewise():
    header = ["a.source", "b.target", "r.result", "r.flowCrossmatch"]
    with pytest.raises(orchestrator.InputError, match="goes against a pass"):
        graph_from_rows(header, [["a", "b", True, "positive"]], origin="the query")


def test_help_shows_no_type_beside_a_flag(cli):
    for words in [], ["record"], ["neo4j", "start"]:
        assert "bool" not in cli(*words, "--help").stdout.lower()
