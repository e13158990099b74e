"""All that a release has offered is still offered. interface.txt may only gain lines."""

import dataclasses
import inspect
import shutil
from operator import attrgetter
from pathlib import Path

from typer.main import get_command

import orchestrator
from orchestrator.cli.app import app
from tests.commands import Cli

PROMISED = set(Path(__file__).with_name("interface.txt").read_text().splitlines())
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def describe_function(name, function):
    yield name
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        how = f"at {place}" if one.kind == one.POSITIONAL_OR_KEYWORD else one.kind.description
        default = "" if one.default is one.empty else f" = {one.default!r}"
        yield f"{name}({one.name}{default}) {how}"


def describe_object(name, thing):
    if not inspect.isclass(thing):
        yield from describe_function(name, thing) if callable(thing) else [name]
    elif issubclass(thing, Exception):
        yield from (f"{name} is {base.__name__}" for base in thing.__mro__[:-2])
    else:
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        yield from (f"{name}.{field.name}" for field in fields)
        for member in (member for member in dir(thing) if not member.startswith("_")):
            yield from describe_object(f"{name}.{member}", getattr(thing, member))


def python_names():
    for name in orchestrator.__all__:
        yield from describe_object(name, getattr(orchestrator, name))
    with orchestrator.open_store("python.db") as store:
        pool = orchestrator.read_graph("pool.json")
        campaign = orchestrator.Campaign.start(store, "c", pool, p=1, max_cycle=3)
        recorded = campaign.record(dict.fromkeys(campaign.next_round(), True))
        best = campaign.matching()
        plain = orchestrator.Campaign.start(store, "d", [(1, 2)], p=1)
        difference = plain.update([(1, 2, {"p": 0.5})])
        yield from situation_names(store)
    for returned in recorded, best.matches[0], best.exchanges[0]:
        yield from describe_object(type(returned).__name__, type(returned))
    for returned in difference, *difference.values:
        yield from (f"{type(returned).__name__}.{field}" for field in vars(returned))


def situation_names(store):
    """What docs/own-strategies.md offers to a user's strategy. The rest of it is internal."""
    seen = []
    orchestrator.register_strategy("spy", lambda situation, rng: seen.append(situation) or [])
    orchestrator.Campaign.start(store, "e", [(1, 2)], p=1, strategy="spy").next_round()
    names = "unqueried realized usable residual chance cost confirmed rounds queries rounds_left "
    names += "allowance settings.eps graph.vertex_count graph.edge_count graph.ids graph.source "
    names += "graph.target graph.p graph.weight graph.ends solver.best solver.cheapest"
    for name in names.split():
        yield from describe_object(f"situation.{name}", attrgetter(name)(seen[0]))


def command_names(name, command):
    yield name
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    yield from (f"{name} argument {place}: {one.name}" for place, one in enumerate(arguments))
    for one in command.params:
        if one not in arguments and "completion" not in one.name:
            takes = "" if one.is_flag else f" VALUE = {one.default!r}"
            yield from (f"{name} {flag}{takes}" for flag in one.opts)
    for word, inner in getattr(command, "commands", {}).items():
        yield from command_names(f"{name} {word}", inner)


def keys(path, document):
    if isinstance(document, dict):
        for key, value in document.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", value)
    elif isinstance(document, list):
        for value in document:
            yield from keys(f"{path}[]", value)


def json_keys(server):
    cli = Cli()
    Path("graph.csv").write_text("source,target\na,b\nb,c\nc,d\n")
    Path("more.csv").write_text("source,target\nd,e\n")
    Path("export.csv").write_text("source,target,p\na,b,0.9\nb,c,0.5\nc,d,0.5\nb,f,0.5\n")
    lines = [
        "start c graph.csv --p 0.5",
        "next c",
        "record c a b pass",
        "cancel c c d",
        "correct c a b fail --reason r",
        "withdraw c a --reason r",
        "withdraw c b --reason r",
        "reinstate c b --reason r",
        "add c more.csv",
        "correct c a b pass --reason r",
        "reinstate c a --reason r",
        "commit c a --reason r",
        "uncommit c a --reason r",
        "decline c c d --reason r",
        "undecline c c d --reason r",
        "retest c a --reason r",
        "update c export.csv --dry-run",
        "withdraw c a --reason r",
        "close c",
        "reopen c",
        "explain c a",
        "run pool.json --name x --p 0.7 --max-cycle 3 --simulate",
        "resume x --simulate",
        *(f"{command} x" for command in ("status", "history", "matching", "audit")),
        "list",
        "export x x.jsonl",
        "verify x.jsonl",
        "delete x --yes",
        f"import x.jsonl --store {server.uri}",
        f"browse x --store {server.uri}",
        "simulate graph.csv --p 0.9 --trials 3 --jobs 1 --target 0.5",
        "generate random --out made.csv",
        "screen --template blank.xlsx",
        "screen this-quarter.xlsx --out pool.csv --keep lab --explain D02 R07",
        "start r pool.csv --p 1 --max-cycle 3 --objective transplants,exchanges --keep donor_lab",
        "next r --split-by donor_lab --out lists",
        *(f"{command} r" for command in ("status", "matching", "audit")),
        "simulate --campaign r --trials 1 --jobs 1",
        "start s pool.csv --p 1 --max-cycle 3 --from r",
    ]
    for words in map(str.split, lines):
        yield from keys(words[0], cli.json(*words))
    yield from keys("verify", cli.json("verify", "x.jsonl", "--expect", "0" * 64, status=1))
    for verb in "start", "status":
        yield from keys(f"neo4j {verb}", cli.json("neo4j", verb, "--data-dir", server.home.folder))


def assert_kept(kind, offered):
    """What is new must be entered too, since it is promised from its release on."""
    lines = {f"{kind}: {name}" for name in offered}
    promised = {line for line in PROMISED if line.startswith(f"{kind}: ")}
    assert sorted(promised - lines) == [], "these were promised, and are gone"
    assert sorted(lines - promised) == [], "add these to interface.txt"


def test_python_names_and_parameters_are_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    assert_kept("python", python_names())


def test_commands_and_options_are_kept():
    assert_kept("command", command_names("orchestrator", get_command(app)))


def test_json_keys_are_kept(tmp_path, monkeypatch, neo4j_server):
    neo4j_server.empty()
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    assert_kept("json", json_keys(neo4j_server))
