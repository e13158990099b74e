import pytest

import orchestrator

PATH = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e"), ("e", "f")]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def waiting(embedded):
    """The campaign c on the path a - b - c - d - e - f. It waits for a-b, c-d and e-f."""
    campaign = orchestrator.Campaign.start(embedded, "c", PATH, p=0.5, eps=0, seed=1)
    campaign.next_round()
    return campaign
