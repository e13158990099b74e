"""Runs commands for tests: in this process where that will do, since it is far quicker."""

import csv
import json
import subprocess
import sys
from functools import cache
from pathlib import Path
from unittest.mock import patch

from typer.main import get_command
from typer.testing import CliRunner

from orchestrator.cli.app import app

PROGRAM = [sys.executable, "-m", "orchestrator"]


# typer would prepare every option of every command again for each call.
_prepared = cache(get_command)


class Cli:
    def __call__(self, *words, status=0, input=None):
        with patch("typer.testing._get_command", _prepared):
            done = CliRunner().invoke(app, list(map(str, words)), input, catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    def json(self, *words, **options):
        return json.loads(self(*words, "--json", **options).stdout)


def process(*words, status=0, **options):
    command = [*PROGRAM, *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def read_rows(file):
    with Path(file).open(newline="", encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def fill(file, result):
    """Fill in a worklist, with `result(source, target)`."""
    rows = [row | {"result": result(row["source"], row["target"])} for row in read_rows(file)]
    with Path(file).open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, ["query", "round", "source", "target", "result"])
        writer.writeheader()
        writer.writerows(rows)
    return rows
