import bz2
import csv
import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest

from orchestrator.formats import read_graph
from orchestrator.graph.swaps import two_way_swaps
from orchestrator.problems import make_solver
from orchestrator.settings import Settings
from tests.formats.facts import donors, edges, facts, pra


def test_every_file_gives_its_published_figures(data):
    rows = list(csv.DictReader((data / "expected.csv").read_text().splitlines()))
    found, expected = {}, {}
    for row in rows:
        read = read_graph(data / row["file"])
        graph = two_way_swaps(read)
        matching = make_solver(graph, Settings()).best(np.ones(graph.edge_count, dtype=bool))
        arcs = read.edge_count if read.pool else ""
        found[row["file"]] = str(graph.edge_count), str(len(matching)), str(arcs)
        expected[row["file"]] = row["edges"], row["maximum_matching"], row["arcs"]
    assert rows
    assert found == expected


@pytest.mark.parametrize("name", ["00036-00000011.wmd", "00036-00000100.wmd"])
def test_both_preflib_forms_give_the_same_ids(data, name):
    new, old = read_graph(data / "preflib" / name), read_graph(data / "preflib-old" / name)
    assert (new.ids, edges(new), donors(new)) == (old.ids, edges(old), donors(old))


def test_a_dat_file_gives_the_pra_of_pairs_but_not_of_altruists(data):
    found = pra(read_graph(data / "preflib/00036-00000011.wmd"))
    assert (found["1"], found["2"], found["altruist:17"]) == (0.5875, 0.9, None)


def test_a_dat_file_of_another_pool_is_refused(data, saved, refusal):
    saved((data / "preflib/00036-00000001.dat").read_bytes(), "input.dat")
    assert "does not list the pairs" in refusal((data / "preflib/00036-00000011.wmd").read_bytes())


def test_a_pool_without_dummy_arcs_keeps_its_altruists(data):
    pool = read_graph(data / "preflib-old/sparse_128_19_1.wmd")
    assert (pool.edge_count, pool.pool.altruist.sum()) == (1101, 19)


@pytest.mark.parametrize("name", ["uk-50.v2.json", "uk-50.xml", "uk-50.yaml"])
def test_every_kep_form_holds_the_same_pool(data, name):
    first, other = read_graph(data / "uk/uk-50.json"), read_graph(data / "uk" / name)
    assert (edges(other), donors(other)) == (edges(first), donors(first))
    if name != "uk-50.xml":
        assert pra(other) == pytest.approx(pra(first))


def test_kidney_solver_altruists_cannot_clash_with_pairs(data):
    paired = donors(read_graph(data / "kidney_solver/MD-00001-00000100.input"))
    assert (len(paired), paired["0"], paired["ndd0"]) == (70, "0", "altruist:ndd0")


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inner", content)
    return stream.getvalue()


SMALL = [
    "graphs/games120.col",
    "graphs/got-network.graphml",
    "graphs/karate.gml",
    "graphs/karate.mtx",
    "preflib-old/00036-00000011.wmd",
    "preflib/00036-00000011.wmd",
    "kidney_solver/MD-00001-00000100.input",
    "uk/uk-50.json",
    "uk/uk-50.xml",
    "uk/uk-50.yaml",
]


@pytest.mark.parametrize("name", SMALL)
def test_a_format_is_known_without_its_name_however_it_is_saved(data, read, name):
    content = (data / name).read_bytes()
    expected = facts(read(content))
    for change in (
        gzip.compress,
        bz2.compress,
        lzma.compress,
        zipped,
        lambda raw: raw.decode().replace("\n", "\r\n").encode("utf-16"),
        lambda raw: b"\n" + raw + b"\n\n \n",
    ):
        assert facts(read(change(content))) == expected


@pytest.mark.parametrize("name", SMALL[:-1])
def test_a_file_that_was_cut_short_is_refused(data, refusal, name):
    content = (data / name).read_bytes()
    kept = content[: len(content) * 9 // 10]
    assert "input" in refusal(kept[: kept.rfind(b"\n") + 1] or kept)
