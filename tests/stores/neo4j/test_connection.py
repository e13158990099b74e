"""Reaching a server, losing it, and querying the user's own data on it."""

import socket
import time

import pytest

from orchestrator import Campaign
from orchestrator.errors import ConflictError, InputError, StoreError
from orchestrator.graph import Label
from orchestrator.stores import open_store, read_cypher
from orchestrator.stores.neo4j import connection, locks
from tests.campaign.helpers import path
from tests.fixtures_stores import free_ports
from tests.stores.histories import Story, band
from tests.stores.proxy import dropping_proxy


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_closed_port_is_reported_without_retries(scheme, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda _: pytest.fail("it waited"))
    with pytest.raises(StoreError, match=r"does not answer.*neo4j start"):
        open_store(f"{scheme}://127.0.0.1:{free_ports(1)[0]}")


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_port_that_accepts_and_never_answers_is_given_up(scheme, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_TIMEOUT", 0.3)
    with (
        socket.create_server(("127.0.0.1", 0)) as mute,
        pytest.raises(StoreError, match="does not answer"),
    ):
        open_store(f"{scheme}://127.0.0.1:{mute.getsockname()[1]}")


def test_http_port_is_told_from_the_bolt_port(neo4j_server):
    with pytest.raises(StoreError, match="Bolt port"):
        open_store(f"bolt://127.0.0.1:{neo4j_server.http_port}")


def test_wrong_password_is_reported_and_not_shown(neo4j_server, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-secret")
    with pytest.raises(StoreError, match="refused the user name or the password") as raised:
        open_store(neo4j_server.uri)
    assert "secret" not in str(raised.value)


def test_unknown_database_is_named(neo4j_server, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "kidneys")
    with pytest.raises(StoreError, match='no database "kidneys"'):
        open_store(neo4j_server.uri)


def test_password_from_the_environment_works_with_routing(neo4j_server, neo4j_store, monkeypatch):
    story = Story(neo4j_store)
    monkeypatch.setenv("NEO4J_PASSWORD", neo4j_server.password)
    monkeypatch.setenv("NEO4J_URI", neo4j_server.uri)
    with open_store() as story.store:
        story.play().check()


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize("delivers", [True, False], ids=["carried-out", "lost"])
def test_commits_that_get_no_answer_take_effect_exactly_once(neo4j_server, monkeypatch, delivers):
    neo4j_server.empty()
    monkeypatch.setenv("NEO4J_PASSWORD", neo4j_server.password)
    with dropping_proxy(neo4j_server.bolt_port, delivers) as proxy, open_store(proxy.uri) as store:
        story = Story(store, band(12)).append([0, 1]).append([0], Label.REALIZED)
        story.append(range(2, 20), graph=band(22), attachment=b"more").check()
        store.delete("spring")
    assert proxy.commits > 30
    assert neo4j_server.cypher("MATCH (n) RETURN n") == []


def test_delete_that_is_tried_again_spares_a_new_campaign_of_that_name(neo4j_store, monkeypatch):
    path(neo4j_store)
    write = connection.Connection.write

    def with_a_lost_answer(self, name, work):
        monkeypatch.undo()
        write(self, name, work)
        path(neo4j_store, 6)
        return write(self, name, lambda tx: work(connection.Transaction(tx.inner, name, True)))

    monkeypatch.setattr(connection.Connection, "write", with_a_lost_answer)
    neo4j_store.delete("c")
    assert Campaign.open(neo4j_store, "c").status()["vertices"] == 6


def test_event_whose_attachment_was_cleared_away_is_not_appended(
    neo4j_server, neo4j_store, monkeypatch
):
    story, commit = Story(neo4j_store), locks.HeadLock.commit

    def commit_and_lose_it(self, work):
        commit(self, work)
        neo4j_server.cypher("MATCH (k:Chunk {seq: 2}) DELETE k")

    monkeypatch.setattr(locks.HeadLock, "commit", commit_and_lose_it)
    with pytest.raises(ConflictError):
        story.append(attachment=b"more")
    assert len(neo4j_store.events("spring")) == 1


def test_query_gives_its_columns_and_rows(neo4j_server):
    query = "UNWIND [1, 2] AS n RETURN n AS source, 'v' + n AS target, null AS p"
    rows = [[1, "v1", None], [2, "v2", None]]
    assert read_cypher(query, neo4j_server.uri) == (["source", "target", "p"], rows)


def test_query_runs_on_neo4j_uri_when_the_store_is_a_file(neo4j_server, monkeypatch):
    with pytest.raises(InputError, match="needs a Neo4j server"):
        read_cypher("RETURN 1 AS n", "campaigns.db")
    monkeypatch.setenv("NEO4J_URI", neo4j_server.uri)
    assert read_cypher("RETURN 1 AS n", "campaigns.db") == (["n"], [[1]])


@pytest.mark.parametrize(
    "query",
    [
        "CREATE (n:Written) RETURN 1 AS source, 2 AS target",
        "CALL () { CREATE (:Written) } IN TRANSACTIONS RETURN 1 AS source",
        "CREATE INDEX written FOR (n:Written) ON (n.id)",
        "CREATE USER written SET PASSWORD 'long enough'",
    ],
)
def test_query_that_writes_is_refused(neo4j_server, query):
    with pytest.raises(InputError, match="only reading"):
        read_cypher(query, neo4j_server.uri)
    assert neo4j_server.cypher("MATCH (n:Written) RETURN n") == []


def test_mistaken_or_endless_query_is_bad_input(neo4j_server, monkeypatch):
    with pytest.raises(InputError, match="RETRUN"):
        read_cypher("RETRUN 1", neo4j_server.uri)
    monkeypatch.setattr(connection, "MAX_EDGES", 5)
    with pytest.raises(InputError, match="over 5 rows"):
        read_cypher("UNWIND range(1, 100000) AS n RETURN n", neo4j_server.uri)
