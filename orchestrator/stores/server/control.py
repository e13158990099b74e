"""Starting and stopping the local server."""

import os
import secrets
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import psutil

from orchestrator import progress
from orchestrator.errors import InputError, StoreError
from orchestrator.saving import write_private
from orchestrator.spelling import option
from orchestrator.stores.server import folders
from orchestrator.stores.server.configuration import HOST, configuration
from orchestrator.stores.server.home import Home, Launch
from orchestrator.stores.server.release import Release

STOP_TIMEOUT = 300.0  # seconds; a stop writes out all that is in the page cache

_JAVA_OPTIONS = (
    "-Xmx1g",
    "-XX:+UseG1GC",
    "-XX:+ExitOnOutOfMemoryError",
    "-Dfile.encoding=UTF-8",
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/java.io=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
)
_SALVAGE = "internal.dbms.tx_log.fail_on_corrupted_log_files=false"  # Neo4j's error quotes it
_CONTENTS = ("conf", "data", "logs", "run", "password", "console.log")


def start(
    home: Home,
    bolt_port: int | None = None,
    http_port: int | None = None,
    release: Release | None = None,
    *,
    salvage: bool = False,
) -> Launch:
    """Return once the server answers, whoever started it. Ports stay as they were last time.

    With `salvage`, this one start may cut off the unreadable end of the transaction log.
    """
    last, release = home.launch(), release or Release()
    if salvage:
        release = replace(release, settings=(*release.settings, _SALVAGE))
    torn_before = _debug_log(home).count(_SALVAGE)
    wanted = Launch(bolt_port or last.bolt_port, http_port or last.http_port)
    try:
        if not home.process():
            _launch(home, wanted, release)
        running = home.launch()
        if replace(running, pid=None) != wanted:
            raise InputError(
                f"The server of {home.folder} is already running on the ports {running.bolt_port} "
                f"and {running.http_port}. Stop it first, or choose another {option('data_dir')}."
            )
        home.register(running.bolt_port)
        _await_start(home)
    except OSError as error:
        raise StoreError(
            f"The server could not be started: {error}. Check the permissions and the free space."
        ) from error
    # The server then runs without its database, and says so only there.
    if not salvage and _debug_log(home).count(_SALVAGE) > torn_before:
        stop(home)
        raise StoreError(
            "Neo4j cannot read the end of its transaction log, as happens when the disk fills up "
            f"in mid-write. Make room, copy {home.folder} somewhere safe, and start with "
            f"{option('salvage', True)}, which cuts that end off. Then audit each campaign, with "
            f"{option('expect')}."
        )
    return running


def is_ready(home: Home) -> bool:
    """Whether the server's log says that it has started. Bolt answers before the rest is ready."""
    log = _read(home.log_file) if home.process() else ""
    return " Started.\n" in log and "shutdown initiated" not in log


def stop(home: Home) -> bool:
    """Stop the server, and wait until it has exited. False if it was not running."""
    process = home.process()
    if process is None:
        return False
    with suppress(psutil.NoSuchProcess):
        process.terminate()
    with progress.task("Stopping Neo4j"):
        await_exit(process)
    return True


def await_exit(process: psutil.Process) -> None:
    """A zombie counts as gone once its last thread is: in a container, nobody may ever reap it."""
    deadline = time.monotonic() + STOP_TIMEOUT
    with suppress(psutil.NoSuchProcess):
        while process.is_running():
            if process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1:
                return
            if time.monotonic() > deadline:
                raise StoreError(
                    f"Neo4j (process {process.pid}) was asked to stop, and is still running. Wait "
                    "longer, or kill it: it recovers all that was committed at its next start."
                )
            time.sleep(0.05)


def _launch(home: Home, wanted: Launch, release: Release) -> None:
    _check_folder(home)
    if wanted.bolt_port == wanted.http_port:
        both = f"{option('bolt_port')} and {option('http_port')}"
        raise InputError(f"{both} are the same. Give each its own port.")
    java = release.java()
    with _launch_lock():
        if home.process():
            return
        _check_port(wanted.bolt_port, "bolt_port")
        _check_port(wanted.http_port, "http_port")
        java_command = [java, "-cp", str(release.jars(java) / "*"), *release.java_options]
        conf = home.folder / "conf"
        home.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        home.record(wanted)
        for private in (conf, home.folder / "data"):
            private.mkdir(mode=0o700, exist_ok=True)
        lines = [*configuration(wanted.bolt_port, wanted.http_port), *release.settings, ""]
        write_private(conf / "neo4j.conf", "\n".join(lines).encode())
        if not (home.folder / "data" / "databases").exists():
            _set_password(home, java_command)
        arguments = [f"--home-dir={home.folder}", f"--config-dir={conf}", "--console-mode"]
        server = _spawn(
            home, [*java_command, *_JAVA_OPTIONS, home.mark, release.main_class, *arguments]
        )
        home.record(replace(wanted, pid=server.pid))
        threading.Thread(target=server.wait, daemon=True).start()  # reaps it, if we outlive it
        while server.returncode is None and not home.process():
            time.sleep(0.01)  # its command line shows only a moment after it is started


@contextmanager
def _launch_lock() -> Iterator[None]:
    """Allows one launch at a time, or two would both find the folder free."""
    if sys.platform == "win32":
        raise StoreError("The local server needs Linux or macOS. Use `docker compose up` instead.")
    import fcntl

    folders.registry().mkdir(mode=0o700, parents=True, exist_ok=True)
    with (folders.registry() / "lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _check_folder(home: Home) -> None:
    if home.folder.exists() and not home.folder.is_dir():
        raise InputError(f"{home.folder} is a file. Give {option('data_dir')} a folder.")
    taken = [name for name in _CONTENTS if (home.folder / name).exists()]
    if taken and not home.launch_file.exists():
        raise InputError(
            f'{home.folder} already holds "{taken[0]}", which the server would write over. '
            f"Give {option('data_dir')} a new or empty folder."
        )


def _check_port(port: int, keyword: str) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise StoreError(
            f"Port {port} is taken, or not open to this user. Stop the program that listens "
            f"there, or choose another port with {option(keyword)}."
        ) from error


def _set_password(home: Home, java_command: list[str]) -> None:
    """Neo4j takes it only before its first start. A file keeps it out of the process list."""
    write_private(home.password_file, secrets.token_hex(16).encode())
    admin = ["org.neo4j.cli.AdminTool", "dbms", "set-initial-password", "@password"]
    with progress.task("Setting up Neo4j"):
        if _spawn(home, [*java_command, *admin]).wait():
            raise _failure(home, "Neo4j's password could not be set")


def _spawn(home: Home, command: list[str]) -> subprocess.Popen[bytes]:
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NEO4J_")}
    environment |= {"NEO4J_HOME": str(home.folder), "NEO4J_CONF": str(home.folder / "conf")}
    with home.log_file.open("wb") as log:
        return subprocess.Popen(
            command,
            cwd=home.folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def _await_start(home: Home) -> None:
    """No time limit: recovery after a crash takes as long as it takes."""
    with progress.task("Waiting for Neo4j to start"):
        while not is_ready(home):
            if not home.process():
                raise _failure(home, "Neo4j stopped while it was starting")
            time.sleep(0.1)


def _debug_log(home: Home) -> str:
    return _read(home.folder / "logs" / "debug.log")


def _read(log: Path) -> str:
    try:
        return log.read_text("utf-8", errors="replace")
    except OSError:
        return ""


def _failure(home: Home, what: str) -> StoreError:
    lines = [
        line[:300] for line in _read(home.log_file).splitlines() if line and not line[0].isspace()
    ]
    return StoreError("\n".join([f"{what}. See {home.log_file}, which ends:", *lines[-5:]]))
