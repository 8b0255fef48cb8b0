"""The cell lines of scc2020 and firep, as blocks of cells. Every error names its line."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from multipers_hom.graded.homology import Cells
from multipers_hom.linalg import Columns
from multipers_hom.modules.arguments import warn
from multipers_hom.runtime import Integers, require_memory

from .numerals import first_collision
from .scanner import COORDINATES, ENTRIES, HAS_SEMICOLON, NUMBER, scan
from .text import TOO_LARGE, FileFormatError, PathLike

_WORD = re.compile(rb";|[^\x00- ;]+")
_BYTES_PER_LINE = 100  # from the scan to the checked complex
_BYTES_PER_ENTRY = 50


class RaggedArray(NamedTuple):
    """Line i has ``items[ptr[i]:ptr[i + 1]]``."""

    ptr: Integers
    items: NDArray[Any]


def _bytes_to_scan(data: bytes) -> int:
    text = np.frombuffer(data, np.uint8)
    lines = np.count_nonzero(text == ord("\n"))
    is_blank = text <= ord(" ")
    words = np.count_nonzero(is_blank[1:] > is_blank[:-1])
    return int(len(data) + _BYTES_PER_LINE * lines + _BYTES_PER_ENTRY * words)


class CellLines:
    """The non-blank lines of a body that has no comments and starts on line ``first_line``."""

    def __init__(self, body: str, first_line: int, d: int, path: PathLike) -> None:
        require_memory(3 * len(body), f"reading {path}", TOO_LARGE)
        self.path = path
        self._first_line = first_line
        self._decimal_commas = "," in body and "." not in body
        self._data = body.encode()
        require_memory(_bytes_to_scan(self._data), f"reading {path}", TOO_LARGE)
        if self._decimal_commas:
            self._data = self._data.replace(b",", b".")
        self._ends_in_newline = self._data[-100:].rstrip(b" \t").endswith(b"\n")
        if not self._data.endswith(b"\n"):
            self._data += b"\n"
        found = scan(self._data, d)
        undecided = [self._parse_grade_word(start) for start in found.starts.tolist()]
        if found.failure >= 0:
            self._fail_on_index(found.failure)
        self._lines = found.lines
        self._indices = found.indices
        self._coefficients = found.coefficients
        self._coordinates = found.coordinates[: found.lines[-1, COORDINATES]]
        self._coordinates[np.isnan(self._coordinates)] = undecided
        self._check_large_integers(body)
        self._counts = np.diff(found.lines[:, COORDINATES])
        self.line_numbers: Integers = found.lines[:-1, NUMBER] + first_line

    def _fail_on_index(self, position: int) -> NoReturn:
        if b";" in self._data[position:].partition(b"\n")[0]:
            self._fail_at_byte(position, "there is more than one ';'; put spaces between numbers")
        word = self._word(position)
        self._fail_at_byte(position, f"{word[:40]!r} is not an integer index[:coefficient]")

    def _check_large_integers(self, body: str) -> None:
        """Refuse two integer coordinates that round to one float."""
        if abs(self._coordinates[np.isfinite(self._coordinates)]).max(initial=0) < 2**53:
            return
        merged = first_collision(word[0] for word in re.finditer(r"[^\s;]{16,}", body))
        if merged is not None:
            problem = f"float64 cannot tell {merged} from another grade; subtract an offset first"
            self._fail_at_byte(self._data.find(merged.encode()), problem)

    def __len__(self) -> int:
        return len(self.line_numbers)

    def _word(self, start: int) -> str:
        match = _WORD.match(self._data, start)
        assert match is not None
        return match[0].decode()

    def _parse_grade_word(self, start: int) -> float:
        """A float64, or an infinity that is spelt out and not an overflow."""
        word = self._word(start)
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        overflows = math.isinf(value) and "inf" not in word.lower()
        if "_" in word or math.isnan(value) or overflows:
            problem = f"{word[:40]!r} is not a number"
            if "," in word:
                problem += "; use spaces between numbers and one kind of decimal mark"
            self._fail_at_byte(start, problem)
        return value

    def _fail_at_byte(self, position: int, problem: str) -> NoReturn:
        line = self._first_line + self._data.count(b"\n", 0, position)
        raise FileFormatError.at(self.path, line, problem)

    def _fail_on_line(self, line: int, problem: str) -> NoReturn:
        raise FileFormatError.at(self.path, int(self.line_numbers[line]), problem)

    def parameter_count(self, declared: int) -> int:
        """``declared``, unless every line agrees on a count of coordinates that does not fit it."""
        counts = self._counts
        if len(counts) == 0 or counts[0] % declared == 0 or self._decimal_commas:
            return declared
        if (counts != counts[0]).any() or not self._lines[:-1, HAS_SEMICOLON].all():
            return declared
        warn(
            f"{self.path} declares {declared} parameters, but every grade has {counts[0]}; "
            f"reading it with {counts[0]}"
        )
        return int(counts[0])

    def check_ending(self) -> None:
        """Refuse a last line that looks cut off in the middle of a number."""
        if self._lines[-3:-1, HAS_SEMICOLON].tolist() == [1, 0] and not self._ends_in_newline:
            self._fail_on_line(
                len(self) - 1, "the last line has no ';' and no line end: is it cut off?"
            )

    def grade_lists(self, d: int, first: int = 0, count: int | None = None) -> RaggedArray:
        """The grades of some lines, by default all."""
        count = len(self) if count is None else count
        counts = self._counts[first : first + count]
        if (wrong := (counts % d != 0) | (counts == 0)).any():
            problem = f"expected a grade of {d} numbers, or several beside a ';'"
            if self._decimal_commas:
                problem += " (a comma is read as a decimal mark)"
            self._fail_on_line(first + int(wrong.argmax()), problem)
        starts = self._lines[first : first + count + 1, COORDINATES]
        grades = self._coordinates[starts[0] : starts[-1]].reshape(-1, d)
        return RaggedArray((starts - starts[0]) // d, grades)

    def index_lists(self) -> RaggedArray:
        """The indices of all lines, as they were written."""
        ptr = self._lines[:, ENTRIES]
        has_coefficient = self._coefficients[: ptr[-1]] != 1
        if has_coefficient.any():
            line = int(ptr.searchsorted(has_coefficient.argmax(), "right")) - 1
            self._fail_on_line(line, "a vertex has no coefficient")
        return RaggedArray(ptr, self._indices[: ptr[-1]])

    def block(self, first: int, count: int, d: int, faces: int, p: int) -> Cells:
        """The cells of ``count`` lines, with indices below ``faces`` and grades as written."""
        lines = self._lines[first : first + count + 1]
        grades = self.grade_lists(d, first, count)
        entries = slice(lines[0, ENTRIES], lines[-1, ENTRIES])
        ptr = lines[:, ENTRIES] - lines[0, ENTRIES]
        rows = self._indices[entries]
        values = self._coefficients[entries]
        if (wrong := (rows < 0) | (rows >= faces)).any():
            cause = f"the next block has indices 0 to {faces - 1}"
            if faces == 0:
                cause = "no block follows; the highest comes first"
            line = first + int(ptr.searchsorted(wrong.argmax(), "right")) - 1
            self._fail_on_line(line, f"bad index {rows[wrong][0]}: {cause}")
        if (large := abs(values) >= p).any():
            warn(
                f"{self.path} has the coefficient {values[large][0]}, which is read modulo {p}; "
                "if the file is over another field, pass that p"
            )
        if (values != 1).any():
            values = values % p
        height = int(rows.max(initial=-1)) + 1  # so that a huge declared block costs nothing
        boundary = Columns(ptr, rows.astype(np.int32), values.astype(np.int32), height, p).tidied()
        owners = None
        if len(grades.items) != count:  # some cell is multi-critical
            owners = np.arange(count).repeat(np.diff(grades.ptr))
        return Cells(grades.items, boundary._replace(num_rows=faces), owners)
