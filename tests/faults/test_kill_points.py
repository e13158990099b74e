"""A writer is killed before each statement that it sends, in turn, on stores of format 1."""

import hashlib
import itertools
import os
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import neo4j
import pytest

from orchestrator import Campaign, open_store
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.campaign.view import view_of
from tests.commands import Cli
from tests.faults.processes import quick_processes
from tests.frozen.stores import frozen_store
from tests.frozen.test_format_1 import EXPECTED, open_audit_and_finish

NAME = "weights"


def export_with_a_newcomer(campaign):
    graph = StoredCampaign.open(campaign.store, NAME).state().graph
    edges = [(*graph.ends(edge), {"weight": 2}) for edge in range(1, graph.edge_count)]
    return [*edges, ("6", "newcomer", {"weight": 9})]


CHANGES = {
    "committed": lambda one: one.commit(["007"], reason="booked"),
    "uncommitted": lambda one: one.uncommit(["9"], reason="called off"),
    "declined": lambda one: one.decline("6", "11", reason="size"),
    "undeclined": lambda one: one.undecline("6", "11", reason="agreed"),
    "retested": lambda one: one.retest("8", reason="transfusion"),
    "updated": lambda one: one.update(export_with_a_newcomer(one), p=0.5),
}


def die_before_statement(number):
    """Both drivers stay real: each statement, and each commit, is only counted."""
    sent = itertools.count()

    def count(*_):
        if next(sent) == number:
            os.kill(os.getpid(), signal.SIGKILL)

    def counted(send):
        return lambda *arguments, **options: count() or send(*arguments, **options)

    def connect(*arguments, real=sqlite3.connect, **options):
        db = real(*arguments, **options)
        db.set_trace_callback(count)
        return db

    sqlite3.connect = connect
    neo4j.Transaction.run = counted(neo4j.Transaction.run)
    neo4j.Transaction.commit = counted(neo4j.Transaction.commit)


def change(location, environment, kind, fatal_statement):
    os.environ.update(environment)
    with open_store(location) as store:
        campaign = Campaign.open(store, NAME)
        campaign.store, append = store, store.append
        store.append = lambda *given: die_before_statement(fatal_statement) or append(*given)
        CHANGES[kind](campaign)


def stored_format(location, server):
    if server:
        found = server.cypher("MATCH (c:Campaign {name: $name}) RETURN c.format AS f", name=NAME)
        return found[0]["f"]
    with closing(sqlite3.connect(location)) as db:
        return db.execute("PRAGMA user_version").fetchone()[0]


@pytest.fixture
def old_store(store_location, request):
    server = request.getfixturevalue("neo4j_server") if "://" in store_location else None
    return frozen_store(1, store_location, server), server


def test_the_upgrade_and_each_new_event_are_stored_whole_or_not_at_all(old_store):
    location, server = old_store
    context = quick_processes()
    with open_store(location) as store:
        watcher = StoredCampaign.open(store, NAME)
        for kind in CHANGES:
            before = watcher.state()
            for number in itertools.count():
                given = (location, dict(os.environ), kind, number)
                writer = context.Process(target=change, args=given)
                writer.start()
                writer.join()
                state = watcher.state()
                assert store.differences(NAME, view_of(state)) == []
                assert stored_format(location, server) == state.format
                if state.seq > before.seq:
                    break
                assert writer.exitcode == -signal.SIGKILL
            assert number >= 4
            assert (state.format, [one.kind for one in store.events(NAME, before.seq)]) == (
                2,
                [kind],
            )
    for name, documents in EXPECTED.items():
        Cli()("audit", name, "--expect", documents["status"]["head"], "--store", location)


def test_commands_that_only_read_do_not_upgrade(old_store, tmp_path):
    location, server = old_store

    def fingerprint():
        if server:
            return server.cypher("MATCH (c:Campaign) RETURN properties(c) AS c ORDER BY c.name")
        return hashlib.sha256(Path(location).read_bytes()).digest()

    before = fingerprint()
    (tmp_path / "export.csv").write_text("source,target,weight\n007,9,1\n")
    waiting = EXPECTED[NAME]["next"]["worklist"][0]["query"]
    for words in (
        *([command, NAME] for command in ("status", "history", "matching", "audit", "next")),
        ["list"],
        ["explain", NAME, "9"],
        ["export", NAME, tmp_path / "bundle.jsonl"],
        ["record", NAME, waiting, "pass", "--dry-run"],
        ["update", NAME, tmp_path / "export.csv", "--dry-run"],
    ):
        Cli()(*words, "--store", location)
    assert (fingerprint(), stored_format(location, server)) == (before, 1)
    open_audit_and_finish(location)
    assert stored_format(location, server) == 2
