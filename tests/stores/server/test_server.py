"""The local server, and the compose file that stands for it."""

import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import yaml
from typer.testing import CliRunner

from orchestrator.cli.app import app
from orchestrator.errors import StoreError
from orchestrator.stores import open_store
from orchestrator.stores.neo4j import connection
from orchestrator.stores.server import folders
from orchestrator.stores.server.configuration import shared_settings
from orchestrator.stores.server.home import Home, Launch, home_at
from orchestrator.stores.server.release import Release
from tests.fixtures_stores import free_ports
from tests.stores.histories import Story
from tests.stores.proxy import dropping_proxy

COMPOSE_FILE = Path(__file__).parents[3] / "docker-compose.yml"


def neo4j(verb, folder, *options):
    return CliRunner().invoke(app, ["neo4j", verb, "--data-dir", str(folder), *map(str, options)])


def start(folder, bolt_port=None):
    bolt, http = free_ports(2)
    return neo4j("start", folder, "--bolt-port", bolt_port or bolt, "--http-port", http)


@pytest.fixture
def tool(tmp_path, monkeypatch):
    """Puts a shell script on an otherwise empty PATH, on a machine with no jars yet."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("JAVA_HOME", raising=False)

    def install(name, script):
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\nPATH={os.defpath}\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)

    return install


JAVA = "echo 'openjdk version \"21.0.1\"' >&2"


def test_missing_or_old_java_and_missing_maven_say_what_to_install(tool, tmp_path):
    assert "needs Java 17 or 21, and none was found" in start(tmp_path / "data").stderr
    tool("java", "echo 'java version \"1.8.0_1\"' >&2")
    assert "only Java 8" in start(tmp_path / "data").stderr
    tool("java", JAVA)
    result = start(tmp_path / "data")
    assert (result.exit_code, "apt install maven" in result.stderr) == (1, True)
    assert not (tmp_path / "data").exists()


def test_interrupted_download_is_not_taken_for_a_whole_one(tool):
    tool("mvn", "mkdir jars; touch jars/first.jar; echo connection reset; exit 1")
    with pytest.raises(StoreError, match="connection reset"):
        Release().jars("java")
    assert list(folders.cache().iterdir()) == []
    tool("mvn", "mkdir jars; touch jars/first.jar jars/second.jar")
    assert len(list(Release().jars("java").iterdir())) == 2


def test_server_that_dies_at_its_start_is_reported_with_its_log(tool, tmp_path):
    tool("mvn", "mkdir jars; touch jars/only.jar")
    tool("java", f'{JAVA}; case "$*" in *--console-mode) echo no memory; exit 1;; esac')
    result = start(tmp_path / "data")
    assert (result.exit_code, "no memory" in result.stderr) == (1, True)


def test_start_without_its_database_is_reported_until_it_is_salvaged(tool, tmp_path):
    setting = "internal.dbms.tx_log.fail_on_corrupted_log_files=false"
    tool("mvn", "mkdir jars; touch jars/only.jar")
    tool(
        "java",
        f'{JAVA}; case "$*" in *--console-mode) mkdir -p logs; echo {setting} >> logs/debug.log; '
        "echo ' Started.'; for i in $(seq 600); do sleep 0.1; done;; esac",
    )
    folder = tmp_path / "data"
    result = start(folder)
    assert (result.exit_code, "--salvage" in result.stderr) == (1, True)
    assert not Home(folder).process()
    assert setting not in (folder / "conf" / "neo4j.conf").read_text()
    assert neo4j("start", folder, "--salvage").exit_code == 0
    assert neo4j("stop", folder).exit_code == 0
    assert setting in (folder / "conf" / "neo4j.conf").read_text()


def test_taken_port_names_its_option(tool, tmp_path):
    tool("java", JAVA)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = start(tmp_path / "data", taken.getsockname()[1])
    assert (result.exit_code, "another port with --bolt-port" in result.stderr) == (1, True)


def test_folder_of_another_neo4j_is_not_written_over(tmp_path):
    (tmp_path / "conf").mkdir()
    assert start(tmp_path).exit_code == 2
    assert [path.name for path in tmp_path.rglob("*")] == ["conf"]


def test_stop_spares_a_process_that_was_given_the_servers_old_pid(tmp_path):
    waiting = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    with subprocess.Popen(waiting, stdin=subprocess.PIPE) as bystander:
        Home(tmp_path).record(Launch(pid=bystander.pid))
        assert "not running" in neo4j("stop", tmp_path).stdout
    assert bystander.returncode == 0


def test_start_and_status_report_a_running_server_without_its_password(neo4j_server):
    folder = neo4j_server.home.folder
    report = json.loads(neo4j("start", folder, "--json").stdout)
    assert report == json.loads(neo4j("status", folder, "--json").stdout)
    assert (report["running"], report["uri"]) == (True, neo4j_server.uri)
    assert report["browser"] == neo4j_server.browser
    password_file = Path(report["password_file"])
    assert password_file.read_text() == neo4j_server.password
    assert password_file.stat().st_mode & 0o777 == 0o600
    shown = neo4j("status", folder).stdout + " ".join(psutil.Process(report["pid"]).cmdline())
    assert neo4j_server.password not in shown
    assert "already running" in start(folder).stderr


def test_server_listens_on_loopback_only_and_reports_to_nobody(neo4j_server):
    sockets = neo4j_server.home.process().net_connections("inet")
    listening = {(s.laddr.ip.removeprefix("::ffff:"), s.laddr.port) for s in sockets if not s.raddr}
    assert listening == {
        ("127.0.0.1", neo4j_server.bolt_port),
        ("127.0.0.1", neo4j_server.http_port),
    }
    settings = {row["name"]: row["value"] for row in neo4j_server.cypher("SHOW SETTINGS")}
    for name in ("dbms.usage_report.enabled", "client.allow_telemetry"):
        assert settings[name] == "false"


def test_password_goes_only_to_the_port_that_the_server_itself_holds(neo4j_server):
    assert home_at("localhost", neo4j_server.bolt_port)
    assert not home_at("elsewhere.invalid", neo4j_server.bolt_port)
    with dropping_proxy(neo4j_server.bolt_port, delivers=True) as other:
        neo4j_server.home.register(other.server_address[1])  # as if it had once run there
        with pytest.raises(StoreError, match="wants a password"):
            open_store(other.uri)


def test_killed_server_fails_clearly_and_comes_back_with_its_data(
    neo4j_server, neo4j_store, monkeypatch
):
    story = Story(neo4j_store).append([0])
    neo4j_server.kill()
    monkeypatch.setattr(connection, "RETRY_TIMEOUT", 0.2)
    try:
        with socket.create_server(("127.0.0.1", neo4j_server.bolt_port)) as newcomer:
            with pytest.raises(StoreError, match="stopped answering"):
                story.append([1])
            newcomer.setblocking(False)
            with pytest.raises(BlockingIOError):  # the password was not offered to it
                newcomer.accept()
    finally:
        neo4j_server.start()
    story.append([1]).check()


def compose_config(**environment):
    command = shutil.which("docker-compose") or pytest.skip("docker-compose is not installed")
    arguments = [command, "-f", COMPOSE_FILE, "config"]
    return subprocess.run(arguments, env=os.environ | environment, capture_output=True, text=True)


def test_compose_file_is_valid_and_set_up_like_the_local_server():
    checked = compose_config(NEO4J_PASSWORD="long-enough")
    assert checked.returncode == 0, checked.stderr
    service = yaml.safe_load(checked.stdout)["services"]["neo4j"]
    assert service["environment"]["NEO4J_AUTH"] == "neo4j/long-enough"
    for key, value in shared_settings(7687).items():
        assert service["environment"]["NEO4J_" + key.replace("_", "__").replace(".", "_")] == value
    assert ["127.0.0.1" in str(port) for port in service["ports"]] == [True, True]
    assert service["volumes"] and service["healthcheck"]


def test_compose_file_wants_a_password():
    assert "Set NEO4J_PASSWORD" in compose_config(NEO4J_PASSWORD="").stderr
