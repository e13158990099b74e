"""A pandas DataFrame is read as a file of its cells would be."""

import io
import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from orchestrator import spelling
from orchestrator.errors import InputError
from orchestrator.formats import read_frame, read_graph, read_results
from orchestrator.graph import Graph
from tests.formats.facts import donors, edges, facts

POOL = (
    "donor,paired_recipient,recipient,score,pra\n1,11,12,2.5,80\n2,12,11,3,5\n3,,11,,5\n4,13,,,\n"
)
GRAPH = "from,to,probability,crossmatch\na,b,0.1,NEG\nb,c,,T-/B+\nc,d,1,NA\n"
PATH = Graph.of(list("123"), [0, 1], [1, 2])


@pytest.fixture(autouse=True)
def keywords(flags):
    earlier = spelling.speller.set(spelling.as_keyword)
    yield
    spelling.speller.reset(earlier)


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def advice(attempt):
    """Each way on that a refusal names, as keywords."""
    with pytest.raises(InputError) as error:
        attempt()
    assert "--" not in str(error.value)
    ways = re.findall(r'\w+=(?:\{.*?\}|"[^"]*"|True)', str(error.value))
    return [eval(f"dict({way})") for way in ways]


@pytest.mark.parametrize("text", [POOL, GRAPH])
@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.convert_dtypes(),
        lambda table: table.astype(object),
        lambda table: table.astype("category"),
        lambda table: table.astype(dict.fromkeys(table.select_dtypes(float), np.float32)),
        lambda table: table.iloc[::-1],
        lambda table: table.set_index(table.columns[0]),
        lambda table: table.set_index(list(table.columns[:2])),
        lambda table: pd.concat([table, table]),
    ],
)
def test_a_frame_reads_as_its_file(read, text, change):
    assert facts(read_graph(change(frame(text)))) == facts(read(text))


@pytest.mark.parametrize("orient", ["columns", "index", "records", "split", "table"])
def test_a_frame_saved_as_json_reads_the_same(read, orient):
    assert facts(read(frame(POOL).to_json(orient=orient))) == facts(read(POOL))


def test_integer_ids_in_a_column_with_gaps_stay_integers():
    assert donors(read_frame(frame(POOL))) == {"1": "11", "2": "12", "3": "altruist:3", "4": "13"}


@pytest.mark.parametrize("graph", [nx.path_graph(4), nx.path_graph("abc"), nx.path_graph(7)])
@pytest.mark.parametrize(
    "convert",
    [nx.to_pandas_edgelist, nx.to_pandas_adjacency, lambda g: pd.DataFrame(list(g.edges))],
)
def test_the_frames_that_networkx_makes_are_read(graph, convert):
    assert set(edges(read_frame(convert(graph)))) == {(str(u), str(v)) for u, v in graph.edges}


def test_a_fault_is_named_by_its_rows_label():
    with pytest.raises(InputError, match="The DataFrame, row 7: the target is missing"):
        read_frame(pd.DataFrame({"source": [1, 2], "target": [2, None]}, index=[3, 7]))


def test_a_number_that_may_be_a_label_or_a_position_is_refused():
    table = pd.DataFrame([("x", "a", "b"), ("y", "b", "c")])
    with pytest.raises(InputError, match="label, or its position"):
        read_graph(table, columns={"source": 1, "target": 2})
    assert read_graph(table, columns={"source": 2, "target": 3}).ids == ("a", "b", "c")


def test_advice_is_spelt_as_keywords_that_work():
    table = frame("source,target,result,B cell\na,b,pass,POS\n")
    counts, does_not = advice(lambda: read_graph(table))
    assert [read_graph(table, **way).known[0] for way in (counts, does_not)] == [3, 2]
    table = frame("source,target\na,b\n,c\n")
    (filled,) = advice(lambda: read_graph(table))
    assert set(edges(read_graph(table, **filled))) == {("a", "b"), ("a", "c")}


def test_a_frame_of_results_reads_as_its_file(saved):
    text = "source,target,result\n1,2,1\n3,2,0\n,,\n"
    for results in read_results(frame(text), PATH, "Q"), read_results(saved(text), PATH, "Q"):
        assert [(one.edge, one.realized) for one in results.answers] == [(0, True), (1, False)]


def test_an_unread_failure_in_a_frame_of_results_is_refused():
    table = frame("source,target,crossmatch,B cell\n1,2,NEG,POS\n")
    counts, _ = advice(lambda: read_results(table, PATH, "Q"))
    assert not read_results(table, PATH, "Q", **counts).answers[0].realized


def test_pandas_is_not_imported():
    code = "import sys, orchestrator.formats; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
