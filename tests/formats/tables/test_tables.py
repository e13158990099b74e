"""Edge tables as people save them."""

import datetime
import io
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.errors import InputError
from orchestrator.formats import graph_from_rows, read_graph
from orchestrator.formats.files.source import Source
from orchestrator.formats.graphs.edge_table import graph_columns, graph_from_table
from orchestrator.formats.tables.reader import read_table
from tests.formats.facts import edges, workbook

CLEAN = "source,target,p,weight\nAnna,Zoë,0.5,1250.5\nZoë,007,0.07,2\n"
EDGES = {("Anna", "Zoë"): (0.5, 1250.5, 0), ("Zoë", "007"): (0.07, 2.0, 0)}
ROWS = [["Anna", "Zoë", 0.5, 1250.5], ["Zoë", "007", 0.07, 2]]
HEADER = ["source", "target", "p", "weight"]

SAVED = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "bars": CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted decimal comma": CLEAN.replace("0.5,1250.5", '"0,5","1.250,5"'),
    "grouped thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "percent": CLEAN.replace("0.5,", "50%,").replace("0.07", "7 %"),
    "percent in the header": "source,target,p (%),weight\nAnna,Zoë,50,1250.5\nZoë,007,7,2\n",
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,\n \n\n"),
    "title": "Pairs from May, to be tested\n\n" + CLEAN,
    "title like YAML": "Edges: 2\n" + CLEAN,
    "comments": "# made today\n" + CLEAN + "# the end, at last\n",
    "commented header": "# " + CLEAN,
    "no header": CLEAN.partition("\n")[2],
    "repeated header": CLEAN.replace("Zoë,007", "source,target,p,weight\nZoë,007"),
    "other names": CLEAN.replace("source,target,p,weight", "From,TO,Probability,Score"),
    "stray spaces": CLEAN.replace(",", " ,\xa0").replace("\n", " \n"),
    "padded quotes": CLEAN.replace("Anna,Zoë", '"Anna" , "Zoë" '),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "extra columns": ',weight,x,target,source,p\n0,1250.5,"a,\nb",Zoë,Anna,.5\n1,2,,007,Zoë,7e-2',
    "marked ids": CLEAN.replace("007", "'007"),
    "ids as constants": CLEAN.replace("007", '="007"'),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_as_people_save_it_gives_the_clean_result(read, name):
    assert edges(read(SAVED[name])) == EDGES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("just some words\n.\n", "line"),
        ("source,target\na,b\nc,\n", "line 3: the target is missing"),
        ("source,target,p\na,b,0,5\n", 'line 2: "5" stands beyond'),
        ("source,target,p\na,b,0\n", "line 2: p is 0."),
        ("source,target,p\na,b,1\n\nb,c,50\n", "line 4: p is 50."),
        ("source,target,p\na,b,nan\n", 'line 2: p is "nan"'),
        ("source,target,weight\na,b,inf\n", 'line 2: weight is "inf"'),
        ("source,target,weight\na,b,1e999\n", "line 2: the weight is not a finite"),
        ("source,target,weight\na,b,1_0\n", "not a number"),
        ("source;target;weight\na;b;1.234\n", "may mean 1.234 or 1234"),
        ('source,target,weight\na,b,"1,234"\n', "may mean 1.234 or 1234"),
        ("source,target,p\na,b,0.5\nc,d,1\nb,a,0.6\n", "line 4: the edge"),
        ("source,target,p\na,b,0.5\nc,d,1\nb,a,0.6\n", "p 0.6, but 0.5 at line 2"),
        ("source,target,result\na,b,pass\nb,a,fail\n", "result fail, but pass at line 2"),
        ("source,target,result\na,b,positive\n", "positive crossmatch is a failed edge"),
        ("source,target,p,p\na,b,1,1\n", "could each be the p"),
        ('source,target\na,"b\nc,d\n', "line 2: a quote"),
        ("left,right\n1,2\n", '"left", "right"'),
        ("mentor,mentee\nAnna,Bob\n", "may be a header or an edge"),
        ("1,2,0.5\n2,3,0.25\n", "--column p=3 or --column weight=3"),
        ("0,1,1\n1,0,1\n1,1,0\n", "adjacency matrix"),
        ("1 2\n2 3\n4\n", "line 3"),
        ("donor,recipient\n1,2\n2,1\n", "paired_recipient"),
        ("source,target\n1.23457E+11,2\n", "line 2: the source is"),
        ("source,target\na,b\nb,#REF!\n", "line 3: the target is"),
        ("source,target\nЮлия,Петя\n".encode("cp1251"), "--encoding"),
        ("source,target\nMichał,Paweł\n".encode("cp1250"), "--encoding"),
        ("source,target\nZoë,".encode() + b"Ren\xe9\n", "--encoding"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"),
        (b"\x1f\x8b\x08\0\0", "cut short"),
        (b"PK\x03\x04junk", "cut short"),
    ],
)
def test_a_bad_or_ambiguous_table_is_refused_with_its_cause(refusal, content, cause):
    assert cause in refusal(content)


def test_loops_and_duplicates_are_counted_in_one_warning(read, caplog):
    graph = read("source,target,p,weight\na,a,,\na,b,,3\nb,a,0.5,\na,b,0.5,3\nc,c,,\n")
    assert (graph.ids, edges(graph)) == (("a", "b", "c"), {("a", "b"): (0.5, 3, 0)})
    assert len(caplog.messages) == 1
    assert "dropped 2 loops and merged 2 duplicate edges" in caplog.text


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN.encode("cp1252"), '"Zoë" in line 2'),
        ("source,target,likelihood\na,b,0.5\n", 'left out "likelihood"'),
        ("source,target\nAnna,Bob\nanna,Carl\n", '"Anna" and "anna" are two vertices'),
        ("source,target\n1,2\n3,NaN\n", 'every id is a number but "NaN"'),
        ("4 3\n1 2\n2 3\n1 4\n", "line 1 was read as an edge"),
        ("1 2 5\n2 3 6\n", "read as source,target,weight"),
    ],
)
def test_a_reading_that_might_surprise_is_announced(read, caplog, content, warning):
    read(content)
    assert warning in caplog.text


def test_other_numbers_show_what_a_lone_separator_means(read):
    assert read("source;target;p;weight\na;b;0,5;1.234\n").weight[0] == 1234
    assert read("source;target;p;weight\na;b;0,5;1,234\n").weight[0] == 1.234
    assert read("source\ttarget\tp\tweight\na\tb\t0,5\t1.234\n").weight[0] == 1234
    assert read("source,target,weight\na,b,1.234\n").weight[0] == 1.234


@pytest.mark.parametrize("content", ["1,2\n3,4\n", "a b\nc d\n", "P1;P2\nP3;P4", "Ann,Bo\nBo,Cy\n"])
def test_a_first_row_that_is_like_the_others_is_an_edge(read, content):
    assert read(content).edge_count == 2


def test_ids_keep_signs_that_also_start_comments(read):
    assert read("source,target\n#1,#2\n%x,'t Hooft\n").ids == ("#1", "#2", "%x", "'t Hooft")


def test_options_name_the_columns_and_the_encoding(read):
    content = "A list\nmentor;mentee;odds;p\nЮлия;Петя;0,5;x\n".encode("cp1251")
    columns = {"source": "Mentor", "target": "mentee", "p": "odds"}
    assert edges(read(content, columns=columns, encoding="cp1251")) == {
        ("Юлия", "Петя"): (0.5, None, 0)
    }
    assert edges(read("1,2,0.5\n", columns={"p": "3"})) == {("1", "2"): (0.5, None, 0)}
    assert read("Ann,Bo\nCy,Di\n", columns={"source": "1", "target": "2"}).edge_count == 2
    assert edges(read("source,target,value\na,b,x\n", columns={"weight": "-"})) == {
        ("a", "b"): (None, None, 0)
    }


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"colour": "p"}}, "is not a role"),
        ({"columns": {"p": "odds"}}, 'no column "odds"'),
        ({"columns": {"source": "left"}}, 'no column "left"'),
        ({"columns": {"source": "p", "target": "p"}}, "two roles"),
        ({"encoding": "klingon"}, "not an encoding"),
        ({"encoding": "ascii"}, "line 2: this is not ascii"),
        ({"sheet": "One"}, "Leave out --sheet"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(refusal, options, cause):
    assert cause in refusal(CLEAN, **options)


def test_known_results_come_with_the_graph(read):
    assert read("source,target,result\na,b,pass\nb,c,\nc,d,0\n").known.tolist() == [2, 0, 3]
    assert read("source,target,crossmatch\na,b,positive\nb,c,neg\n").known.tolist() == [3, 2]


def test_a_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert edges(read_graph("-")) == EDGES


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_graph(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_graph(tmp_path)


def test_a_workbook_is_searched_for_its_table(tmp_path):
    rows = [["Spring"], [], [None, *HEADER], *([None, *row, "remark"] for row in ROWS)]
    assert edges(read_graph(workbook(tmp_path / "a.xlsx", Notes=[["Hello"]], Pairs=rows))) == EDGES


def test_two_sheets_with_a_table_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", May=[HEADER, ROWS[0]], June=[HEADER, *ROWS])
    with pytest.raises(InputError, match=r'"May", "June".*--sheet'):
        read_graph(path)
    assert edges(read_graph(path, sheet="june")) == EDGES


@pytest.mark.parametrize(
    "row", [[datetime.date(2026, 1, 2), "b"], ["=A1", "b"], ["a", "b", "=1/2"]]
)
def test_a_cell_that_lost_what_was_typed_is_refused(tmp_path, row):
    with pytest.raises(InputError, match="row 2"):
        read_graph(workbook(tmp_path / "a.xlsx", Pairs=[HEADER, row]))


def test_rows_from_a_database_keep_their_values():
    graph = graph_from_rows(
        ["source", "target", "r.p", "result"],
        [(1, "'007", 0.5, True), (2.0, 1, None, None)],
        origin="the query",
    )
    assert edges(graph) == {("1", "'007"): (0.5, None, 2), ("2", "1"): (None, None, 0)}


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        (["source", "target"], ({"id": 1}, 2), "row 1: source is a dict"),
        (["source", "target"], (1, None), "row 1: the target is missing"),
        (["a.id", "b.id"], (1, 2), "--column"),
    ],
)
def test_rows_that_are_not_edges_are_refused(header, row, cause):
    with pytest.raises(InputError, match=cause):
        graph_from_rows(header, [row], origin="the query")


PIECES = [
    "source",
    "target",
    "p",
    "donor",
    "recipient",
    "a",
    "1",
    "0.5",
    "pass",
    "é",
    *',;\t "#%\n\n\n',
]


@given(st.lists(st.sampled_from(PIECES), max_size=30))
def test_any_text_gives_a_graph_without_loops_or_a_message(pieces):
    wanted = graph_columns(None)
    try:
        graph = graph_from_table(read_table(Source("t", "".join(pieces).encode()), wanted), wanted)
    except InputError as error:
        assert str(error).startswith("t")
    else:
        assert (graph.source != graph.target).all()
