"""Telling the formats apart by their first lines. What has no known header is a table."""

from __future__ import annotations

import re

from .text import Cursor

_TITLE_LINES = 20  # how far down a header may stand
_NUMBERS = r"[-+.0-9][-+.0-9eE, \t]*"
_WORDS = rf"(?!{_NUMBERS}\n).+"

# Each pattern sees the lines from some point on, stripped and without blank ones.
_HEADERS = {
    "scc2020sum": r"scc2020sum\n",
    "scc2020": r"scc2020\n",
    "rivet": (
        r"(firep|bifiltration)\n"
        rf"|points\n[0-9]+\n({_NUMBERS}|inf\w*)\n{_WORDS}\n"
        rf"|metric\n{_WORDS}\n{_NUMBERS}\n{_WORDS}\n"
        r"|(--?[a-z].*\n)*--((data)?type|[xy](label|reverse|bins)|max-?dist|function|bifil|homology)\b"
        r"|-[xyH] +[0-9]+\b"
    ),
    "rivet_output": r"x-grades\n",
    "off": r"(ST)?C?N?4?n?OFF[0-9 \t]*\n",
}
_FOREIGN = {
    "PLY": r"ply\nformat ",
    "PCD": r"(VERSION .*\n)?FIELDS .*\nSIZE ",
    "Matrix Market": r"%%MatrixMarket",
    "VTK": r"DATASET [A-Z_]+\n",
    "RIVET module invariants": r"RIVET_(\d|msgpack)",
}
# What follows the keyword in scc2020: a count of parameters, sizes, and a cell line.
_HEADLESS = re.compile(r"(.*\n)?[0-9]+\n[0-9 \t]+\n.* ;")


def find_format(cursor: Cursor) -> str:
    """The name of the format, or "table". The cursor is left before the header's first line."""
    ahead = cursor.copy()
    lines = [(ahead.next() or "")[:200] for _ in range(_TITLE_LINES + 4)]
    for skipped in range(_TITLE_LINES):
        top = "\n".join(lines[skipped : skipped + 4]) + "\n"
        for name, pattern in (_HEADERS | _FOREIGN).items():
            # OFF is also a word in tables, so it counts on the first line alone.
            if re.match(pattern, top, re.IGNORECASE) and (name != "off" or skipped == 0):
                for _ in range(skipped):
                    cursor.next()
                if name in _FOREIGN:
                    cursor.next()
                    cursor.fail(f"this is a {name} file, which is not read; export it as a table")
                return name
    return "headless" if not lines[0] or _HEADLESS.match("\n".join(lines)) else "table"
