import pytest

from orchestrator.stores import open_store
from orchestrator.stores.neo4j import locks, writer
from orchestrator.stores.sqlite import tables


@pytest.fixture
def small_batches(monkeypatch):
    """A few dozen edges then take the paths of a million."""
    for module, name in [
        (writer, "BATCH"),
        (locks, "SWEEP_BATCH"),
        (tables, "BATCH"),
    ]:
        monkeypatch.setattr(module, name, 8)
    monkeypatch.setattr(tables, "LABEL_WINDOW", 32)


@pytest.fixture
def neo4j_store(neo4j_server):
    neo4j_server.empty()
    with open_store(neo4j_server.uri) as store:
        yield store
