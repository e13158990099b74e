"""Worklists that a release handed out are still taken. Change none of the files in worklists/.

worklists/N has those of the frozen store of format N, as that release wrote them. Every second row
was then answered, with pass and fail by turns. The store of format 1 has no campaign of swaps, so
one lies beside its worklists as a bundle.
"""

import json
import shutil
from pathlib import Path

import pytest

from orchestrator import Campaign, open_store
from tests.frozen.stores import frozen_store

FILES = Path(__file__).with_name("worklists")
CAMPAIGNS = {1: ("weights", "exchange", "swaps"), 2: ("spring", "swaps", "hiring")}


@pytest.mark.parametrize("version", CAMPAIGNS)
def test_half_answered_worklists_are_recorded_and_the_campaigns_go_on(
    version, store_location, cli, request
):
    server = request.getfixturevalue("neo4j_server") if "://" in store_location else None
    at = ("--store", frozen_store(version, store_location, server))
    shutil.copytree(FILES / str(version), ".", dirs_exist_ok=True)
    if version == 1:
        cli("import", "swaps.jsonl", *at)

    for name in CAMPAIGNS[version]:
        head = cli.json("status", name, *at)["head"]
        rows = json.loads(Path(f"{name}.json").read_text())["worklist"]
        labels = {"pass": "realized", "fail": "unrealized"}
        answered = [[x["source"], x["target"], labels[x["result"]]] for x in rows[0::2]]
        for ending in "csv", "json":
            changes = cli.json("record", name, f"{name}.{ending}", "--dry-run", *at)["changes"]
            assert sorted(changes) == sorted(answered)
        assert sorted(cli.json("record", name, f"{name}.xlsx", *at)["changes"]) == sorted(answered)

        # Its results are recorded, so the old list may be written over.
        rest = cli.json("next", name, "--out", f"{name}.csv", *at)["worklist"]
        assert [row["query"] for row in rest] == [row["query"] for row in rows[1::2]]
        assert not list(Path().glob("*.kept-*"))

        with open_store(store_location) as store:
            assert Campaign.open(store, name).run(lambda query: True)["state"] == "finished"
        cli("audit", name, "--expect", head, *at)
