"""What the kidney guide says is true."""

import shutil
from pathlib import Path

from tests.commands import Cli
from tests.guide import GUIDE, follow
from tests.test_docs import ROOT, blocks


def test_the_story_is_true_and_each_command_ends_with_the_next_step(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    cli = Cli()
    printed = follow(lambda *words: cli(*words).stdout)

    assert set("".join(blocks(GUIDE, "text")).splitlines()) <= set(printed["screen"])
    rows = (line.split() for line in printed["simulate"] if line.startswith("lookahead"))
    shares = {int(row[1]): float(row[6]) for row in rows}
    assert 0.8 < shares[40] < 0.9
    assert shares[60] > 0.95
    spring, summer = (cli.json("status", name) for name in ("spring", "summer"))
    assert (spring["state"], spring["rounds"]) == ("finished", 2)
    assert spring["committed"] == spring["value"] > 10
    assert (summer["from_head"], summer["vertices"]) == (spring["head"], 51 + 8 + 1 - 1)
    assert summer["withdrawn"] >= spring["value"] - 1
    assert 'id="one-more"' in Path("report.html").read_text()
