"""Tables of points, as spreadsheets, loggers and people write them."""

from __future__ import annotations

import csv
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from multipers_hom.runtime import Floats

from .text import FileFormatError, PathLike, read_text

_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_MISSING = {"na", "nan", "n/a", "#n/a", "null", "none", "inf", "-inf"}  # data, though no number
_COMMENT = re.compile(r"\s*#([\s#]|$)")  # whereas "#N/A" or "#1" may begin a row
_SAMPLE = 200  # lines that decide the separator
Row = tuple[int, list[str]]  # line number, fields


def read_points(
    path: PathLike,
    columns: Sequence[str | int] | None = None,
    *,
    where: Mapping[str | int, object] | None = None,
) -> Floats:
    """Read columns of numbers from a CSV or text table, as an (n, columns) array.

    The separator (comma, semicolon, tab, bar or spaces), a title, a header and decimal commas are
    found from the content.

    Parameters
    ----------
    columns : list of names or 0-based positions, optional
        By default the columns named x, y and z, or else all columns of numbers.
    where : dict, optional
        Keep the rows in which each of these columns has the given value. Case does not matter.
    """
    return points_from_text(read_text(path), path, columns, where)


def points_from_text(
    text: str,
    path: PathLike,
    columns: Sequence[str | int] | None,
    where: Mapping[Any, object] | None,
) -> Floats:
    table = _Table(text, path)
    rows = table.rows
    for column, value in (where or {}).items():
        i, wanted = table.position(column), _comparable(str(value))
        present = Counter(fields[i] for _, fields in rows)
        rows = [row for row in rows if _comparable(row[1][i]) == wanted]
        if not rows:
            others = ", ".join(repr(other) for other, _ in present.most_common(8))
            table.fail(None, f"no row has {column} = {value!r}; it has values such as {others}")
    if isinstance(columns, (str, int)):
        columns = [columns]
    chosen = table.default_columns() if columns is None else list(map(table.position, columns))
    if not chosen:
        table.fail(rows[0][0], "found no column of numbers")
    return np.column_stack([table.numbers(rows, i) for i in chosen])


def _comparable(text: str) -> float | str:
    text = text.strip()
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else text.casefold()


def _has_number(fields: list[str]) -> bool:
    return any(map(_NUMBER.fullmatch, fields))


class _Table:
    def __init__(self, text: str, path: PathLike) -> None:
        self.path = path
        filled = [(i, line) for i, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')]
        lines = [line for line in filled if not _COMMENT.match(line[1])]
        if not lines:
            self.fail(1, "the file has no rows")
        separator = max(";\t|, ", key=lambda candidate: self._fit(lines, candidate))
        rows = self._split(lines, separator)
        widths = Counter(len(fields) for _, fields in rows if _has_number(fields))
        if not widths:
            self.fail(rows[0][0], "found no numbers: this is neither a module nor a point table")
        self.width = max(widths, key=lambda width: (widths[width], width))
        rows = [row for row in rows if not row[1][0].startswith("#") or len(row[1]) == self.width]
        start = self._first_data_row(rows)
        self.rows = rows[start:]
        for line, fields in self.rows:
            if len(fields) < self.width or any(fields[self.width :]):
                self.fail(line, f"this row has {len(fields)} fields, and most have {self.width}")
        # NumPy writes its header as a comment.
        above = [
            (i, line.lstrip("# \t").replace('"', "")) for i, line in filled if i < rows[start][0]
        ]
        self.names = self._names(rows[:start] or self._split(above[-1:], separator))

    def _first_data_row(self, rows: list[Row]) -> int:
        """Pass over titles and headers."""
        for i, (_, fields) in enumerate(rows):
            numbers = [bool(_NUMBER.fullmatch(field)) for field in fields if field]
            missing = _MISSING & set(map(str.casefold, fields))
            if (any(numbers) or missing) if len(fields) == self.width else all(numbers):
                return i + self._is_numbered_header(fields, rows[i + 1 : i + _SAMPLE])
        return 0

    @staticmethod
    def _is_numbered_header(fields: list[str], below: list[Row]) -> bool:
        """pandas names columns 0, 1, ..., and writes a point on the row below as 0.0, 1.0, ..."""
        names = fields[1:] if fields[0] == "" else fields
        plain = any(field.isdigit() for _, row in below for field in row[-len(names) :])
        return bool(below) and not plain and names == list(map(str, range(len(names))))

    def _names(self, above: list[Row]) -> list[str]:
        """Of the rows above the data, the last that fits, unless an earlier one has x and y."""
        # R gives the column of row names no header.
        labelled = all(
            f[0] == str(i) or not _has_number(f[:1]) for i, (_, f) in enumerate(self.rows, 1)
        )
        rows = [["", *f] if labelled and len(f) == self.width - 1 else f for _, f in above[::-1]]
        fitting = [fields for fields in rows if self.width <= len(fields) <= self.width + 1]
        return max(fitting, key=lambda f: {"x", "y"} <= set(map(str.casefold, f)), default=[])

    def _split(self, lines: list[tuple[int, str]], separator: str) -> list[Row]:
        texts = [line for _, line in lines]
        if separator == " ":
            texts = [text.replace("\t", " ").strip() for text in texts]
        reader, rows = csv.reader([*texts, ""], delimiter=separator, skipinitialspace=True), []
        for count, (number, _) in enumerate(lines, 1):
            try:
                rows.append((number, [field.strip() for field in next(reader)] or [""]))
            except csv.Error as error:
                self.fail(number, f"cannot split this row: {error}")
            if reader.line_num != count:
                self.fail(number, "a quotation mark is not closed on this line")
        return rows

    def _fit(self, lines: list[tuple[int, str]], separator: str) -> tuple[int, float]:
        """How many sample fields are numbers, and what share, if the separator splits most rows."""
        sample = [(number, line) for number, line in lines[-_SAMPLE:] if line.count('"') % 2 == 0]
        try:
            rows = [fields for _, fields in self._split(sample, separator)]
        except FileFormatError:
            return 0, 0
        if 2 * sum(len(fields) > 1 for fields in rows) < len(rows):
            return 0, 0
        numbers = [bool(_NUMBER.fullmatch(field)) for fields in rows for field in fields if field]
        return sum(numbers), sum(numbers) / max(len(numbers), 1)

    def position(self, column: str | int) -> int:
        text = str(column).strip()
        for match in (str, str.casefold):
            found = [i for i, name in enumerate(self.names) if match(name) == match(text)]
            if len(found) > 1:
                self.fail(None, f"several columns are named {text!r}; give a position")
            if found and found[0] < self.width:
                return found[0]
        if text.isascii() and text.isdigit() and int(text) < self.width:
            return int(text)
        names = f"the columns are {', '.join(self.names)}" if self.names else "there is no header"
        self.fail(None, f"no column {column!r}: {names}, and positions are 0 to {self.width - 1}")

    def default_columns(self) -> list[int]:
        names = [name.casefold() for name in self.names]
        if "x" in names and "y" in names:
            return [self.position(axis) for axis in "xyz" if axis in names]
        return [
            i
            for i in range(self.width)
            if _has_number([fields[i] for _, fields in self.rows])
            and (i > 0 or names[:1] != [""])  # a data frame's index has no name
        ]

    def numbers(self, rows: list[Row], i: int) -> Floats:
        name = self.names[i] if self.names else i
        with_commas = [(line, fields[i]) for line, fields in self.rows if "," in fields[i]]
        if with_commas:
            dots = any("." in fields[i] for _, fields in self.rows)
            if dots or all(_GROUPED.fullmatch(text) for _, text in with_commas):
                line, text = with_commas[0]
                problem = f"the comma in {text!r} may group thousands or mark decimals"
                self.fail(line, f"{problem}; write column {name} with decimal points only")
        values = []
        for line, fields in rows:
            value = _comparable(fields[i])
            if isinstance(value, str) or not math.isfinite(value):
                self.fail(line, f"{fields[i][:40]!r} in column {name} is not a finite number")
            values.append(value)
        return np.array(values)

    def fail(self, line: int | None, problem: str) -> NoReturn:
        raise FileFormatError.at(self.path, line, problem)
