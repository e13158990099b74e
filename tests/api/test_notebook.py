from xml.etree import ElementTree

import orchestrator
from orchestrator import Campaign

AWKWARD = '<script>alert("x")</script> & \u202e'


def parsed(thing):
    page = ElementTree.fromstring(thing._repr_html_())
    rows = [[cell.text for cell in row] for row in page.iter("tr")]
    return page, " ".join(page.itertext()), rows


def test_a_campaign_shows_its_rounds_as_they_are_now(waiting, embedded):
    Campaign.open(embedded, "c").record({("a", "b"): True})
    _, text, (header, row) = parsed(waiting)
    assert "waiting, value 1 of at most 3" in text
    assert dict(zip(header, row, strict=True)).items() >= {"realized": "1", "pending": "2"}.items()


def test_users_text_stays_text(embedded):
    campaign = Campaign.start(embedded, AWKWARD, [(AWKWARD, "b")], p=1)
    campaign.run(lambda query: True)
    for thing in campaign, campaign.matching():
        page, text, _ = parsed(thing)
        assert '<script>alert("x")</script> & \\u202e' in text and page.find(".//script") is None
        assert "\u202e" not in repr(thing)


def test_a_long_matching_shows_its_first_rows_and_counts_the_rest():
    best = orchestrator.solve([(2 * n, 2 * n + 1, {"weight": n}) for n in range(1000)])
    _, text, rows = parsed(best)
    assert len(rows) == 31 and rows[0][-1] == "weight" and "970 more" in text
    assert repr(best).startswith("<Matching of 1,000 edges, value 1,000: ('0', '1'), ")
    assert len(repr(best)) < 200


def test_an_exchange_shows_its_cycles_and_chains():
    best = orchestrator.solve(orchestrator.generate("kidney", 20, altruists=1), max_chain=2)
    _, text, rows = parsed(best)
    assert rows[0][:5] == ["exchange", "kind", "step", "donor", "recipient"]
    assert f"{best.value} transplants in" in text and "1 chain" in text


def test_what_is_simulated_says_so(embedded):
    campaign = Campaign.start(embedded, "c", [("a", "b")], p=1)
    assert "SIMULATED" not in f"{campaign!r} {campaign.matching()!r} {parsed(campaign)[1]}"
    campaign.run(simulate=True)
    for thing in campaign, campaign.matching():
        assert "SIMULATED" in repr(thing) and "SIMULATED" in parsed(thing)[1]


def test_a_campaign_is_shown_even_when_its_store_has_lost_it(waiting):
    waiting.delete()
    assert "3 queries in 1 round" in repr(waiting) and "3 queries" in parsed(waiting)[1]
