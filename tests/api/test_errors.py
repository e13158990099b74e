"""An error in Python names the keyword that is at fault, and never a flag."""

import re
from pathlib import Path

import pytest

import orchestrator as o
from tests.api.conftest import PATH

MISTAKES = {
    "p": lambda c: o.forecast(PATH),
    "max_rounds": lambda c: o.solve(PATH, max_rounds=0),
    "max_cycle": lambda c: o.solve(PATH, max_cycle=3),
    'objective="weight"': lambda c: o.solve(PATH, objective="weight"),
    "per_vertex": lambda c: o.forecast(PATH, p=0.5, strategy="query-all", per_vertex=2),
    "colour": lambda c: o.forecast(PATH, p=0.5, colour="red"),
    "trials": lambda c: o.forecast(PATH, 2.5, p=0.5),
    "jobs": lambda c: o.forecast(PATH, p=0.5, jobs=0),
    "budget": lambda c: o.forecast(PATH, p=0.5, budget=[]),
    "true_p": lambda c: o.forecast(PATH, p=0.5, true_p=[0.5, None]),
    "target": lambda c: o.forecast(PATH, p=0.5, target="0.9"),
    "target_for": lambda c: o.forecast(PATH, p=0.5, target_for="p5"),
    "plot": lambda c: o.forecast(PATH, p=0.5, plot="plot.gif"),
    "strategy": lambda c: c.forecast(strategy="blum"),
    "objective": lambda c: c.forecast(objective="weight"),
    "altruists": lambda c: o.generate("random", altruists=1),
    "pairs": lambda c: o.generate("kidney", 10, pairs=10),
    "lab, simulate, truth and oracle": lambda c: c.run(bool, simulate=True),
    "lab": lambda c: c.run({("a", "b"): True}),
    "oracle": lambda c: c.run(oracle="no-such-program"),
    "oracle_timeout": lambda c: c.run(bool, oracle_timeout=3),
    "encoding": lambda c: c.run(bool, encoding="cp1250"),
    "words": lambda c: c.record("odd.csv"),
    "columns": lambda c: c.record("unnamed.csv"),
    "word is not a reading option": lambda c: c.record("odd.csv", word="fine=pass"),
    "sheet": lambda c: c.record({("a", "b"): True}, sheet="Results"),
    "{query: True}": lambda c: c.record([(("a", "b"), True)]),
    "expect": lambda c: c.audit(expect="not a hash"),
    "time_limit": lambda c: c.audit(time_limit=-1),
    "browser_url": lambda c: c.browse(browser_url="nowhere"),
    "is a file": lambda c: c.browse(),
    "uri": lambda c: o.read_cypher("RETURN 1"),
    "open_store('c.db')": lambda c: o.Campaign.start("c.db", "c", PATH, p=0.5),
}


@pytest.mark.parametrize("named", MISTAKES)
def test_a_mistake_is_named_by_its_keyword_and_writes_nothing(waiting, named):
    Path("odd.csv").write_text("source,target,result\na,b,fine\n")
    Path("unnamed.csv").write_text("source,target,T cell,B cell\na,b,neg,neg\n")
    head = waiting.status()["head"]
    with pytest.raises(o.InputError) as raised:
        MISTAKES[named](waiting)
    assert re.search(rf"(?<!\w){re.escape(named)}(?!\w)", str(raised.value))
    assert not re.search(r"--[a-z]", str(raised.value))
    assert waiting.status()["head"] == head
