"""Telling the formats apart by their first lines. What has no known header is a table."""

from __future__ import annotations

import math
import re

from multipers_hom.modules.arguments import warn

from .off import OFF_KEYWORD
from .text import Cursor

MOST_PERSEUS_AXES = 8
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
        r"|(--?[a-z].*\n)*--((data)?type|[xy](label|reverse|bins)|max-?dist|function|bifil|homology"
        r"|minpres|betti|bounds|barcodes|koszul|verbosity|num[-_]?threads|binary|format)\b"
        r"|-[xyHV][ =]*[0-9]+\b|-[bk](\n| +-)|-f +R[0-9]\b"
    ),
    "rivet_output": r"x-grades\n",
    "off": rf"{OFF_KEYWORD}[0-9 \t]*\n",
}
_UNREAD_HEADERS = {
    "PLY": r"ply\nformat ",
    "PCD": r"(VERSION .*\n)?FIELDS .*\nSIZE ",
    "Matrix Market": r"%%MatrixMarket",
    "VTK": r"DATASET [A-Z_]+\n",
    "RIVET module invariants": r"RIVET_(\d|msgpack)",
}
# What follows the keyword in scc2020: a count of parameters, sizes, and a cell line.
_SCC_WITHOUT_KEYWORD = re.compile(r"(.*\n)?[0-9]+\n[0-9 \t]+\n.* ;")


def find_format(cursor: Cursor) -> str:
    """The name of the format. The cursor is left before the header's first line.

    Without a header it is "table"; or "unknown" for an empty text and for one that looks like
    scc2020 without its keyword.
    """
    ahead = cursor.copy()
    lines = [(ahead.next() or "")[:200] for _ in range(_TITLE_LINES + 4)]
    for titles in range(_TITLE_LINES):
        name = _header_at_start("\n".join(lines[titles : titles + 4]) + "\n")
        # OFF is also a word in tables, so it counts on the first line alone.
        if name is None or (name == "off" and titles > 0):
            continue
        for _ in range(titles):
            cursor.next()
        if name in _UNREAD_HEADERS:
            cursor.next()
            cursor.fail(f"this is a {name} file, which is not read; export it as a table")
        return name
    if not lines[0] or _SCC_WITHOUT_KEYWORD.match("\n".join(lines)):
        return "unknown"
    return "table"


def _header_at_start(top: str) -> str | None:
    for name, pattern in (_HEADERS | _UNREAD_HEADERS).items():
        if re.match(pattern, top, re.IGNORECASE):
            return name
    return None


def require_no_header(cursor: Cursor, *, allow_unknown: bool = False) -> None:
    """Refuse a file of a known format where a plain table is due."""
    ahead = cursor.copy()
    name = find_format(ahead)
    if name == "table" or (name == "unknown" and allow_unknown) or ahead.next() is None:
        return
    if name == "off":
        ahead.fail("this is an OFF file of points, not a table; use read_points")
    ahead.fail("this is the header of a module's file, not of a table; use read")


def warn_of_counts_on_top(cursor: Cursor) -> None:
    """Some formats have no keyword, only counts, which a table would take for points."""
    if doubt := _counts_on_top(cursor.copy()):
        warn(f"{cursor.path} has no header, so every line counts as data, but {doubt}")


def _counts_on_top(cursor: Cursor) -> str | None:
    first = cursor.next() or ""
    if not re.fullmatch(r"[1-9][0-9]{0,8}([ \t]+[0-9]{1,9}){0,2}", first):
        return None
    counts = list(map(int, first.split()))
    if len(counts) == 1 and (shape := _perseus_shape(cursor, counts[0])):
        return (
            f"it looks like a Perseus bitmap of {' x '.join(map(str, shape))} values; "
            "for its homology, in Python, pass gudhi.CubicalComplex(perseus_file=...) to from_gudhi"
        )
    lines_below = sum(1 for _ in iter(cursor.copy().next, None))
    if len(counts) == 3 and counts[0] >= 3 and counts[0] + counts[1] == lines_below:
        if counts[1:] == [0, 0] or len(cursor.rest().rstrip().rpartition("\n")[2].split()) > 3:
            return "it looks like an OFF file without its keyword; if so, put a line OFF on top"
    elif lines_below == counts[0] >= 3 and counts[1:] in ([], [len(cursor.peek().split())]):
        return "its first line seems to count the points; if so, remove that line"
    return None


def is_perseus_bitmap(cursor: Cursor) -> bool:
    """Of two or more axes: a column of numbers can be one of a single axis by chance."""
    ahead = cursor.copy()
    first = ahead.next() or ""
    return bool(re.fullmatch("[2-9]", first) and _perseus_shape(ahead, int(first)))


def _perseus_shape(cursor: Cursor, dimension: int) -> list[int] | None:
    """After the dimension come a size for each axis, and a value for each cube."""
    if dimension > MOST_PERSEUS_AXES:
        return None
    ahead = cursor.copy()
    sizes = [ahead.next() or "" for _ in range(dimension)]
    if not all(re.fullmatch(r"-?[1-9][0-9]{0,8}", size) for size in sizes):
        return None
    shape = [abs(int(size)) for size in sizes]  # gudhi negates the size of a periodic axis
    count = sum(1 for _ in re.finditer(r"\S+", ahead.rest()))
    return shape if math.prod(shape) == count >= 3 else None
