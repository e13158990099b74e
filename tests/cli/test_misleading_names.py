"""A name that promises something else than would be written is refused."""

import shutil

import pytest

from tests.commands import Cli

cli = Cli()


@pytest.fixture(autouse=True)
def started(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graph.csv").write_text("source,target\na,b\n")
    cli("start", "c", "graph.csv", "--p", 0.5)


@pytest.mark.parametrize("name", ["x.xlsx", "x.CSV", "x.html", "x.zip", "x.db"])
def test_a_bundle_is_not_written_under_another_formats_name(tmp_path, name):
    assert "Name it x.jsonl" in cli("export", "c", name, status=2).stderr
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize("name", ["x.xlsx", "x.pdf"])
def test_nor_is_a_report(tmp_path, name):
    assert "Name it x.html" in cli("audit", "c", "--html", name, status=2).stderr
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize("name", [":memory:", "file::memory:?cache=shared", "file:x?mode=memory"])
def test_a_store_in_memory_is_refused_and_makes_no_file(tmp_path, name):
    before = set(tmp_path.iterdir())
    done = cli("start", "d", "graph.csv", "--p", 0.5, "--store", name, status=2)
    assert "cannot be in memory" in done.stderr
    assert set(tmp_path.iterdir()) == before


def test_a_file_that_was_made_under_that_name_still_opens():
    shutil.copy("campaigns.db", ":memory:")
    assert "not in memory" in cli("status", "c", "--store", ":memory:").stderr
