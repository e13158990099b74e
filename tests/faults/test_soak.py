import pytest

from tests.faults.soak import check, soak
from tests.faults.writers import read_notes


def test_killed_writers_lose_nothing_that_was_acknowledged(store_location, tmp_path, request):
    server = request.getfixturevalue("neo4j_server") if "://" in store_location else None
    tally = soak(store_location, tmp_path, kills=20, writers=4, seed=1, server=server)
    assert tally["results"] > 0

    notes = read_notes(tmp_path)
    _, name, [(query, _), *_], head = next(one for one in notes if one[0] == "recorded")
    never_asked = f"{query.partition('-')[0]}-99999"
    with pytest.raises(AssertionError, match="99999 is lost"):
        check(store_location, [*notes, ["recorded", name, [(never_asked, True)], head]], server)
    with pytest.raises(AssertionError, match="committed is lost"):
        check(store_location, [*notes, ["changed", name, "committed", "0" * 64]], server)
