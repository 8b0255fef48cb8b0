"""The headers of scc2020, scc2020sum and firep, and the split of a file into documents."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from .rivet_headers import RivetHeader
from .text import Cursor

_SUMMAND = re.compile(r"^[ \t]*scc2020[ \t]*$", re.IGNORECASE | re.MULTILINE)
_COMMA_GRADE = re.compile(r"^[ \t]*([^\s,;]+)[ \t]*,[ \t]*([^\s,;]+)[ \t,]*(?=;)", re.MULTILINE)
_INDICES = re.compile(r"\A\s*.*|;.*")  # and the line of sizes
_MOST_PARAMETERS = 1000


class BlockHeader(NamedTuple):
    """What stands above the blocks of cells of an scc2020 or firep document."""

    sizes: list[int]  # highest degree first
    parameters: int
    reversed_axes: list[int]
    line: int  # of the sizes
    is_firep: bool


def read_scc_header(cursor: Cursor) -> BlockHeader:
    """From a cursor after the keyword. ``--reverse`` may stand before or after the sizes."""
    (d,) = cursor.integers("the number of parameters", 1)
    if not 1 <= d <= _MOST_PARAMETERS:
        cursor.fail(f"the number of parameters must be from 1 to {_MOST_PARAMETERS}; got {d}")
    axes = _read_reversed_axes(cursor, d)
    sizes = cursor.integers("the sizes of the blocks")
    line = cursor.line
    axes += _read_reversed_axes(cursor, d)
    return BlockHeader(sizes, d, axes, line, is_firep=False)


def _read_reversed_axes(cursor: Cursor, d: int) -> list[int]:
    axes = []
    while cursor.peek().startswith("--"):
        flag, *words = (cursor.next() or "").lower().split()
        if flag != "--reverse":
            cursor.fail(f"unknown flag {flag[:40]!r}; scc2020 has only --reverse")
        if not words or not set(words) <= {str(axis + 1) for axis in range(d)}:
            cursor.fail(f"--reverse takes axes from 1 to {d}")
        axes += [int(word) - 1 for word in words]
    return axes


def read_firep_header(cursor: Cursor, rivet: RivetHeader) -> BlockHeader:
    """Also makes spaces of the commas that RIVET allows between numbers."""
    rest = cursor.rest()
    if "," in rest:
        rest = _COMMA_GRADE.sub(r"\1 \2", rest)
        rest = _INDICES.sub(lambda match: match[0].replace(",", " "), rest)
        cursor.text = cursor.text[: cursor.position] + rest
    sizes = cursor.integers("the three sizes 't s r'", 3)
    return BlockHeader(sizes, 2, rivet.reversed_axes(), cursor.line, is_firep=True)


def split_summands(cursor: Cursor) -> Iterator[Cursor]:
    """A cursor after the ``scc2020`` line of each document of a sum."""
    (count,) = cursor.integers("the number of summands", 1)
    lead, *parts = _SUMMAND.split(cursor.rest())
    if len(parts) != count:
        cursor.fail(f"the file declares {count:,} summands but holds {len(parts):,}")
    if _without_type_word(lead).strip():
        cursor.fail("expected a summand after this line: a type word, then 'scc2020'")
    line = cursor.line + lead.count("\n")
    for i, part in enumerate(parts):
        is_last = i + 1 == count
        document = part if is_last else _without_type_word(part)
        yield Cursor(document, cursor.path, line)
        line += part.count("\n")


def _without_type_word(text: str) -> str:
    """Drop a last line such as ``interval``, which describes the next summand."""
    before, newline, last = text.rstrip().rpartition("\n")
    return before + newline if re.fullmatch(r"\s*[A-Za-z][A-Za-z_-]+", last) else text
