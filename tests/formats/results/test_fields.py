"""In any format, an edge that one field passes and another fails is never read as passed."""

import json

import networkx as nx
import pytest
import yaml

from orchestrator.errors import InputError
from orchestrator.formats import graph_from_rows, read_digraph
from orchestrator.graph import Label
from tests.formats.facts import from_networkx

ENDS = {"source": "a", "target": "b"}
NODES = [{"id": "a"}, {"id": "b"}]


def kep(fields):
    return {"data": {"D": {"sources": ["a"], "matches": [{"recipient": "b", **fields}]}}}


def tags(pairs):
    return "".join(
        f"<{name}>{tags(value.items()) if isinstance(value, dict) else value}</{name}>"
        for name, value in pairs
    )


def kep_xml(pairs):
    match = f"<matches><match><recipient>b</recipient>{tags(pairs)}</match></matches>"
    return f'<data><entry donor_id="D"><sources>a</sources>{match}</entry></data>'


def graphml(pairs):
    keys = (f'<key id="k{at}" attr.name="{name}"/>' for at, (name, _) in enumerate(pairs))
    data = (
        f'<data key="k{at}">{tags(value.items()) if isinstance(value, dict) else value}</data>'
        for at, (_, value) in enumerate(pairs)
    )
    edge = f'<edge source="a" target="b">{"".join(data)}</edge>'
    return f"<graphml>{''.join(keys)}<graph>{edge}</graph></graphml>"


def gml_values(pairs):
    return " ".join(
        f"{name} [ {gml_values(value.items())} ]"
        if isinstance(value, dict)
        else f'{name} "{value}"'
        for name, value in pairs
    )


def gml(pairs):
    return f"graph [ edge [ source 1 target 2 {gml_values(pairs)} ] ]"


def edge_list(pairs):
    return f"a b {{{', '.join(f'{name!r}: {value!r}' for name, value in pairs)}}}\n"


REPEATABLE = [kep_xml, graphml, gml, edge_list]
FILES = {
    **{write.__name__: lambda fields, write=write: write(fields.items()) for write in REPEATABLE},
    "kep json": lambda fields: json.dumps(kep(fields)),
    "kep yaml": lambda fields: yaml.dump(kep(fields)),
    "node-link": lambda fields: json.dumps({"nodes": NODES, "links": [ENDS | fields]}),
    "yaml": lambda fields: yaml.dump({"edges": [ENDS | fields]}),
    "json lines": lambda fields: json.dumps(ENDS | fields),
}
OBJECTS = {
    "networkx": lambda fields: from_networkx(nx.Graph([("a", "b", fields)])),
    "digraph": lambda fields: read_digraph(nx.DiGraph([("a", "b", fields)])),
    "rows": lambda fields: graph_from_rows(
        [f"r.{name}" for name in ENDS | fields], [list((ENDS | fields).values())], origin="rows"
    ),
}
FAILURES = [
    {"crossmatch": "POS"},
    {"Crossmatch": "T-/B+"},
    {"outcome": "fail"},
    {"B_cell": "weak pos"},
    {"FCXM": "positive"},
    {"compatible": False},
    {"dsa": True},
    {"note": "repeat crossmatch positive"},
    {"lab": {"status": "fail"}},
    {"lab": {"passed": False}},
]


@pytest.fixture(params=[*FILES, *OBJECTS])
def label(request, read):
    """The label of one edge with these fields, in one of the formats."""
    if request.param in OBJECTS:
        return lambda fields: OBJECTS[request.param](fields).known[0]
    return lambda fields: read(FILES[request.param](fields)).known[0]


def test_a_pass_that_another_field_fails_is_refused(label):
    assert label({"result": "pass", "crossmatch": "NEG", "centre": "Leeds"}) == Label.REALIZED
    assert label({"crossmatch": "POS"}) == Label.UNREALIZED
    for failure in FAILURES:
        with pytest.raises(InputError):
            label({"result": "pass"} | failure)
            pytest.fail(f"{failure} was not seen")


def test_a_pass_waits_for_a_crossmatch_that_is_not_done(label):
    assert label({"result": "pass", "crossmatch": "not done"}) == Label.UNQUERIED


@pytest.mark.parametrize("write", REPEATABLE)
def test_a_field_given_twice_does_not_lose_its_failure(read, refusal, write):
    assert read(write([("result", "fail"), ("result", "pass")])).known[0] == Label.UNREALIZED
    content = write([("result", "pass"), ("result", "fail")])
    assert "--column result=result --column 'result=result 2'" in refusal(content)
    assert read(content, columns={"result": ["result", "result 2"]}).known[0] == Label.UNREALIZED


def test_a_pools_document_takes_the_reading_options(read, refusal):
    content = json.dumps(kep({"crossmatch": "NEG", "B cell": "weak pos"}))
    assert 'donor "D", match 1: "weak pos" stands in' in refusal(content)
    both = {"columns": {"crossmatch": ["crossmatch", "B cell"]}, "words": {"weak pos": "fail"}}
    assert read(content, **both).known[0] == Label.UNREALIZED
    assert read(content, ignore="B cell").known[0] == Label.REALIZED


@pytest.mark.parametrize("said", ["POS", {"b": "POS"}, [{"recipient": "b", "result": "fail"}]])
def test_a_donors_own_field_may_not_fail_a_pass(refusal, said):
    document = kep({"result": "pass"})
    document["data"]["D"]["crossmatch"] = said
    assert "goes against a pass" in refusal(json.dumps(document))


def test_a_chance_under_another_name_is_left_out_aloud(read, caplog):
    read(json.dumps(kep({"probability": 0.3})))
    assert 'left out "probability"' in caplog.text


def test_a_prediction_in_a_pools_document_is_not_a_pass(read, caplog):
    assert read(json.dumps(kep({"compatible": True}))).known[0] == Label.UNQUERIED
    assert '"compatible", which is not read' in caplog.text


@pytest.mark.parametrize(
    ("document", "name", "entry"),
    [
        (kep({"result": "pass"}), "failing_transplants", {"donor": "D", "recipient": "b"}),
        (kep({"result": "pass"}), "tests", {"donor": "D", "recipient": "b", "xm": "POS"}),
        ({"nodes": NODES, "links": [ENDS | {"result": "pass"}]}, "failed", ["b", "a"]),
    ],
)
def test_another_list_that_fails_a_pass_is_refused(read, refusal, document, name, entry):
    content = json.dumps(document | {name: [entry]})
    assert f"--ignore {name}" in refusal(content)
    assert read(content, ignore=name).known[0] == Label.REALIZED


def test_a_parallel_edge_may_not_fail_a_pass_but_an_arc_the_other_way_may():
    arcs = [("a", "b", {"result": "pass"}), ("b", "a", {"B cell": "POS"})]
    with pytest.raises(InputError, match="it has passed"):
        from_networkx(arcs)
    assert read_digraph(nx.DiGraph(arcs)).known.tolist() == [Label.REALIZED, Label.UNQUERIED]


def test_graphml_markup_on_an_edge_is_checked_too(refusal):
    content = graphml([("result", "pass")]).replace("<edge ", '<edge crossmatch="POS" ')
    assert "goes against a pass" in refusal(content)
