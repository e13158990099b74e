"""Where a table goes: a file, or standard output."""

import os
import sys
from pathlib import Path

from orchestrator.errors import InputError
from orchestrator.formats.files.source import FilePath
from orchestrator.saving import write_whole
from orchestrator.text import quote

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".json")


def check_destination(path: FilePath) -> str:
    """The ending that decides the format, once it is clear that the file can be written."""
    name = os.fspath(path)
    if name == "-":
        return ".csv"
    file = Path(name)
    try:
        if file.is_dir() or name.endswith(os.sep):
            raise InputError(f"{name or '.'} is a folder. Give a file's name.")
        if not file.absolute().parent.is_dir():
            raise InputError(f"{name}: there is no folder {file.parent}. Create it first.")
        if not os.access(file if file.exists() else file.absolute().parent, os.W_OK):
            raise InputError(f"{name} cannot be written: permission denied. Choose another place.")
    except (OSError, ValueError) as error:
        raise InputError(
            f"{name} cannot be written: {getattr(error, 'strerror', error)}."
        ) from None
    ending = file.suffix.lower() or ".csv"
    if ending not in TABLE_ENDINGS:
        raise InputError(
            f"{name}: {quote(ending)} files cannot be written. End the name in .csv, .tsv, .xlsx "
            "or .json."
        )
    return ending


def write_bytes(data: bytes, path: FilePath) -> None:
    """A reader sees the old file or the whole new one. "-" is standard output."""
    if os.fspath(path) == "-":
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        write_whole(Path(path), [data])
