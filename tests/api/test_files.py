"""Worklists, results and matchings as files, and tables as DataFrames."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import orchestrator
from orchestrator import InputError
from tests.api.conftest import PATH
from tests.commands import Cli, fill, read_rows


def test_python_writes_the_files_that_the_commands_write(waiting, embedded):
    waiting.record({("a", "b"): True})
    waiting.next_round(out=Path("work.json"))
    waiting.matching(out=Path("best.json"))
    for command, file in ("next", "work.json"), ("matching", "best.json"):
        Cli()(command, "c", "--out", f"typed-{file}", "--store", embedded.location)
        assert Path(file).read_text() == Path(f"typed-{file}").read_text()


def test_a_filled_worklist_is_recorded_and_never_written_over(waiting):
    waiting.next_round(out="work.csv")
    fill("work.csv", lambda source, target: "fail" if source == "c" else "pass")
    waiting.next_round(out="work.csv")
    assert waiting.record("work.kept-1.csv", dry_run=True).unrealized == [("c", "d")]
    assert len(waiting.pending()) == 3
    assert waiting.record(Path("work.kept-1.csv")).realized == [("a", "b"), ("e", "f")]
    waiting.matching(out="work.kept-1.csv")
    assert len(read_rows("work.kept-1.kept-1.csv")) == 3


def test_a_worklist_that_cannot_be_written_opens_no_round(embedded):
    campaign = orchestrator.Campaign.start(embedded, "c", PATH, p=0.5)
    with pytest.raises(InputError, match="no folder"):
        campaign.next_round(out="missing/work.csv")
    assert campaign.history() == [] and campaign.pending() == []


def test_a_file_that_cannot_hold_a_matching_is_not_moved_aside(waiting, embedded):
    with pytest.raises(InputError, match="cannot be written"):
        waiting.matching(out=embedded.location)
    assert Path(embedded.location).exists()


def test_several_tables_are_recorded_all_or_none(waiting):
    Path("one.csv").write_text("source,target,result\na,b,pass\n")
    frame = pd.DataFrame({"source": ["c"], "target": ["d"], "result": ["weak"]})
    with pytest.raises(InputError, match="weak"):
        waiting.record(["one.csv", frame])
    assert len(waiting.pending()) == 3
    done = waiting.record(["one.csv", frame, Path("one.csv"), frame], words={"weak": "fail"})
    assert (done.realized, done.unrealized) == ([("a", "b")], [("c", "d")])


@pytest.mark.parametrize(
    ("dropped", "reading"), [([], {}), (["source", "target"], {"columns": {"query": "id"}})]
)
def test_a_dataframe_of_queries_comes_back_with_its_results(waiting, dropped, reading):
    frame = pd.DataFrame(waiting.next_round()).drop(columns=dropped)
    done = waiting.record(frame.assign(result=[True, None, False]), **reading)
    assert (done.realized, done.unrealized) == ([("a", "b")], [("e", "f")])
    assert [query.nodes for query in waiting.pending()] == [("c", "d")]


def test_a_series_of_results_counts_as_a_dict(waiting):
    results = pd.Series(True, index=[query.id for query in waiting.pending()])
    assert waiting.record(results).status["value"] == 3


def test_a_table_without_results_is_warned_of(waiting, caplog):
    queries = waiting.next_round(out="work.csv")
    waiting.record(["work.csv", pd.DataFrame(queries).assign(result=None)])
    assert "work.csv holds no results" in caplog.text
    assert "DataFrame holds no results" in caplog.text


def test_dataframe_takes_each_table_as_it_is(waiting, embedded):
    queries = waiting.next_round()
    forecasts = waiting.forecast(2, budget=[3, 4], jobs=1)
    waiting.run(lambda query: True)
    tables = [
        (queries, "source", ["a", "c", "e"]),
        (forecasts, "budget", [3, 4]),
        (waiting.history(), "realized", [3]),
        (waiting.matching().matches, "round", [1, 1, 1]),
        (waiting.explain("b")["edges"], "label", ["realized", "unqueried"]),
        (waiting.audit().bounds, "upper_bound", [3]),
        (orchestrator.list_campaigns(embedded), "name", ["c"]),
    ]
    for table, column, expected in tables:
        assert pd.DataFrame(table)[column].tolist() == expected


def test_pandas_is_not_imported_unless_the_caller_does():
    program = (
        "import sys, orchestrator as o\n"
        "campaign = o.Campaign.start(o.open_store('c.db'), 'c', [(1, 2)], p=1)\n"
        "campaign.next_round(out='w.csv'), campaign.record('w.csv'), campaign.run(bool)\n"
        "o.solve([(1, 2)]), o.forecast([(1, 2)], 1, p=1), campaign.audit()\n"
        "assert 'pandas' not in sys.modules\n"
    )
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)
