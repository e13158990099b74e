"""What release 1.1.0 stored opens whole. Change neither these tests nor the files in format_2/.

Each store holds six campaigns in mid-round, and expected.json is what that release said of them.

    weights  begun in format 1, and then upgraded
    spring   an exchange with attributes, a commitment, a retest, a decline and an update
    summer   begun from spring, with a bridge donor, unlimited chains and `lookahead`
    ranked   six ranked levels
    swaps    two-way swaps with their donors, and a broken commitment
    hiring   two sides, with a capacity that has changed
"""

import json
from pathlib import Path

import pytest

from orchestrator import Campaign, open_store
from tests.commands import Cli
from tests.frozen.stores import frozen_store
from tests.frozen.test_format_1 import holds

FILES = Path(__file__).with_name("format_2")
EXPECTED = json.loads((FILES / "expected.json").read_text())
cli = Cli()


def open_audit_and_finish(location):
    at = ("--store", location)
    assert cli.json("explain", "spring", "R-ZWHQ", *at)["vertex"] == "R1"  # a report's pseudonym
    for name, documents in EXPECTED.items():
        for command, document in documents.items():
            assert holds(cli.json(command, name, *at), document), (name, command)
        head = documents["status"]["head"]
        cli("audit", name, "--expect", head, *at)

        with open_store(location) as store:
            campaign = Campaign.open(store, name)
            while queries := campaign.next_round():
                campaign.record({query: place % 3 > 0 for place, query in enumerate(queries, 1)})
        after = cli.json("audit", name, "--expect", head, *at)["status"]
        assert after["state"] == "finished"
        assert after["value"] == pytest.approx(after["upper_bound"])


def test_the_store_opens_passes_its_audit_and_finishes(store_location, request):
    server = request.getfixturevalue("neo4j_server") if "://" in store_location else None
    open_audit_and_finish(frozen_store(2, store_location, server))


def test_the_bundles_import_and_finish(store_location):
    for name, documents in EXPECTED.items():
        head = documents["status"]["head"]
        cli("import", FILES / f"{name}.jsonl", "--expect", head, "--store", store_location)
    open_audit_and_finish(store_location)
