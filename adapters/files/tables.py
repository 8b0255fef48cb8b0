"""Tables of points, as spreadsheets, loggers and people write them."""

from __future__ import annotations

import csv
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple, NoReturn

import numpy as np

from multipers_hom.modules.arguments import warn
from multipers_hom.runtime import Floats

from . import numerals
from .formats import find_format
from .numerals import is_number
from .off import off_points
from .rivet import distance_matrix
from .text import Cursor, FileFormatError, PathLike, read_text

_MISSING = {"na", "nan", "n/a", "#n/a", "null", "none", "inf", "-inf"}  # data, though no number
_COMMENT = re.compile(r"\s*#([\s#]|$)")  # whereas "#N/A" or "#1" may begin a row
_IDENTIFIER = re.compile(
    r"(.*[ _.-])?(id|index|idx|number|no|nr|row)\.?|unnamed: 0|.*(?-i:[a-z](ID|Id))", re.IGNORECASE
)
# A line, in which a field that has quotation marks at both of its ends may hold line breaks.
_RECORD = re.compile(r'((?:(?<![^\n,;\t| ])"(?:[^"]|"")*+"(?=[\n,;\t| ])|[^\n])*+)\n')
_SAMPLE = 200  # lines that decide the separator


class _Line(NamedTuple):
    number: int
    text: str


class _Row(NamedTuple):
    line: int
    fields: list[str]


def read_points(
    path: PathLike,
    columns: Sequence[str | int] | None = None,
    *,
    where: Mapping[str | int, object] | None = None,
) -> Floats:
    """Read columns of numbers from a CSV or text table, or the points of an OFF file.

    The separator (comma, semicolon, tab, bar or spaces), a title, a header, decimal commas and
    grouped digits are found from the content.

    Parameters
    ----------
    path : str or path
    columns : list of names or 0-based positions, optional
        By default the columns named x, y and z, or else all columns of numbers.
    where : dict, optional
        Keep the rows in which each of these columns has the given value. Case does not matter.

    Returns
    -------
    (n, columns) array

    Raises
    ------
    ValueError
        With the line, for a missing or ambiguous number; and for a file of another known format.

    Examples
    --------
    >>> _ = Path("cells.csv").write_text("x;y;type\\n1,5;2;CD8\\n3;4;FoxP3\\n")
    >>> mh.read_points("cells.csv", where={"type": "CD8"})
    array([[1.5, 2. ]])
    """
    return points_from_text(read_text(path), path, columns, where)


def points_from_text(
    text: str,
    path: PathLike,
    columns: Sequence[str | int] | None,
    where: Mapping[Any, object] | None,
) -> Floats:
    cursor = Cursor(text, path)
    kind = find_format(cursor)
    if kind == "off":
        if columns is not None or where:
            cursor.fail("an OFF file has no columns to choose from")
        return off_points(cursor)
    if kind != "table" and cursor.next():
        cursor.fail("this is the header of a module's file, not of a table; use read")
    table = _Table(text, path)
    rows = table.rows
    for column, value in (where or {}).items():
        i = table.position(column)
        present = Counter(row.fields[i] for row in rows)
        wanted = table.matches(i, value)
        rows = [row for row in rows if row.fields[i] in wanted]
        if not rows:
            others = ", ".join(map(repr, dict(present.most_common(8))))
            table.fail(None, f"no row has {column} = {value!r}; it has values such as {others}")
    if isinstance(columns, (str, int)):
        columns = [columns]
    chosen = table.default_columns() if columns is None else list(map(table.position, columns))
    if not chosen:
        table.fail(rows[0].line, "found no column of numbers")
    return np.column_stack([table.numbers(rows, i) for i in chosen])


def distances_from_text(text: str, path: PathLike) -> Floats:
    """A distance matrix: bare numbers in a square or a triangle, or a table with labels."""
    cursor = Cursor(text, path)
    try:
        return distance_matrix(list(cursor.rows_of_numbers()), cursor)
    except FileFormatError as error:
        with suppress(FileFormatError):
            table = _Table(text, path)
            if len(table.rows) in (table.width, table.width - 1):  # the first column may be labels
                columns = range(table.width - len(table.rows), table.width)
                return np.column_stack(
                    [table.numbers(table.rows, i, finite=False) for i in columns]
                )
        raise error from None


def _same_number(first: str, second: str) -> bool:
    value = numerals.value(first)
    if value is None or value != numerals.value(second):
        return False
    with suppress(ArithmeticError):  # float64 would merge long identifiers
        return abs(value) < 2**53 or Decimal(first) == Decimal(second)
    return first == second


def _records(text: str) -> Iterator[_Line]:
    """The numbered lines. Those that a quoted field spans are joined, under the first's number."""
    number = 1
    for record in _RECORD.findall(text + "\n"):
        yield _Line(number, record.replace("\n", " "))
        number += 1 + record.count("\n")


def _has_number(fields: list[str]) -> bool:
    return any(map(is_number, fields))


class _Fit(NamedTuple):
    """What a separator makes of a sample of the lines; all 0 unless it splits most of them."""

    numbers: int
    share: float  # of the fields that are numbers
    digits: int  # in those numbers


class _Table:
    def __init__(self, text: str, path: PathLike) -> None:
        self.path = path
        records = _records(text) if '"' in text else enumerate(text.split("\n"), 1)
        filled = [_Line(i, line) for i, line in records if line.strip(' \t,;|"')]
        lines = [line for line in filled if not _COMMENT.match(line.text)]
        if not lines:
            self.fail(1, "the file has no rows")
        separator = self._separator(lines)
        rows = self._split(lines, separator)
        widths = Counter(len(row.fields) for row in rows if _has_number(row.fields))
        if not widths:
            self.fail(rows[0].line, "found no numbers: this is neither a module nor a point table")
        self.width = max(widths, key=lambda width: (widths[width], width))
        rows = [
            row
            for row in rows
            if not row.fields[0].startswith("#") or len(row.fields) == self.width
        ]
        start = self._first_data_row(rows)
        self.rows = rows[start:]
        for line, fields in self.rows:
            if len(fields) < self.width or any(fields[self.width :]):
                self.fail(line, f"this row has {len(fields)} fields, and most have {self.width}")
        # NumPy writes its header as a comment.
        above = [
            _Line(i, line.lstrip("# \t").replace('"', ""))
            for i, line in filled
            if i < rows[start].line
        ]
        self.names = self._names(rows[:start] or self._split(above[-1:], separator))

    def _first_data_row(self, rows: list[_Row]) -> int:
        """Pass over titles and headers."""
        for i, fields in enumerate(row.fields for row in rows):
            numbers = [is_number(field) for field in fields if field]
            missing = _MISSING & set(map(str.casefold, fields))
            if (any(numbers) or missing) if len(fields) == self.width else all(numbers):
                return i + self._is_numbered_header(fields, rows[i + 1 : i + _SAMPLE])
        return 0

    @staticmethod
    def _is_numbered_header(fields: list[str], below: list[_Row]) -> bool:
        """pandas names columns 0, 1, ..., and writes a point on the row below as 0.0, 1.0, ..."""
        names = fields[1:] if fields[0] == "" else fields
        plain = any(field.isdigit() for row in below for field in row.fields[-len(names) :])
        return bool(below) and not plain and names == list(map(str, range(len(names))))

    def _names(self, above: list[_Row]) -> list[str]:
        """Of the rows above the data, the last that fits, unless an earlier one has x and y."""
        # R gives the column of row names no header.
        labelled = all(
            first == str(i) or not is_number(first) for i, first in enumerate(self.column(0), 1)
        )
        rows = [row.fields for row in reversed(above)]
        rows = [["", *f] if labelled and len(f) == self.width - 1 else f for f in rows]
        fitting = [fields for fields in rows if self.width <= len(fields) <= self.width + 1]
        return max(fitting, key=lambda f: {"x", "y"} <= set(map(str.casefold, f)), default=[])

    def _split(self, lines: list[_Line], separator: str) -> list[_Row]:
        texts = [line.text for line in lines]
        if separator == " ":
            texts = [text.replace("\t", " ").strip() for text in texts]
        reader = csv.reader([*texts, ""], delimiter=separator, skipinitialspace=True)
        rows = []
        for count, number in enumerate((line.number for line in lines), 1):
            try:
                rows.append(_Row(number, [field.strip() for field in next(reader)] or [""]))
            except csv.Error as error:
                self.fail(number, f"cannot split this row: {error}")
            if reader.line_num != count:
                self.fail(number, "a quotation mark is not closed on this line")
        return rows

    def _separator(self, lines: list[_Line]) -> str:
        """The one that gives most numbers, unless it does so by cutting numbers in pieces."""
        fits = {candidate: self._fit(lines, candidate) for candidate in ";\t|, "}
        best = max(fits, key=fits.__getitem__)
        for mark in ";\t|," if best in ", " and fits[best].numbers else "":
            if fits[mark].digits >= fits[best].digits + (mark == ","):
                return mark
        return best

    def _fit(self, lines: list[_Line], separator: str) -> _Fit:
        sample = [line for line in lines[-_SAMPLE:] if line.text.count('"') % 2 == 0]
        try:
            rows = [row.fields for row in self._split(sample, separator)]
        except FileFormatError:
            return _Fit(0, 0, 0)
        if 2 * sum(len(fields) > 1 for fields in rows) < len(rows):
            return _Fit(0, 0, 0)
        filled = [field for fields in rows for field in fields if field]
        numbers = list(filter(is_number, filled))
        digits = sum(map(str.isdigit, "".join(numbers)))
        return _Fit(len(numbers), len(numbers) / max(len(filled), 1), digits)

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

    def column(self, i: int) -> list[str]:
        return [row.fields[i] for row in self.rows]

    def matches(self, i: int, value: object) -> set[str]:
        """The fields of a column that equal a value: as text if there are any, else as numbers."""
        fields = set(self.column(i))
        wanted = str(value).strip()
        as_text = {field for field in fields if field.casefold() == wanted.casefold()}
        if as_text and isinstance(value, str):
            return as_text
        return as_text | {field for field in fields if _same_number(field, wanted)}

    def default_columns(self) -> list[int]:
        names = [name.casefold() for name in self.names]
        if "x" in names and "y" in names:
            return [self.position(axis) for axis in "xyz" if axis in names]
        chosen = []
        for i in range(names[:1] == [""], self.width):  # a data frame's index has no name
            column = self.column(i)
            if _has_number(column):
                chosen.append(i)
            elif 2 * sum(map(numerals.is_quantity, column)) > len(column):
                self._advise(f"column {self._name(i)}, with {column[0]!r}, is left out as text")
        for i in chosen if len(chosen) > 1 else ():
            if self._is_identifier(i):
                self._advise(
                    f"column {self._name(i)} seems to number the rows, but is taken as a coordinate"
                )
        return chosen

    def _is_identifier(self, i: int) -> bool:
        counting = ([str(start + k) for k in range(len(self.rows))] for start in (0, 1))
        named = self.names and _IDENTIFIER.fullmatch(self.names[i])
        return bool(named) or (i == 0 and len(self.rows) > 3 and self.column(i) in counting)

    def _advise(self, doubt: str) -> None:
        warn(f"{self.path}: {doubt}; choose the coordinates with columns=")

    def _name(self, i: int) -> str:
        return self.names[i] if self.names else str(i)

    def numbers(self, rows: list[_Row], i: int, *, finite: bool = True) -> Floats:
        name = self._name(i)
        column = self.column(i)
        if (doubtful := numerals.first_doubtful(column)) is not None:
            problem = f"the mark in {column[doubtful]!r} may group thousands or mark decimals"
            self.fail(
                self.rows[doubtful].line, f"{problem}; write column {name} with decimal points only"
            )
        values = []
        for line, fields in rows:
            value = numerals.value(fields[i])
            if not finite and fields[i].casefold() in ("inf", "infinity"):
                value = math.inf
            elif value is None or not math.isfinite(value):
                self.fail(line, f"{fields[i][:40]!r} in column {name} is not a finite number")
            values.append(value)
        if max(map(abs, values)) >= 2**53 and (
            merged := numerals.first_collision(row.fields[i] for row in rows)
        ):
            self.fail(None, f"float64 cannot tell {merged} from another number in column {name}")
        return np.array(values)

    def fail(self, line: int | None, problem: str) -> NoReturn:
        raise FileFormatError.at(self.path, line, problem)
