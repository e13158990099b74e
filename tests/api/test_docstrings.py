"""Every public function and method explains itself, with an example that runs."""

import doctest
import inspect
import re

import pytest

import orchestrator
from orchestrator.stores import Store

NEED_A_SERVER = ("read_cypher", "Campaign.browse")
SAID_FOR_THE_CLASS = {"self", "reason"}


def public_callables():
    for name in orchestrator.__all__:
        thing = getattr(orchestrator, name)
        if inspect.isfunction(thing):
            yield name, thing
        elif inspect.isclass(thing) and not issubclass(thing, Exception):
            for member, method in inspect.getmembers(thing, inspect.isroutine):
                if not member.startswith("_"):
                    yield f"{name}.{member}", method


PUBLIC = dict(public_callables())


def run_examples(*things):
    names = {"orchestrator": orchestrator}
    text = "\n\n".join(map(inspect.getdoc, things))
    test, report = doctest.DocTestParser().get_doctest(text, names, "example", None, 0), []
    outcome = doctest.DocTestRunner().run(test, out=report.append, clear_globs=False)
    for store in test.globs.values():
        if isinstance(store, Store):
            store.close()
    assert outcome.attempted and not outcome.failed, "".join(report)


def with_its_class(name):
    return [*(getattr(orchestrator, owner) for owner in name.split(".")[:-1]), PUBLIC[name]]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_gives_arguments_errors_and_an_example_of_itself(name):
    prose, _, example = (inspect.getdoc(PUBLIC[name]) or "").partition("Example:")
    assert re.search(rf"(>>>|\.\.\.) .*\.{name.rpartition('.')[2]}\(", example)
    arguments = inspect.signature(PUBLIC[name]).parameters.keys() - SAID_FOR_THE_CLASS
    described = re.findall(r"^    ([\w*, ]+):", prose.partition("Args:")[2], re.MULTILINE)
    assert arguments <= set(re.findall(r"\w+", " ".join(described)))
    assert "Raises:" in prose or not arguments


@pytest.mark.parametrize("name", [name for name in PUBLIC if name not in NEED_A_SERVER])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(*with_its_class(name))


@pytest.mark.parametrize("name", NEED_A_SERVER)
def test_the_example_runs_on_a_server(name, tmp_path, monkeypatch, neo4j_server):
    neo4j_server.empty()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NEO4J_URI", neo4j_server.uri)
    run_examples(*with_its_class(name))
