"""From the text of a distance matrix to rows of numbers: separators, decimal marks and blanks."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from multipers_hom.modules.arguments import warn
from multipers_hom.runtime import Floats, require_memory

from . import numerals
from .delimited import Line, numbered_lines
from .text import TOO_LARGE, FileFormatError, PathLike, most_entries

SPACES = " "
COMMAS_OR_SPACES = ", "  # in any mixture, as RIVET allows

_MISSING = ("", "-", ".", "?", "NA", "NaN", "N/A", "#N/A", "<NA>", "Null", "None")
_MISSING_AS_NAN = {
    spelling: "nan" for word in _MISSING for spelling in (word, word.lower(), word.upper())
}
_ANY_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])[^\n]*")  # but for a spreadsheet's #DIV/0!
_SPACED_COMMENT = re.compile(r"(?<!\S)#(?=[\s#]|$)[^\n]*")  # whereas "#1" may be a label
_BARE_NUMBERS = re.compile(r"(?:[-+.,;|0-9eE\s]++|inf(?:inity)?+)*+", re.IGNORECASE)
_ARRAY_LITERAL = re.compile(r"\s*(?:[\w.]+\s*=\s*)?(?:[\w.]+\()?\[(.*)\]\)?;?\s*", re.DOTALL)
_ONE_COLUMN = re.compile(r"(?:[-+.0-9eEinf]++\n){1000,}+")
_BYTES_PER_LINE = 800
_BYTES_PER_ENTRY = 20
_BYTES_PER_STRING = 170  # for the entries of the one line that is being split


class Dialect(NamedTuple):
    """How the lines of a file are cut into entries, and how it writes a number."""

    separator: str
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        """The entries of a line, without quotation marks."""
        if self.separator not in (";", "|"):
            line = line.rstrip("; ")  # MATLAB and Ripser's examples may end a row so
        if self.separator == COMMAS_OR_SPACES:
            return re.split(r"\s*,\s*|\s+", line.strip(", \t"))
        if self.separator == SPACES:
            line = line.replace("\t", " ").strip()
        if '"' in line:
            with suppress(csv.Error):
                entries = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
                return list(map(str.strip, entries))
        if self.separator == SPACES:
            return line.split() or [""]
        return list(map(str.strip, line.split(self.separator)))

    def numbers(self, entries: list[str]) -> tuple[Floats, NDArray[np.bool_]]:
        """The values, with NaN for what is missing or is text; and which entries are text."""
        with suppress(ValueError):
            return self._plain_numbers(entries), np.zeros(len(entries), bool)
        values = list(map(self._number, entries))
        return np.array(values, float), np.array([value is None for value in values], bool)

    def _plain_numbers(self, entries: list[str]) -> Floats:
        """All at once. It raises ValueError if any entry needs a closer look."""
        joined = "\n".join(map(_MISSING_AS_NAN.get, entries, entries))
        if "_" in joined or (self.decimal == "," and "." in joined):
            raise ValueError("float() would misread this")
        words = joined.replace(self.decimal, ".").split("\n")
        values = np.fromiter(map(float, words), float, len(entries))
        if np.count_nonzero(np.isinf(values)) != joined.lower().count("inf"):
            raise ValueError("a number overflows")
        return values

    def _number(self, entry: str) -> float | None:
        if entry in _MISSING_AS_NAN:
            return math.nan
        if entry.lower().lstrip("+") in ("inf", "infinity", "\u221e"):
            return math.inf
        value = numerals.value_with_mark(entry, self.decimal)
        return value if value is not None and math.isfinite(value) else None


class Row(NamedTuple):
    """The entries of one line. The text of the first is kept, since it may be a label."""

    line: Line
    first: str
    values: Floats  # NaN where an entry is missing or is text
    is_text: NDArray[np.bool_]

    def count_numbers(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.values)))

    def is_title(self) -> bool:
        """Whether it is words rather than distances, as a title or a header of names is."""
        words = int(np.count_nonzero(self.is_text))
        return words > 0 and self.count_numbers() < max(words, 2)


def is_mostly_numbers(line: Line) -> bool:
    """Whatever its separator. With the wrong one, a row of distances would pass for a title."""
    pieces = [piece for piece in re.split(r'[\s,;|"]+', line.text) if piece not in _MISSING_AS_NAN]
    numbers = sum(map(numerals.is_number, pieces))
    return numbers > max(len(pieces) - numbers, 1)


def matrix_lines(text: str, path: PathLike, first_line: int) -> list[Line]:
    """The lines that have entries, without comments and without an array's brackets."""
    text = _without_brackets(_without_comments(text))
    count = text.count("\n")
    is_long_list = count >= 1000 and math.isqrt(8 * count + 1) ** 2 == 8 * count + 1
    if is_long_list and _ONE_COLUMN.fullmatch(text):
        text = text.replace("\n", " ")  # one row is far cheaper than a row for each number
    size = 3 * len(text) + _BYTES_PER_LINE * text.count("\n")
    require_memory(size + _BYTES_PER_ENTRY * most_entries(text), f"reading {path}", TOO_LARGE)
    lines = [Line(first_line - 1 + number, line) for number, line in numbered_lines(text)]
    longest = max((line.text for line in lines), key=len, default="")
    size = 4 * len(longest) + _BYTES_PER_STRING * most_entries(longest)
    require_memory(size, f"reading {path}", TOO_LARGE)
    return lines


def _without_comments(text: str) -> str:
    if "#" not in text:
        return text
    bare = _ANY_COMMENT.sub("", text)
    if _BARE_NUMBERS.fullmatch(bare) and re.search("[0-9]", bare):
        return bare
    return _SPACED_COMMENT.sub("", text)


def _without_brackets(text: str) -> str:
    """A line for each row of an array as Python, JSON, MATLAB or Julia prints it."""
    literal = _ARRAY_LITERAL.fullmatch(text)
    if not literal or not _BARE_NUMBERS.fullmatch(re.sub(r"[][]", "", literal[1])):
        return text
    if "[" not in literal[1]:
        return literal[1].replace(";", "\n")
    rows = re.findall(r"\[([^][]*)\]", literal[1])
    return "\n".join(row.replace("\n", " ") for row in rows)


def separators(lines: list[Line]) -> list[str]:
    """Those that the lines could have, the likeliest first."""
    marks = [mark for mark in ";\t|," if any(mark in line.text for line in lines)]
    if "," in marks:
        return [*marks, SPACES, COMMAS_OR_SPACES]
    return [*marks, SPACES]


def decimal_mark(lines: list[Line], separator: str) -> tuple[str, Line | None]:
    """The mark; and if every comma could as well group thousands, the first line with one."""
    doubtful = None
    for line, entries in _entries_of_lines_with(",", lines, separator):
        if numerals.shows_decimal_mark(entries, ","):
            return ",", None
        if doubtful is None and numerals.may_group_thousands(entries):
            doubtful = line
    if doubtful is None:
        return ".", None
    for _, entries in _entries_of_lines_with(".", lines, separator):
        if numerals.shows_decimal_mark(entries, "."):
            return ".", None
    return ",", doubtful


def _entries_of_lines_with(
    mark: str, lines: list[Line], separator: str
) -> Iterator[tuple[Line, str]]:
    """Each line in whose entries the mark may stand, and those entries on lines of their own."""
    for line in lines:
        if mark in line.text and (mark not in separator or '"' in line.text):
            yield line, "\n".join(Dialect(separator).split(line.text))


def report_doubtful_commas(line: Line, separator: str, path: PathLike) -> None:
    """Between semicolons a comma nearly always marks decimals. Elsewhere either is common."""
    problem = "a comma before three digits may mark decimals or group thousands"
    if separator != ";":
        problem += "; say which with decimal=',' or decimal='.'"
        raise FileFormatError.at(path, line.number, problem)
    warn(
        f"{path}, line {line.number}: {problem}, and is read as a decimal mark; "
        "say which with decimal=',' or decimal='.'"
    )


def parse_rows(lines: list[Line], dialect: Dialect) -> list[Row]:
    """A row for each line. Empty columns at the left, as a spreadsheet may have, are dropped."""
    margin = min(len(line.text) - len(line.text.lstrip(dialect.separator)) for line in lines)
    return [_parse_row(Line(number, text[margin:]), dialect) for number, text in lines]


def _parse_row(line: Line, dialect: Dialect) -> Row:
    entries = dialect.split(line.text)
    # A label must not keep the other entries from being converted all at once.
    first_value, first_is_text = dialect.numbers(entries[:1])
    values, is_text = dialect.numbers(entries[1:])
    return Row(
        line,
        entries[0],
        np.concatenate([first_value, values]),
        np.concatenate([first_is_text, is_text]),
    )


def with_whole_labels(row: Row) -> Row:
    """Between spaces, the words at the start of a row are one label, such as Homo sapiens."""
    words = int(np.logical_and.accumulate(row.is_text).sum())
    if words < 2:
        return row
    label = " ".join(row.line.text.split()[:words])
    return Row(row.line, label, row.values[words - 1 :], row.is_text[words - 1 :])


def with_wrapped_lines_joined(rows: list[Row]) -> list[Row]:
    """In PHYLIP's format a line without a name goes on with the row above it."""
    groups: list[list[Row]] = []
    for row in rows:
        if groups and groups[-1][0].is_text[0] and not row.is_text[0]:
            groups[-1].append(row)
        else:
            groups.append([row])
    return [
        group[0]._replace(
            values=np.concatenate([row.values for row in group]),
            is_text=np.concatenate([row.is_text for row in group]),
        )
        for group in groups
    ]
