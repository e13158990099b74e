"""The bytes of a file or of standard input, unpacked, within limits."""

import hashlib
import io
import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from orchestrator.errors import InputError
from orchestrator.formats.files.encodings import decode
from orchestrator.graph.limits import MAX_EDGES
from orchestrator.spelling import option

MIB = 2**20
MAX_BYTES = 512 * MIB  # of a file, packed or unpacked
MAX_DOCUMENT_BYTES = 128 * MIB  # of JSON, XML, YAML and GML, which take far more room once parsed
MAX_DEPTH = 100  # of their nesting

FilePath = str | os.PathLike[str]

_READ_BEFORE_MEASURING = 32 * MIB
_LONGEST_ROW = 10_000  # bytes, on average
_SAVE_AS = "Save it as .xlsx or CSV."
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": f"an old .xls workbook, or one with a password. {_SAVE_AS}",
    b"%PDF-": f"a PDF document. {_SAVE_AS}",
    b"{\\rtf": f"a rich text document. {_SAVE_AS}",
    b"SQLite format 3\0": "an SQLite database. If it holds campaigns, give it as {store}.",
    b"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it, or use gzip, bzip2 or xz.",
    b"PAR1\x15": "a Parquet file. Save it as CSV.",
    b"ARROW1\0": "an Arrow or Feather file. Save it as CSV.",
    b"\x93NUMPY": "a NumPy array. Save it as CSV.",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file that it stands for.",
}


@dataclass(frozen=True)
class Source:
    origin: str  # its name in messages
    raw: bytes  # as given
    path: Path | None = None
    encoding: str | None = None

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.raw).hexdigest()

    @cached_property
    def data(self) -> bytes:
        data = _unpack(self.raw, self.origin)
        for magic, what in _UNREADABLE.items():
            if data.startswith(magic):
                raise InputError(f"{self.origin} is {what.format(store=option('store'))}")
        return data

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @cached_property
    def text(self) -> str:
        """Decoded, with every line ended by a line feed."""
        return decode(self.data, self.origin, self.encoding)

    def beside(self, ending: str) -> "Source | None":
        """The file of the same name with another ending, compressed or not, if there is one."""
        if self.path is None:
            return None
        stem = Path(re.sub(r"(?i)\.(gz|bz2|xz|zip)$", "", self.path.name)).stem
        for packing in "", ".gz", ".bz2", ".xz":
            for spelt in ending, ending.upper():
                other = self.path.with_name(stem + spelt + packing)
                if other != self.path and other.is_file():
                    return load(other, self.encoding)
        return None


def load(path: FilePath, encoding: str | None = None) -> Source:
    """Read a file, or standard input for "-"."""
    name = os.fspath(path)
    if name == "-":
        if sys.stdin is None:
            raise InputError("Standard input is closed. Give a file's name in place of -.")
        raw = _read(sys.stdin.buffer, "standard input")
        return Source("standard input", raw, None, encoding)
    try:
        check_bytes(name, Path(name).stat().st_size)
        with Path(name).open("rb") as stream:
            return Source(name, _read(stream, name), Path(name), encoding)
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file. Check the name and folder.") from None
    except IsADirectoryError:
        raise InputError(f"{name or '.'} is a folder. Give a file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name} cannot be read: {getattr(error, 'strerror', error)}.") from None


def check_bytes(origin: str, size: int, limit: int = MAX_BYTES) -> None:
    if size > limit:
        raise InputError(
            f"{origin} is too large: unpacked, it is over the limit of {limit // MIB} MiB."
        )


def too_deep(where: str) -> InputError:
    return InputError(f"{where}: the nesting is deeper than the limit of {MAX_DEPTH} levels.")


def _read(stream: IO[bytes], origin: str) -> bytes:
    kept = io.BytesIO()
    while chunk := stream.read(MIB):
        check_bytes(origin, kept.tell() + len(chunk))
        kept.write(chunk)
    return kept.getvalue()


def _unpack(raw: bytes, origin: str) -> bytes:
    """A large content is measured before it is kept, so that a bomb takes no memory."""
    try:
        opener = _opener(raw, origin)
        if opener is None:
            return raw
        with opener(io.BytesIO(raw)) as stream:
            data: bytes = stream.read(_READ_BEFORE_MEASURING)
            size, lines = len(data), _count_lines(data)
            while chunk := stream.read(MIB):
                size, lines = size + len(chunk), lines + _count_lines(chunk)
                # Only a table may be larger than a document, and its rows are limited both ways.
                may_be_table = size // _LONGEST_ROW < lines <= 2 * MAX_EDGES
                check_bytes(origin, size, MAX_BYTES if may_be_table else MAX_DOCUMENT_BYTES)
        if size > len(data):
            with opener(io.BytesIO(raw)) as stream:
                data = stream.read(size)
    except InputError:
        raise
    except Exception as error:  # each decompressor has errors of its own
        raise InputError(
            f"{origin} cannot be unpacked ({error}). It is damaged or cut short: copy it again."
        ) from None
    return data


def _count_lines(chunk: bytes) -> int:
    return chunk.count(b"\n") or chunk.count(b"\r")


def _opener(raw: bytes, origin: str) -> Callable[[IO[bytes]], Any] | None:
    if raw.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.open
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", raw):
        import bz2

        return bz2.open
    if raw.startswith(b"\xfd7zXZ\0"):
        import lzma

        return lzma.open
    if raw.startswith(b"PK\x03\x04"):
        return _archive_opener(raw, origin)
    return None


def _archive_opener(raw: bytes, origin: str) -> Callable[[IO[bytes]], Any] | None:
    """Opens the one file of a zip archive; None for a workbook, which is an archive too."""
    from zipfile import ZipFile

    members = ZipFile(io.BytesIO(raw)).infolist()
    check_bytes(origin, sum(member.file_size for member in members))
    names = [m.filename for m in members if not m.is_dir() and "__MACOSX" not in m.filename]
    if "xl/workbook.xml" in names:
        return None
    if len(names) != 1:
        raise InputError(
            f"{origin} is neither an .xlsx workbook nor an archive of one file. {_SAVE_AS}"
        )
    return lambda stream: ZipFile(stream).open(names[0])
