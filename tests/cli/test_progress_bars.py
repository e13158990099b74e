"""Progress bars on a real terminal."""

import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest

pty = pytest.importorskip("pty")

SCRIPT = """
import logging
from orchestrator import progress
from orchestrator.cli.output.terminal import warnings_and_progress

with warnings_and_progress(), progress.task("Solving"):
    logging.getLogger("orchestrator").warning("Look [red]here")
"""


def test_a_warning_gets_a_line_of_its_own_above_the_bar():
    screen, terminal = pty.openpty()
    env = os.environ | {"TERM": "xterm"}
    subprocess.run([sys.executable, "-c", SCRIPT], stderr=terminal, env=env, check=True, timeout=60)
    os.close(terminal)
    written = b""
    with suppress(OSError), os.fdopen(screen, "rb", buffering=0) as stream:
        while chunk := stream.read(4096):
            written += chunk
    before, warning, _ = written.decode().partition("Look [red]here")
    assert warning and "Solving" in before
    since_the_line_was_erased = before.rpartition("\x1b[2K")[2]
    assert re.sub(r"\x1b\[[0-9;]*m", "", since_the_line_was_erased) == ""
