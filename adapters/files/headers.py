"""The headers of scc2020, scc2020sum and firep, and the split of a file into documents."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from .text import FileFormatError, PathLike

_KEYWORD = re.compile(r"\s*(scc2020sum|scc2020|firep|--datatype\s+firep)\s*", re.IGNORECASE)
_SUMMAND = re.compile(r"^[ \t]*scc2020[ \t]*$", re.IGNORECASE | re.MULTILINE)
_TITLE_LINES = 20  # how far down the keyword may stand
_MOST_PARAMETERS = 1000


class Header(NamedTuple):
    sizes: list[int]  # highest degree first
    parameters: int
    reversed_axes: list[int]
    line: int  # of the sizes
    is_firep: bool


class Cursor:
    """Reads the non-blank lines at the top of a text that has no comments."""

    def __init__(self, text: str, path: PathLike, line: int = 0) -> None:
        self.text, self.path = text, path
        self.position, self.line = 0, line

    def next(self) -> str | None:
        while self.position < len(self.text):
            end = self.text.find("\n", self.position)
            end = len(self.text) if end < 0 else end
            content = self.text[self.position : end].strip()
            self.position, self.line = end + 1, self.line + 1
            if content:
                return content
        return None

    def peek(self) -> str:
        position, line = self.position, self.line
        content = self.next() or ""
        self.position, self.line = position, line
        return content

    def integers(self, what: str, count: int | None = None) -> list[int]:
        content = self.next()
        if content is None:
            self.fail(f"the file ends before {what}")
        words = content.split()
        plain = all(word.isascii() and word.isdigit() and len(word) < 19 for word in words)
        if not plain or count not in (None, len(words)):
            self.fail(f"expected {what}; got {content[:60]!r}")
        return [int(word) for word in words]

    def rest(self) -> str:
        return self.text[self.position :]

    def fail(self, problem: str) -> NoReturn:
        raise FileFormatError.at(self.path, max(self.line, 1), problem)


def find_format(cursor: Cursor) -> tuple[str, list[str]] | None:
    """Read up to the line that names the format. Returns that name and the flags passed."""
    flags: list[str] = []
    for _ in range(_TITLE_LINES):
        content = cursor.next() or ""
        if _KEYWORD.fullmatch(content):
            return " ".join(content.lower().split()), flags
        if content.startswith("--"):
            flags.append(content.lower())
    return None


def scc_header(cursor: Cursor) -> Header:
    (d,) = cursor.integers("the number of parameters", 1)
    if not 1 <= d <= _MOST_PARAMETERS:
        cursor.fail(f"the number of parameters must be from 1 to {_MOST_PARAMETERS}; got {d}")
    axes = _reversed_axes(cursor, d)
    sizes, line = cursor.integers("the sizes of the blocks"), cursor.line
    return Header(sizes, d, axes + _reversed_axes(cursor, d), line, is_firep=False)


def _reversed_axes(cursor: Cursor, d: int) -> list[int]:
    axes = []
    while cursor.peek().startswith("--"):
        flag, *words = (cursor.next() or "").lower().split()
        if flag != "--reverse":
            cursor.fail(f"unknown flag {flag[:40]!r}; scc2020 has only --reverse")
        if not words or not set(words) <= {str(axis + 1) for axis in range(d)}:
            cursor.fail(f"--reverse takes axes from 1 to {d}")
        axes += [int(word) - 1 for word in words]
    return axes


def firep_header(cursor: Cursor, flags: list[str], *, has_labels: bool) -> Header:
    labels = [cursor.next() or "", cursor.next() or ""] if has_labels else []
    while cursor.peek().startswith("--"):
        flags.append((cursor.next() or "").lower())
    axes = [axis for axis, label in enumerate(labels) if label.startswith("[-]")]
    axes += [axis for axis, flag in enumerate(("--xreverse", "--yreverse")) if flag in flags]
    sizes = cursor.integers("the three sizes 't s r'", 3)
    return Header(sizes, 2, axes, cursor.line, is_firep=True)


def summands(cursor: Cursor) -> Iterator[Cursor]:
    """A cursor after the ``scc2020`` line of each document of a sum."""
    (count,) = cursor.integers("the number of summands", 1)
    lead, *parts = _SUMMAND.split(cursor.rest())
    if len(parts) != count:
        cursor.fail(f"the file declares {count:,} summands but holds {len(parts):,}")
    if _without_type_word(lead).strip():
        cursor.fail("expected a summand after this line: a type word, then 'scc2020'")
    line = cursor.line + lead.count("\n")
    for i, part in enumerate(parts):
        yield Cursor(part if i + 1 == count else _without_type_word(part), cursor.path, line)
        line += part.count("\n")


def _without_type_word(text: str) -> str:
    """Drop a last line such as ``interval``, which describes the next summand."""
    before, newline, last = text.rstrip().rpartition("\n")
    return before + newline if re.fullmatch(r"\s*[A-Za-z][A-Za-z_-]+", last) else text
