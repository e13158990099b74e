"""Files that would take all the memory, or reach beyond themselves."""

import gzip
import io
import tracemalloc
import zipfile

import pytest

from orchestrator.formats.files.source import MAX_BYTES, MIB

BILLION = 1_000_000_000
LAUGHS = "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]\n" for n in range(12))
ENTITIES = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(12))

HUGE = {
    "dimacs": f"p edge {BILLION} 1\ne 1 2\n",
    "matrix": f"%%MatrixMarket matrix coordinate pattern general\n{BILLION} {BILLION} 1\n1 2\n",
    "wmd": f"# NUMBER ALTERNATIVES: {BILLION}\n1,2,1\n",
    "old wmd": f"{BILLION},1\n1,Pair 1\n",
    "kidney_solver": f"{BILLION} 1\n0 1 1\n-1 -1 -1\n",
    "edges": f"p edge 2 {BILLION}\ne 1 2\n",
    "id": "source,target\na," + "b" * 1001,
    "json nesting": "[" * 100_000,
    "json nesting that parses": "[" * 200 + "]" * 200,
    "yaml nesting": "donors: " + "[" * 5_000,
    "xml nesting": "<data>" * 100_000,
    "gml nesting": "graph [ " * 100_000,
    "yaml aliases": "schema: 1\na0: &a0 [x]\n" + LAUGHS,
}


def with_peak(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", HUGE)
def test_what_is_over_a_limit_is_refused_in_little_memory(refusal, name):
    message, peak = with_peak(lambda: refusal(HUGE[name]))
    assert "limit" in message
    assert len(message) < 400
    assert peak < 20 * MIB


@pytest.mark.parametrize(
    ("unit", "limit"),
    [(b"\0", 128), (b"1,2\n", 128), (b"x" * 63 + b"\n", 512)],
    ids=["no lines", "many lines", "table"],
)
def test_a_compressed_bomb_is_measured_and_not_kept(refusal, unit, limit):
    bomb = gzip.compress(unit * (MIB // len(unit))) * (limit + 1)
    message, peak = with_peak(lambda: refusal(bomb))
    assert f"limit of {limit} MiB" in message
    assert peak < MAX_BYTES / 4


def test_a_workbook_is_refused_by_the_sizes_that_it_states(refusal):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = BILLION
    assert "limit" in refusal(stream.getvalue())


def test_xml_entities_are_neither_multiplied_nor_fetched(refusal, saved):
    private = saved("private", "private.txt")
    for declared in f'<!ENTITY a0 "x">{ENTITIES}', f'<!ENTITY a12 SYSTEM "{private.as_uri()}">':
        assert "entities" in refusal(f"<!DOCTYPE data [{declared}]><data>&a12;</data>")


def test_a_yaml_tag_runs_nothing(read, tmp_path):
    made = tmp_path / "made"
    pool = read(f"schema: 1\nx: !!python/object/apply:os.mkdir ['{made}']\ndonors: {{}}\n")
    assert (pool.vertex_count, made.exists()) == (0, False)


def test_a_tuple_that_never_ends_is_refused_without_trying_every_split(refusal):
    assert "line 1" in refusal("(" + "a, " * 200)


def test_a_message_never_carries_a_terminal_escape(refusal):
    assert "\x1b" not in refusal("source,target,p\na,b,\x1b[2J\n")
