"""A throwaway Neo4j server, and fixtures that run a test on both stores.

With TEST_NEO4J=calendar, the server is of the newest calendar release, speaking Cypher 25. With
5.26.0, it is the oldest that is supported.
"""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pytest

from orchestrator.stores import open_store
from orchestrator.stores.server import control
from orchestrator.stores.server.home import USER, Home
from orchestrator.stores.server.release import MissingToolError, Release

CALENDAR = Release(
    version="2026.08.1",
    main_class="org.neo4j.server.Neo4jCommunity",
    java_versions=(21, 25),
    java_home=next(iter(sorted(Path("/usr/lib/jvm").glob("*-2[15]-*"))), None),
    java_options=("--add-opens=java.base/java.util.concurrent=ALL-UNNAMED",),
    settings=(
        "dbms.fleet_manager.enabled=false",
        "server.fleet_discovery.enabled=false",  # or it broadcasts on the local network
        "db.query.default_language=CYPHER_25",
    ),
)
RELEASES = {"5.26": Release(), "5.26.0": Release(version="5.26.0"), "calendar": CALENDAR}

# A short life is spent mostly on loading and compiling classes. These halve that.
QUICK_JAVA = (
    "-XX:TieredStopAtLevel=1",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
)
QUICK_SETTINGS = (
    "internal.cypher.use_parameter_size=false",  # plan each statement once, not for each size
    "dbms.cypher.min_replan_interval=1h",
    "internal.dbms.bolt.netty_server_shutdown_quiet_period=0",
    "dbms.security.auth_max_failed_attempts=0",  # a test of wrong passwords locks no other out
)

# Its input closes when the tests' process ends, however that ends.
WATCHDOG = """
import pathlib, sys
sys.stdin.read()
from orchestrator.stores.server.home import Home
if server := Home(pathlib.Path(sys.argv[1])).process():
    server.kill()
"""


def free_ports(count):
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [one.getsockname()[1] for one in held]


class Server:
    def __init__(self, folder, *settings):
        release = RELEASES[os.environ.get("TEST_NEO4J") or "5.26"]
        self.release = replace(
            release,
            java_options=release.java_options + QUICK_JAVA,
            settings=release.settings + QUICK_SETTINGS + settings,
        )
        self.home = Home(folder)
        self.bolt_port, self.http_port = free_ports(2)
        self._driver = None

    def start(self):
        """Does nothing if it runs."""
        launch = control.start(self.home, self.bolt_port, self.http_port, self.release)
        self.uri, self.browser, self.password = launch.uri, launch.browser, self.home.password()

    def kill(self):
        self._disconnect()
        if process := self.home.process():
            process.kill()
            control.await_exit(process)

    def restart(self):
        self._disconnect()
        control.stop(self.home)
        self.start()

    @property
    def env(self):
        """A whole environment with the credentials, and no NEO4J_URI."""
        return os.environ | {"NEO4J_USERNAME": USER, "NEO4J_PASSWORD": self.password}

    @property
    def driver(self):
        import neo4j

        self._driver = self._driver or neo4j.GraphDatabase.driver(
            f"bolt://127.0.0.1:{self.bolt_port}",
            auth=(USER, self.password),
            notifications_min_severity="OFF",
        )
        return self._driver

    def cypher(self, query, /, **parameters):
        """Run and commit plain Cypher. Each row is a dict."""
        with self.driver.session(database="neo4j") as session:
            return [dict(record) for record in session.run(query, parameters)]

    def empty(self):
        self.start()
        self.cypher("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 1000 ROWS")

    def _disconnect(self):
        if self._driver:
            self._driver.close()
        self._driver = None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One group, so that under `--dist loadgroup` one worker's server serves them all."""
    for item in items:
        if "neo4j_server" in item.fixturenames or item.get_closest_marker("neo4j"):
            item.add_marker(pytest.mark.neo4j)
            item.add_marker(pytest.mark.xdist_group("neo4j"))


@pytest.fixture(scope="session", autouse=True)
def _own_user_folders(tmp_path_factory):
    """No test sees the user's local server or writes to their registry. The jars are shared."""
    with pytest.MonkeyPatch.context() as patch:
        for variable in ("XDG_STATE_HOME", "XDG_DATA_HOME"):
            patch.setenv(variable, str(tmp_path_factory.mktemp(variable.lower())))
        yield


@pytest.fixture(scope="session")
def neo4j_server(tmp_path_factory, _own_user_folders):
    """It is the local server of its port, so commands log in to it by themselves."""
    server = Server(tmp_path_factory.mktemp("neo4j"))
    watchdog = [sys.executable, "-c", WATCHDOG, server.home.folder]
    with subprocess.Popen(watchdog, stdin=subprocess.PIPE, start_new_session=True):
        try:
            server.start()
        except MissingToolError as missing:
            pytest.skip(f"no Neo4j to test on: {missing}")
        yield server
        server.kill()


@pytest.fixture(params=["sqlite", pytest.param("neo4j", marks=pytest.mark.neo4j)])
def store_location(request, tmp_path, monkeypatch):
    """An empty store, as `open_store` and `--store` take it."""
    if request.param == "sqlite":
        return str(tmp_path / "campaigns.db")
    server = request.getfixturevalue("neo4j_server")
    server.empty()
    monkeypatch.setenv("NEO4J_PASSWORD", server.password)  # or each login looks through all sockets
    return server.uri


@pytest.fixture
def store(store_location):
    with open_store(store_location) as opened:
        yield opened
