"""The process behind `command.py`. It can neither block a campaign nor flood it with output."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from orchestrator.errors import OracleError

_POLL_SECONDS = 0.1


class OracleProcess:
    """Its input and output are files. Pipes would stall on a process that reads nothing, and stay
    open for as long as any child that it left behind."""

    def __init__(self, process: "subprocess.Popen[bytes]", output: Path) -> None:
        self._process = process
        self._output = output

    @classmethod
    @contextmanager
    def start(cls, words: list[str], given: bytes) -> Iterator["OracleProcess"]:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            worklist, output = Path(folder, "worklist"), Path(folder, "results")
            worklist.write_bytes(given)
            with worklist.open("rb") as stdin, output.open("wb") as stdout:
                try:
                    process = subprocess.Popen(words, stdin=stdin, stdout=stdout)
                except OSError as error:
                    cause = os.strerror(error.errno or 0)
                    raise OracleError(f'The oracle "{words[0]}" did not start: {cause}.') from None
            running = cls(process, output)
            try:
                yield running
            finally:
                running.stop()

    @property
    def exit_status(self) -> int | None:
        """None while it runs; negative if a signal ended it."""
        return self._process.poll()

    def wait(self, seconds: float, most_bytes: int) -> None:
        """Until it ends, the time is up, or it has printed too much."""
        deadline = time.monotonic() + seconds
        while self.exit_status is None and self._output.stat().st_size <= most_bytes:
            left = deadline - time.monotonic()
            if left <= 0:
                return
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(min(left, _POLL_SECONDS))

    def printed(self, most_bytes: int) -> bytes:
        """What it has printed so far; one byte more than `most_bytes` shows that it ran over."""
        with self._output.open("rb") as output:
            return output.read(most_bytes + 1)

    def stop(self) -> None:
        """End it, and whatever it has started."""
        if self.exit_status is not None:
            return
        import psutil

        children: list[psutil.Process] = []
        with suppress(psutil.Error):
            children = psutil.Process(self._process.pid).children(recursive=True)
        self._process.kill()
        for child in children:
            with suppress(psutil.Error):
                child.kill()
        self._process.wait()
