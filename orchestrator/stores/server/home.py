"""A local server's data folder: its password, its ports, and the process that runs on it."""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

import psutil

from orchestrator.errors import StoreError
from orchestrator.saving import write_private
from orchestrator.stores.server import folders
from orchestrator.stores.server.configuration import HOST

USER = "neo4j"


@dataclass(frozen=True)
class Launch:
    """How the server was last started."""

    bolt_port: int = 7687
    http_port: int = 7474
    pid: int | None = None

    @property
    def uri(self) -> str:
        return f"neo4j://{HOST}:{self.bolt_port}"

    @property
    def browser(self) -> str:
        return f"http://{HOST}:{self.http_port}/browser/"


class Home:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = (folder or folders.default_data()).expanduser().resolve()
        self.password_file = self.folder / "password"
        self.log_file = self.folder / "console.log"
        self.launch_file = self.folder / "orchestrator-server.json"
        # On the server's command line. A process that was merely given its old pid lacks it.
        self.mark = f"-Dorchestrator.home={self.folder}"

    def launch(self) -> Launch:
        try:
            stored = json.loads(self.launch_file.read_bytes())
            pid = stored["pid"] and int(stored["pid"])
            return Launch(int(stored["bolt_port"]), int(stored["http_port"]), pid)
        except (OSError, ValueError, KeyError, TypeError):
            return Launch()

    def record(self, launch: Launch) -> None:
        write_private(self.launch_file, json.dumps(asdict(launch)).encode())

    def register(self, port: int) -> None:
        """Let the user's other commands find this folder from the port alone."""
        folders.registry().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_private(folders.registry() / str(port), os.fsencode(self.folder))

    def password(self) -> str:
        try:
            return self.password_file.read_text("utf-8").strip()
        except OSError as error:
            raise StoreError(
                f"The local server's password cannot be read from {self.password_file}: "
                f"{error.strerror}. Put the file back, or set NEO4J_PASSWORD."
            ) from error

    def process(self) -> psutil.Process | None:
        """The server that this user started on this folder, if it still runs."""
        pid = self.launch().pid
        try:
            process = psutil.Process(pid) if pid else None
            if process and self.mark in process.cmdline() and process.uids().real == os.getuid():
                return process
        except (psutil.Error, ValueError):
            pass
        return None

    def listens_on(self, port: int) -> bool:
        """Whether a connection to that loopback port would reach this very server."""
        process = self.process()
        try:
            sockets = process.net_connections("tcp") if process else []
        except psutil.Error:
            return False
        ours = {(HOST, port), (f"::ffff:{HOST}", port)}
        return any(s.status == psutil.CONN_LISTEN and tuple(s.laddr) in ours for s in sockets)


def home_at(host: str, port: int) -> Home | None:
    """The local server that is listening at an address, if one is."""
    if host not in (HOST, "localhost"):
        return None
    try:
        home = Home(Path(os.fsdecode((folders.registry() / str(port)).read_bytes())))
    except OSError:
        return None
    return home if home.listens_on(port) else None
