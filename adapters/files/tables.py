"""A table with named columns, as spreadsheets, loggers and people write it."""

from __future__ import annotations

import math
import re
from collections import Counter
from typing import NoReturn

import numpy as np

from multipers_hom.runtime import Floats, steps

from . import numerals
from .delimited import SAMPLE, Line, Record, find_separator, numbered_lines, split_lines
from .numerals import is_number
from .text import FileFormatError, PathLike, require_room_for_entries

_MISSING = {"na", "nan", "n/a", "#n/a", "null", "none", "inf", "-inf"}  # data, though no number
_COMMENT = re.compile(r"\s*#([\s#]|$)")  # whereas "#N/A" or "#1" may begin a row


def has_number(entries: list[str]) -> bool:
    return any(map(is_number, entries))


class Table:
    """``rows`` of data, each with ``width`` entries; and the ``names`` of the columns, if any."""

    def __init__(self, text: str, path: PathLike) -> None:
        self.path = path
        require_room_for_entries(text, path)
        all_lines = list(numbered_lines(text))
        lines = [line for line in all_lines if not _COMMENT.match(line.text)]
        if not lines:
            self.fail(1, "the file has no rows")
        separator = find_separator(lines)
        rows = split_lines(lines, separator, path)
        self.width = self._usual_width(rows)
        rows = [row for row in rows if not self._is_comment(row)]
        start = self._first_data_row(rows)
        self.rows = rows[start:]
        for line, entries in self.rows:
            if len(entries) < self.width or any(entries[self.width :]):
                self.fail(line, f"this row has {len(entries)} fields, and most have {self.width}")
        above = rows[:start]
        if not above:  # NumPy writes its header as a comment
            comments = [line for line in all_lines if line.number < self.rows[0].line]
            above = split_lines(list(map(_uncommented, comments[-1:])), separator, path)
        self.names = self._find_names(above)

    def _usual_width(self, rows: list[Record]) -> int:
        widths = Counter(len(row.entries) for row in rows if has_number(row.entries))
        if not widths:
            self.fail(rows[0].line, "found no numbers: this is neither a module nor a point table")
        return max(widths, key=lambda width: (widths[width], width))

    def _is_comment(self, row: Record) -> bool:
        return row.entries[0].startswith("#") and len(row.entries) != self.width

    def _first_data_row(self, rows: list[Record]) -> int:
        """Pass over titles and headers."""
        for i, row in enumerate(rows):
            if self._is_data(row.entries):
                is_header = _is_numbered_header(row.entries, rows[i + 1 : i + SAMPLE])
                return i + 1 if is_header else i
        return 0

    def _is_data(self, entries: list[str]) -> bool:
        if len(entries) != self.width:
            return all(is_number(entry) for entry in entries if entry)
        return has_number(entries) or not _MISSING.isdisjoint(map(str.casefold, entries))

    def _find_names(self, above: list[Record]) -> list[str]:
        """Of the rows above the data, the last that fits, unless an earlier one has x and y."""
        has_row_names = all(
            first == str(i) or not is_number(first) for i, first in enumerate(self.column(0), 1)
        )
        fitting = []
        for _, names in reversed(above):
            if has_row_names and len(names) == self.width - 1:
                names = ["", *names]  # R gives the column of row names no header
            if self.width <= len(names) <= self.width + 1:
                fitting.append(names)
        return max(fitting, key=lambda row: {"x", "y"} <= set(map(str.casefold, row)), default=[])

    def position(self, column: str | int) -> int:
        """Of a column that is given by its name, in any case, or else by its position."""
        text = str(column).strip()
        for normalize in (str, str.casefold):
            found = [i for i, name in enumerate(self.names) if normalize(name) == normalize(text)]
            if len(found) > 1:
                self.fail(None, f"several columns are named {text!r}; give a position")
            if found and found[0] < self.width:
                return found[0]
        if text.isascii() and text.isdigit() and int(text) < self.width:
            return int(text)
        names = f"the columns are {', '.join(self.names)}" if self.names else "there is no header"
        self.fail(None, f"no column {column!r}: {names}, and positions are 0 to {self.width - 1}")

    def name(self, i: int) -> str:
        return self.names[i] if self.names else str(i)

    def column(self, i: int) -> list[str]:
        return [row.entries[i] for row in self.rows]

    def entries_equal_to(self, i: int, value: object) -> set[str]:
        """Those of column i that equal a value: as text if there are any, else as numbers."""
        entries = set(self.column(i))
        wanted = str(value).strip()
        as_text = {entry for entry in entries if entry.casefold() == wanted.casefold()}
        if as_text and isinstance(value, str):
            return as_text
        return as_text | {entry for entry in entries if numerals.are_equal(entry, wanted)}

    def numbers(self, rows: list[Record], i: int) -> Floats:
        """Column i of some of the rows. All rows count in deciding what its marks mean."""
        name = self.name(i)
        column = self.column(i)
        if (doubtful := numerals.first_doubtful(column)) is not None:
            self.fail(
                self.rows[doubtful].line,
                f"the mark in {column[doubtful]!r} may group thousands or mark decimals; "
                f"write column {name} with decimal points only",
            )
        values = []
        for line, entries in steps(rows, f"column {name}"):
            value = numerals.value(entries[i])
            if value is None or not math.isfinite(value):
                self.fail(line, f"{entries[i][:40]!r} in column {name} is not a finite number")
            values.append(value)
        if max(map(abs, values)) >= 2**53:
            merged = numerals.first_collision(row.entries[i] for row in rows)
            if merged is not None:
                problem = f"float64 cannot tell {merged} from another number in column {name}"
                self.fail(None, problem)
        return np.array(values)

    def fail(self, line: int | None, problem: str) -> NoReturn:
        raise FileFormatError.at(self.path, line, problem)


def _uncommented(line: Line) -> Line:
    return Line(line.number, line.text.lstrip("# \t").replace('"', ""))


def _is_numbered_header(entries: list[str], below: list[Record]) -> bool:
    """pandas names columns 0, 1, ..., and writes a point on the row below as 0.0, 1.0, ..."""
    names = entries[1:] if entries[0] == "" else entries
    if not below or names != list(map(str, range(len(names)))):
        return False
    return not any(entry.isdigit() for row in below for entry in row.entries[-len(names) :])
