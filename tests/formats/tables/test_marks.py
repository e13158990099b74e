"""Struck-out, hidden and merged cells, as openpyxl writes them and as LibreOffice saves them."""

import pytest

from orchestrator.errors import InputError
from orchestrator.formats import read_graph, read_results
from orchestrator.graph import Graph
from tests.formats import books
from tests.formats.books import hide_row, merge, save_book, strike

GRAPH = Graph.of(["a", "b", "c", "d"], [0, 1, 2], [1, 2, 3])
RESULTS = "source,target,crossmatch,note\na,b,NEG,seen\nb,c,NEG\nc,d,,\n"
POOL = "donor,paired_recipient,recipient,note\nD1a,R1,R2,seen\nD1b,,R3\nD2,R2,R1\nD3,R3,\n"
OWNER = merge("B2:B3")

REFUSED_RESULTS = {
    '"NEG" in C2 is struck out': [strike("C2")],
    '"NEG" in C3 is struck out': [books.strike_part("C3")],
    "A2 is struck out": [strike("A2")],
    "C1 is struck out": [strike("C1")],
    "C3 is in a hidden row": [hide_row(3)],
    "C2 is in a hidden row": [books.arrows, hide_row(2)],
    "row 2: .* hidden row": [books.filter_by("a", "c"), hide_row(2)],
    "C2 is in a hidden column": [books.hide_column("C")],
    "C3 is merged with that of another edge": [merge("C2:C3")],
    "comment on C2": [books.comment("C2", "Lab: repeat was positive")],
}
READ_RESULTS = {
    "": [strike("D2"), strike("A4"), hide_row(4), books.hide_column("A")],
    "a filter hides (row 2)": [books.filter_by("b", "c")],
    "a filter hides (rows 3, 4)": [books.filter_by("a", in_table=True)],
}
REFUSED_POOLS = {
    "A4 is struck out": [OWNER, strike("A4")],
    "B3 is struck out": [OWNER, strike("B2")],
}
READ_POOLS = {
    " ": [OWNER, strike("D2")],
    "read the hidden rows too (row 4)": [OWNER, hide_row(4)],
    "a filter hides (row 5)": [OWNER, books.filter_by("D1a", "D1b", "D2")],
}


@pytest.fixture(scope="module", params=["openpyxl", "LibreOffice"])
def book(request, tmp_path_factory):
    """The workbook of each case above, by what is to be said of it."""
    folder = tmp_path_factory.mktemp("books")
    cases = {said: (RESULTS, marks) for said, marks in (REFUSED_RESULTS | READ_RESULTS).items()}
    cases |= {said: (POOL, marks) for said, marks in (REFUSED_POOLS | READ_POOLS).items()}
    paths = [
        save_book(folder / f"{number}.xlsx", *marks, Table=text)
        for number, (text, marks) in enumerate(cases.values())
    ]
    if request.param == "LibreOffice":
        paths = books.saved_by_libreoffice(paths, folder / "saved")
    return dict(zip(cases, paths, strict=True))


@pytest.mark.parametrize("cause", REFUSED_RESULTS)
def test_a_result_that_may_have_been_taken_back_is_refused_by_name(book, cause):
    with pytest.raises(InputError, match=cause):
        read_results(book[cause], GRAPH, "QBCDFG")


@pytest.mark.parametrize("warning", READ_RESULTS)
def test_filters_and_marks_on_other_cells_leave_the_results_as_they_are(book, warning, caplog):
    answers = read_results(book[warning], GRAPH, "QBCDFG").answers
    assert [(answer.edge, answer.realized) for answer in answers] == [(0, True), (1, True)]
    assert warning in caplog.text if warning else not caplog.text


@pytest.mark.parametrize("cause", REFUSED_POOLS)
def test_a_struck_out_row_of_a_pool_is_refused(book, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(book[cause])


@pytest.mark.parametrize("warning", READ_POOLS)
def test_a_merged_recipient_has_both_donors_and_hidden_rows_are_named(book, warning, caplog):
    pool = read_graph(book[warning])
    assert (pool.vertex_count, pool.edge_count, pool.pool.altruist.any()) == (3, 3, False)
    assert warning in caplog.text


def test_a_merged_title_is_no_header_and_no_edge(tmp_path):
    path = save_book(tmp_path / "a.xlsx", merge("A1:B2"), Table="source\n\nsource,target\na,b\n")
    assert read_graph(path).ids == ("a", "b")


def test_a_result_that_is_merged_across_two_tests_is_not_a_pass_of_both(tmp_path):
    path = save_book(tmp_path / "a.xlsx", merge("C2:D2"), Table="source,target,T,B\na,b,NEG\n")
    assert not read_results(path, GRAPH, "QBCDFG", columns={"crossmatch": ["T", "B"]}).answers


def test_a_merged_cell_that_hides_another_text_is_refused(tmp_path):
    def keep_the_text(page):
        page.merged_cells.add("C2:D2")

    path = save_book(tmp_path / "a.xlsx", keep_the_text, Table="source,target,T,B\na,b,NEG,POS\n")
    with pytest.raises(InputError, match="hides another text in D2"):
        read_results(path, GRAPH, "QBCDFG", columns={"crossmatch": ["T", "B"]})


def test_a_known_result_in_a_hidden_row_of_a_graph_is_refused(tmp_path):
    with pytest.raises(InputError, match="hidden row"):
        read_graph(save_book(tmp_path / "a.xlsx", hide_row(2), Table=RESULTS))
