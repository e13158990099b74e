"""Random results in every shape: each reads as its clean form or is refused."""

import json
import random

import pytest

from orchestrator.errors import InputError
from orchestrator.formats import read_graph, read_results
from orchestrator.graph import Graph, Label
from tests.formats import books

TAG = "QBCDFG"
ENDS = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")]
GRAPH = Graph.of(list("abcde"), [0, 1, 2, 3], [1, 2, 3, 4])
SPELLINGS = {
    True: ["NEG", "negative", "-ve", "T-/B-", "T neg / B neg", "compatible", "clear"],
    False: ["POS", "Positive", "+ve", "T-/B+", "B pos", "incompatible", "weak pos"],
    None: ["", "not done", "pending"],
}
OWN_WORDS = {"clear": "pass", "weak pos": "fail"}
SECOND_NAMES = ["B cell crossmatch", "FCXM", "Flow", "repeat", "Lab 2", "crossmatch", "x", ""]
SHAPES = ["columns", "unread", "sheets", "other sheet", "struck", "hidden", "filter"]


def table(names, *columns):
    rows = [[*ends, *cells] for ends, *cells in zip(ENDS, *columns, strict=True)]
    return "\n".join(map(",".join, [["source", "target", *names], *rows]))


def write(shape, folder, chance, first, second):
    """A file, the options to read it with, and whether these take in the second test."""
    name, row = chance.choice(SECOND_NAMES), chance.randrange(2, 6)
    book, one = folder / "results.xlsx", table(["crossmatch"], first)
    if shape in ("columns", "unread"):
        text = table(["crossmatch", name], first, second)
        options = {"columns": {"crossmatch": chance.sample(["3", "4"], 2)}}
        options = options if shape == "columns" else {}
        kind, path = chance.choice(["xlsx", "csv", "json"]), folder / "results.txt"
        if kind == "xlsx":
            marks = [books.hide_column("D")] * (shape == "unread" and chance.random() < 0.5)
            return books.save_book(book, *marks, Lab=text), options, bool(options)
        if kind == "json" and name != "crossmatch":
            header, *rows = (line.split(",") for line in text.split("\n"))
            text = json.dumps([dict(zip(header, cells, strict=True)) for cells in rows])
        path.write_text(text)
        return path, options, bool(options)
    if shape == "sheets":
        books.save_book(book, T=one, B=table(["crossmatch"], second))
        return book, {"sheet": chance.sample(["T", "B"], 2)}, True
    if shape == "other sheet":
        state = books.hide_last_sheet(chance.choice(["visible", "hidden", "veryHidden"]))
        other = table([name], second).split("\n", chance.choice([0, 1]))[-1]
        return books.save_book(book, state, T=one, B=other), {"sheet": "T"}, False
    mark = {
        "struck": books.strike(f"{chance.choice('ABC')}{row}"),
        "hidden": books.hide_row(row),
        "filter": books.filter_by(*chance.sample("abcd", 2)),
    }[shape]
    return books.save_book(book, mark, Lab=one), {}, False


def as_results(path, **options):
    return {one.edge: one.realized for one in read_results(path, GRAPH, TAG, **options).answers}


def as_graph(path, **options):
    known = enumerate(read_graph(path, **options).known.tolist())
    return {edge: label == Label.REALIZED for edge, label in known if label != Label.UNQUERIED}


@pytest.mark.parametrize("shape", SHAPES)
def test_results_read_as_their_clean_form_or_are_refused_and_no_failure_passes(shape, tmp_path):
    chance, refused = random.Random(shape), []
    for _ in range(40):
        first, second = (chance.choices([True, False, None], [5, 1, 2], k=4) for _ in range(2))
        cells = [[chance.choice(SPELLINGS[one]) for one in test] for test in (first, second)]
        path, options, both = write(shape, tmp_path, chance, *cells)
        read = as_results if shape == "sheets" else chance.choice([as_results, as_graph])
        try:
            found = read(path, words=OWN_WORDS, **options)
        except InputError:
            refused.append(True)
            continue
        refused.append(False)
        tests = list(zip(first, second, strict=True) if both else zip(first))
        clean = {at: all(x) for at, x in enumerate(tests) if False in x or None not in x}
        assert found == clean, cells
        if shape in ("unread", "other sheet"):
            assert not any(found.get(edge) for edge in range(4) if second[edge] is False), cells
    assert not all(refused)
    assert any(refused) == (shape not in ("columns", "sheets", "filter"))
