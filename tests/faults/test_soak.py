import pytest

from orchestrator import open_store
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.campaign.queries import parse_query_id
from tests.faults.soak import check, soak
from tests.faults.writers import read_notes


def results_that_stand(location, notes):
    """Those that were acknowledged, and neither corrected nor retested."""
    for _, name, results, head in (one for one in notes if one[0] == "recorded"):
        with open_store(location) as store:
            state = StoredCampaign.open(store, name).state()
        for query, passed in results:
            _, edge, _ = parse_query_id(query)
            if edge not in state.corrected and edge not in state.retests:
                yield name, query, passed, head


def test_killed_writers_lose_nothing_that_was_acknowledged(store_location, tmp_path, request):
    server = request.getfixturevalue("neo4j_server") if "://" in store_location else None
    tally = soak(store_location, tmp_path, kills=20, writers=4, seed=1, server=server)
    assert tally["results"] > 0

    notes = read_notes(tmp_path)
    name, query, passed, head = next(results_that_stand(store_location, notes))
    with pytest.raises(AssertionError, match=f"{query} is lost"):
        check(store_location, [*notes, ["recorded", name, [(query, not passed)], head]], server)
    never_asked = f"{query.partition('-')[0]}-99999"
    with pytest.raises(AssertionError, match="99999 is lost"):
        check(store_location, [*notes, ["recorded", name, [(never_asked, True)], head]], server)
    with pytest.raises(AssertionError, match="committed is lost"):
        check(store_location, [*notes, ["changed", name, "committed", "0" * 64]], server)
