"""The one atomic writer: a file is written whole, or is left as it was."""

import os
import secrets
import shutil
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from orchestrator.errors import OrchestratorError


def write_whole(path: Path, parts: Iterable[bytes]) -> None:
    """Write a file for the user, through any link. Raises OrchestratorError if it cannot.

    A file that is replaced keeps its permissions, since it may name patients.
    """
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(b"".join(parts))  # a pipe or a device, which must not be replaced
        else:
            _replace(path.resolve(), parts, private=False)
    except OSError as error:
        advice = " If it is open in another program, close it." * isinstance(error, PermissionError)
        raise OrchestratorError(f"{path} could not be written: {error.strerror}.{advice}") from None


def write_private(path: Path, content: bytes) -> None:
    """Write a file that only its owner can ever read, in place of any link. Raises OSError."""
    _replace(path, [content], private=True)


def _replace(file: Path, parts: Iterable[bytes], *, private: bool) -> None:
    draft = file.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if private else 0o666)) as stream:
            if not private and file.exists():
                shutil.copymode(file, draft)
            stream.writelines(parts)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
