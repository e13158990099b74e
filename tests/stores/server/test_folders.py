"""The local server's files stay where release 1.0.0 put them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from orchestrator.stores.server.home import Home, home_at
from orchestrator.stores.server.release import Release

VARIABLES = ("XDG_DATA_HOME", "XDG_CACHE_HOME", "XDG_STATE_HOME")
# platformdirs chooses a system's folders when it is imported.
SHOW_FOLDERS = """
import sys
import orchestrator.stores
real, sys.platform = sys.platform, sys.argv[1]
import platformdirs
sys.platform = real
from orchestrator.stores.server import folders
print(folders.default_data(), folders.cache(), folders.registry(), sep="\\n")
"""


@pytest.fixture
def user(tmp_path, monkeypatch):
    """The home folder of a user who has set no XDG variable."""
    monkeypatch.setenv("HOME", str(tmp_path))
    for variable in VARIABLES:
        monkeypatch.delenv(variable, raising=False)
    return tmp_path


def folders_on(system, **environment):
    command = [sys.executable, "-c", SHOW_FOLDERS, system]
    shown = subprocess.check_output(command, env=os.environ | environment, text=True)
    return list(map(Path, shown.splitlines()))


@pytest.mark.parametrize("system", ["linux", "darwin"])
@pytest.mark.parametrize("ignored", [None, "", "relative/path"])
def test_the_folders_are_in_the_home_folder_on_every_system(user, system, ignored):
    environment = {} if ignored is None else dict.fromkeys(VARIABLES, ignored)
    assert folders_on(system, **environment) == [
        user / ".local/share/orchestrator/neo4j",
        user / ".cache/orchestrator",
        user / ".local/state/orchestrator/ports",
    ]
    assert not (user / ".local").exists()


@pytest.mark.parametrize("system", ["linux", "darwin"])
def test_absolute_xdg_variables_move_them(user, system):
    assert folders_on(system, **{name: str(user / name) for name in VARIABLES}) == [
        user / "XDG_DATA_HOME/orchestrator/neo4j",
        user / "XDG_CACHE_HOME/orchestrator",
        user / "XDG_STATE_HOME/orchestrator/ports",
    ]


def test_the_data_and_the_jars_of_the_first_release_are_found(user, monkeypatch):
    data = user / ".local/share/orchestrator/neo4j"
    jars = user / ".cache/orchestrator/neo4j-5.26.30-browser-5.24.0"
    for folder in data, jars:
        folder.mkdir(parents=True)
    launch = {"bolt_port": 7001, "http_port": 7002, "pid": None}
    (data / "orchestrator-server.json").write_text(json.dumps(launch))
    (data / "password").write_text("kept")
    (jars / "neo4j.jar").touch()
    monkeypatch.setenv("PATH", "")  # no Maven, so nothing can be fetched
    assert (Home().launch().bolt_port, Home().password()) == (7001, "kept")
    assert Release().jars("java") == jars


def test_a_running_server_in_the_first_releases_registry_is_found(neo4j_server, user):
    assert not home_at("localhost", neo4j_server.bolt_port)
    registry = user / ".local/state/orchestrator/ports"
    registry.mkdir(parents=True)
    (registry / str(neo4j_server.bolt_port)).write_text(str(neo4j_server.home.folder))
    assert home_at("localhost", neo4j_server.bolt_port).folder == neo4j_server.home.folder
