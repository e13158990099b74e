"""Keeps ids as text in a CSV file that a spreadsheet will open.

An id that would be taken for a number, a date or a formula gets an apostrophe in front. Readers
take it off again, and leave alone the apostrophe of any id that would not have got one.
"""

import codecs
import re
from contextlib import suppress

# Longer whole numbers are shown, and then saved, as 1.23457E+11.
_PLAIN = re.compile(r"0|[1-9][0-9]{0,10}")
_MONTH = re.compile(
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?|mai|mrz"
)
_AFTER_A_NUMBER = {"e", "a", "p", "am", "pm", "t", "z"}
MOJIBAKE_BOM = codecs.BOM_UTF8.decode("cp1252")
# Windows-1252 leaves five bytes undefined; LibreOffice shows them as private characters.
_BYTE_OF = {ord(bytes([byte]).decode("cp1252", "replace")): byte for byte in range(256)} | {
    0xF100 + byte: byte for byte in b"\x81\x8d\x8f\x90\x9d"
}
_TRUTH = {"true", "false", "wahr", "falsch", "vrai", "faux", "verdadero", "falso"}


def needs_protection(text: str) -> bool:
    """Whether a spreadsheet, or a reader of comments, might take this for anything but text."""
    if _PLAIN.fullmatch(text):
        return False
    core = text.lstrip("'").strip().casefold()
    if core.startswith(tuple("=+-@#%＝＋－＠")) or core in _TRUTH:  # noqa: RUF001
        return True
    if _PLAIN.fullmatch(text.lstrip("'")) or not any(map(str.isdigit, core)):
        return False
    units = () if core[0].isalpha() else _AFTER_A_NUMBER
    return all(word in units or _MONTH.fullmatch(word) for word in re.findall(r"[^\W\d]+", core))


def protect(text: str) -> str:
    return "'" + text if needs_protection(text) else text


def unprotect(cell: str) -> str:
    """Also reads ="007", with which other programs keep an id as text."""
    if cell.startswith("'") and needs_protection(cell[1:]):
        return cell[1:]
    if cell.startswith('="') and (constant := re.fullmatch(r'="([0-9][^"]*)"', cell)):
        return constant[1]
    return cell


def fix_mojibake(cell: str) -> str:
    """The text that was meant, if this is UTF-8 that a spreadsheet took for Windows-1252."""
    for trimmed in "", "\xa0":  # the last byte of "à" looks like a space
        with suppress(UnicodeError):
            return (cell + trimmed).translate(_BYTE_OF).encode("latin-1").decode()
    return cell
