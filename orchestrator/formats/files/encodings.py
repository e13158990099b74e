"""Bytes to text: the one place that knows of encodings and line ends."""

import codecs
import logging
import re

from orchestrator.errors import InputError
from orchestrator.formats.faults import at_line
from orchestrator.spelling import option
from orchestrator.text import quote

log = logging.getLogger(__name__)

_MARKS = {  # UTF-32's begins with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = rb"""\s*<\?xml[^>]{0,100}?encoding=["']((?!utf|UTF)[\w.-]+)"""
# What other code pages, and damaged UTF-8, turn into when they are read as Windows-1252.
_NOT_WESTERN = (
    "[\xc0-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|\ufffd|[ƒ†‡‰¤¦¨¬¯\u02c6\u02dc\xb8]"
    r"|[A-Za-z][\u201a\u2039\u203a„™¡¢£¥§©±³¶¹¼½¾¿÷][A-Za-z]|[£¥³¹][a-z]|[a-z]{2}[³¹¿„\u201a\u2018]|[a-z][ŠŽŒŸ]"
)


def decode(data: bytes, origin: str, encoding: str | None) -> str:
    """A byte-order mark decides, then the user, then the content."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    named = marked or encoding or _detect_encoding(data)
    try:
        text = data.decode(named or "utf-8")
    except UnicodeDecodeError as error:
        if named:
            line = _line_after(data[: error.start].decode(named, "replace"))
            raise at_line(origin, line, f"this is not {named} text. {_advice()}") from None
        text = _as_windows_1252(data, origin)
    except (LookupError, ValueError):
        raise InputError(f"{origin}: {quote(str(named))} is not an encoding. {_advice()}") from None
    _refuse_binary(text, origin)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Joined files have a mark at the start of each part, and DOS ends a file with Ctrl-Z.
    return text.replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a")


def _advice() -> str:
    return f"Save it as UTF-8, or name its encoding, as in {option('encoding', 'cp1250')}."


def _detect_encoding(data: bytes) -> str | None:
    if declared := re.match(_DECLARED, data[:200]):
        return declared[1].decode()
    even, odd = data[:400:2], data[1:400:2]
    for zeros, others, name in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if zeros.count(0) > len(zeros) / 3 and others.count(0) < len(others) / 10:
            return name
    return None


def _as_windows_1252(data: bytes, origin: str) -> str:
    """No file says which code page it is in. The commonest is taken if it fits, and announced."""
    text = data.decode("cp1252", "replace")
    _refuse_binary(text, origin)
    if odd := re.search(_NOT_WESTERN, text):
        line = _line_after(text[: odd.start()])
        raise at_line(origin, line, f"the text is neither UTF-8 nor Windows-1252. {_advice()}")
    if first := re.search(r"[^\0-\x7f]", text):
        word = re.sub(r"(?s).*\W", "", text[max(0, first.start() - 20) : first.start()])
        word += first[0] + re.split(r"\W", text[first.end() : first.end() + 20])[0]
        log.warning(
            "%s is not UTF-8, and was read as Windows-1252. If %s in line %d is misspelt, "
            "name the encoding with %s.",
            origin,
            quote(word),
            _line_after(text[: first.start()]),
            option("encoding"),
        )
    return text


def _refuse_binary(text: str, origin: str) -> None:
    if (place := text.find("\0")) >= 0:
        cause = "this is binary data. Give a text file or an .xlsx workbook."
        raise at_line(origin, _line_after(text[:place]), cause)


def _line_after(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n") + 1
