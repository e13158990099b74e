import csv
import json
import os
import shutil
import subprocess

import networkx as nx
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator import formats
from orchestrator.campaign.queries import Query, query_id
from orchestrator.errors import InputError, OrchestratorError
from orchestrator.formats.tables.spreadsheet_ids import protect, unprotect
from tests.formats.facts import facts, from_networkx

TAG = "QBCDFG"
RISKY = [
    *[
        "007",
        "7",
        "1E5",
        "1-2",
        "Zoë",
        "=1+1",
        "+1",
        "-1",
        "@SUM(1)",
        "MAR1",
        "TRUE",
        "1.50",
        "1,5",
    ],
    *["12345678901234567890", "50%", "3/4", "12:30", "'007", "'t Hooft", "#3", "# 1", "a;=1+1"],
    *['say "hi"', "<b>", "voilà", "李雷", "two\nlines", "(5)", "$5", "1 a", '="007"', "1.0"],
]
ENDINGS = [".csv", ".tsv", ".xlsx", ".json"]


def worklist(ids):
    graph = from_networkx(nx.path_graph(ids))
    edges = range(graph.edge_count)
    return graph, [Query(query_id(TAG, edge), 1, *graph.ends(edge)) for edge in edges]


def test_a_worklist_of_ordinary_ids_is_plain_csv(tmp_path):
    _, queries = worklist(["41", "Anna", "P1", "E5", "12B"])
    formats.write_worklist(queries, tmp_path / "w.csv", note="SIMULATED")
    assert (tmp_path / "w.csv").read_bytes() == (
        b"query,round,source,target,result\nQBCDFG-1,1,41,Anna,\nQBCDFG-2,1,Anna,P1,\n"
        b"QBCDFG-3,1,P1,E5,\nQBCDFG-4,1,E5,12B,\n"
    )


def test_an_oracle_gets_ids_verbatim():
    text = formats.worklist_csv(*worklist(RISKY)[::-1])
    assert [row["source"] for row in csv.DictReader(text.splitlines(keepends=True))] == RISKY[:-1]


@given(st.text(alphabet="'=+-#01.E a\"", max_size=6))
def test_marking_an_id_can_be_undone(name):
    assert unprotect(protect(name)) == name


def test_a_workbook_has_a_drop_down_a_note_and_no_formula(tmp_path):
    formats.write_worklist(worklist(RISKY)[1], tmp_path / "w.xlsx", note="SIMULATED")
    page, about = openpyxl.load_workbook(tmp_path / "w.xlsx").worksheets
    (allowed,) = page.data_validations.dataValidation
    assert (allowed.formula1, str(allowed.sqref)) == ('"pass,fail"', f"E2:E{len(RISKY)}")
    assert not allowed.showErrorMessage  # which would turn away NEG and POS
    assert {cell.data_type for cell in page["C"]} == {"s"}
    assert about["A1"].value == "SIMULATED"


def test_a_json_worklist_filled_in_is_a_results_file(tmp_path):
    graph, queries = worklist(RISKY)
    path = tmp_path / "w.json"
    formats.write_worklist(queries, path, note="SIMULATED")
    document = json.loads(path.read_text())
    document["worklist"][3]["result"] = "fail"
    path.write_text(json.dumps(document))
    (answer,) = formats.read_results(path, graph, TAG).answers
    assert (answer.edge, answer.realized, document["note"]) == (3, False, "SIMULATED")


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("ids", [RISKY, ["a"]])
def test_an_untouched_worklist_holds_no_results(tmp_path, ending, ids):
    graph, queries = worklist(ids)
    formats.write_worklist(queries, tmp_path / f"w{ending}", note="Spring")
    assert formats.read_results(tmp_path / f"w{ending}", graph, TAG).answers == []


def test_ids_survive_a_real_spreadsheet_program(tmp_path):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")

    def convert(kind, folder, *paths):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder]
        subprocess.run([*command, *paths], check=True, capture_output=True, timeout=120)

    graph, queries = worklist(RISKY)
    formats.write_worklist(queries, tmp_path / "text.csv")
    formats.write_worklist(queries, tmp_path / "book.xlsx")
    convert("xlsx", tmp_path / "out", tmp_path / "text.csv", tmp_path / "book.xlsx")
    books = sorted((tmp_path / "out").iterdir())
    for path in books:
        book = openpyxl.load_workbook(path)
        assert {cell.data_type for column in book.active["C:D"] for cell in column} <= {"s", "n"}
        for cell in book.active["E"][1:]:
            cell.value = "pass"
        book.save(path)
    convert("csv:Text - txt - csv (StarCalc):59,34,76", tmp_path / "out", *books)

    saved = sorted((tmp_path / "out").iterdir())
    assert len(saved) == 4
    for path in saved:
        assert formats.read_graph(path).ids == graph.ids, path.name
        answers = formats.read_results(path, graph, TAG).answers
        assert [answer.edge for answer in answers] == list(range(graph.edge_count))


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_graph_reads_back_the_same(tmp_path, ending):
    given = nx.path_graph([*RISKY, "\x1b[31mred", "source", "#N/A"])
    given.add_edge("007", "Zoë", p=0.1 + 0.2 - 0.05, weight=-1234.567, result="fail")
    given.add_node("alone")
    formats.write_graph(from_networkx(given), tmp_path / f"g{ending}")
    assert facts(formats.read_graph(tmp_path / f"g{ending}")) == facts(from_networkx(given))


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_pool_reads_back_the_same(tmp_path, read, ending):
    pool = read(
        "donor,paired_recipient,recipient,recipient_pra,p,score,result\n"
        "1,A,B,0.9,0.5,0,pass\n2,A,B,0.9,,2.5,\n007,,A,,,,\nx,,,,,,\ny,C,,,,,\n,,D,0.25,,,\n"
    )
    formats.write_graph(pool, tmp_path / f"g{ending}")
    assert facts(formats.read_graph(tmp_path / f"g{ending}")) == facts(pool)


def test_a_dash_is_standard_output(capfd):
    formats.write_graph(worklist(["Zoë", "007"])[0], "-")
    assert capfd.readouterr().out == "source,target\nZoë,'007\n"


@pytest.mark.parametrize(
    ("name", "cause"), [("no/w.csv", "no folder"), ("w.xls", "End the name"), ("", "is a folder")]
)
def test_a_place_that_cannot_be_written_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        formats.write_table(["a"], [], tmp_path / name)


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(saved, monkeypatch):
    def full_disk(_descriptor):
        raise OSError(28, "No space left on device")

    path = saved("old", "w.csv")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OrchestratorError, match="No space left"):
        formats.write_table(["a"], [], path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]
