"""Tables for a notebook's `_repr_html_`. Every text is escaped here, since ids are users' text."""

from collections.abc import Sequence
from html import escape

from orchestrator.text import SIMULATED, printable

MOST_ROWS = 30

# Notebooks typeset whatever stands between dollar signs, unless it is inside one of these classes.
_NO_MATH = "tex2jax_ignore mathjax_ignore"


def html_table(
    title: str, header: Sequence[str], rows: Sequence[Sequence[object]], *, simulated: bool = False
) -> str:
    """A title, and the first rows of a table. Without rows there is only the title."""
    parts = [_tag("p", SIMULATED)] * simulated + [f"<p>{_tag('b', title)}</p>"]
    if rows:
        body = "".join(_row("td", row) for row in rows[:MOST_ROWS])
        parts.append(f"<table><thead>{_row('th', header)}</thead><tbody>{body}</tbody></table>")
    if len(rows) > MOST_ROWS:
        parts.append(_tag("p", f"… and {len(rows) - MOST_ROWS:,} more."))
    return f'<div class="{_NO_MATH}">{"".join(parts)}</div>'


def _row(tag: str, cells: Sequence[object]) -> str:
    return f"<tr>{''.join(_tag(tag, cell) for cell in cells)}</tr>"


def _tag(tag: str, content: object) -> str:
    return f"<{tag}>{escape(printable('' if content is None else str(content)))}</{tag}>"
