"""The small tables that a notebook shows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from ..runtime import Floats

MOST_ROWS = 8


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 point" and "2,000 points"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def span(values: Floats) -> str:
    """From the least value to the greatest, in words."""
    ends = np.unique([values.min(), values.max()]) if len(values) else ()
    return " to ".join(f"{end:.4g}" for end in ends) or "none"


def html_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]], more: int = 0
) -> str:
    """``more`` is the number of rows that are left out, if it is positive."""

    def line(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(cells, "td") for cells in rows)
    if more > 0:
        body += f'<tr><td colspan="{len(header)}">and {more:,} more</td></tr>'
    table = f"<table><thead>{line(header, 'th')}</thead><tbody>{body}</tbody></table>"
    return f"<div><p><b>{escape(title)}</b></p>{table if body else ''}</div>"


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return escape(f"{cell:.4g}" if isinstance(cell, float) else str(cell))
