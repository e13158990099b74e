"""What every test shares: a clean environment, the public data, and the rule on skips."""

import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from orchestrator import open_store
from orchestrator.strategies import own
from tests.commands import Cli

pytest_plugins = ["tests.fixtures_stores"]

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")

# No test may reach a store of the user's.
for variable in list(os.environ):
    if variable.startswith("NEO4J_") or variable == "ORCHESTRATOR_STORE":
        del os.environ[variable]


def pytest_collection_finish():
    gc.freeze()  # or each search for garbage goes through all tests and all that they import


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("the public data is not in ../shared/data")
    return DATA


@pytest.fixture(autouse=True)
def no_strategies_left_over():
    yield
    own.registered.clear()


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """The command line, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return Cli()


@pytest.fixture
def embedded(tmp_path):
    """One store, for behaviour that does not depend on which."""
    with open_store(tmp_path / "embedded.db") as store:
        yield store


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI: {report.longrepr[2]}"
    return report


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    if skipped:
        terminalreporter.section(f"{len(skipped)} TESTS DID NOT RUN", "!", red=True, bold=True)
        for reason in sorted({report.longrepr[2] for report in skipped}):
            terminalreporter.line(reason, red=True)
