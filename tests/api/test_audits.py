import dataclasses
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import orchestrator
from orchestrator import Campaign, CampaignNotFoundError, NameTakenError, OrchestratorError
from tests.commands import Cli


def edit(store, statement):
    with closing(sqlite3.connect(store.location)) as database, database:
        assert database.execute(statement).rowcount


def test_an_audit_and_an_explanation_have_the_keys_of_the_commands(waiting, embedded):
    at = ("--store", embedded.location)
    head = waiting.status()["head"]
    typed = Cli().json("audit", "c", "--expect", head, *at)
    assert dataclasses.asdict(waiting.audit(Path("r.html"), expect=head)) == typed
    assert "<html" in Path("r.html").read_text("utf-8")
    why = waiting.explain("a")
    assert why.pop("sentences")[0] in Cli()("explain", "c", "a", *at).stdout
    assert why == Cli().json("explain", "c", "a", *at) and type(why["in_optimum"]) is str


def test_a_failed_audit_is_false_and_names_the_fault(waiting):
    found = waiting.audit(expect="0" * 64)
    assert not found and (found.passed, found.result) == (False, "failed")
    assert found.faults[0]["check"] == "expected_head"
    assert "failed" in repr(found) and found.faults[0]["message"] in repr(found)
    assert waiting.audit()


def test_a_campaign_that_cannot_be_opened_is_still_audited_and_deleted(waiting, embedded):
    edit(embedded, "UPDATE events SET actor = 'someone else'")
    with pytest.raises(OrchestratorError, match="damaged"):
        Campaign.open(embedded, "c")
    assert orchestrator.audit_campaign(embedded, "c").faults[0]["check"] == "chain"
    orchestrator.delete_campaign(embedded, "c")
    assert orchestrator.list_campaigns(embedded) == []
    with pytest.raises(CampaignNotFoundError):
        orchestrator.delete_campaign(embedded, "c")


def test_repair_rebuilds_an_edited_store(waiting, embedded):
    edit(embedded, "DELETE FROM rounds")
    assert not waiting.audit().passed
    repaired = waiting.audit(repair=True)
    assert repaired.passed and repaired.repaired


def test_a_campaign_moves_to_another_store_with_its_head(waiting, store):
    head = waiting.status()["head"]
    waiting.export(Path("c.jsonl"))
    assert orchestrator.verify("c.jsonl", "r.html", expect=head).head == head
    moved = orchestrator.import_campaign(store, "c.jsonl", expect=head)
    assert moved.pending() == waiting.pending() and Path("r.html").exists()
    assert moved.run(lambda query: True)["value"] == 3 and moved.audit(expect=head).passed
    with pytest.raises(NameTakenError):
        orchestrator.import_campaign(store, "c.jsonl")


def test_a_bundle_that_fails_is_not_imported(waiting, embedded):
    waiting.export("c.jsonl")
    waiting.delete()
    Path("c.jsonl").write_text("".join(Path("c.jsonl").read_text().splitlines(True)[:-1]))
    assert not orchestrator.verify("c.jsonl").passed
    with pytest.raises(OrchestratorError, match=r"Event 2: it is missing.*Nothing was imported"):
        orchestrator.import_campaign(embedded, "c.jsonl")
    assert orchestrator.list_campaigns(embedded) == []
