"""The cell lines of scc2020 and firep: grades, an optional semicolon, then ``index[:coefficient]``.

The whole body is cut into numbers at once; everything after that is array arithmetic.
"""

from __future__ import annotations

import warnings
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from multipers_hom.graded.homology import Cells
from multipers_hom.linalg import Columns, ranges
from multipers_hom.runtime import Floats, Integers

from .text import FileFormatError, PathLike

_SEPARATORS = bytes.maketrans(b";:", b"  ")
_BLANK = np.zeros(256, bool)
_BLANK[list(b" \t\n\v\f")] = True


class CellLines:
    """The non-blank lines of a body that has no comments and starts on line ``first_line``."""

    def __init__(self, body: str, first_line: int, path: PathLike) -> None:
        self.path, self._ends_in_newline = path, body.rstrip(" \t").endswith("\n")
        self._decimal_commas = "," in body and "." not in body
        data = (body.replace(",", ".") if self._decimal_commas else body).encode() + b"\n"
        raw = np.frombuffer(data, np.uint8)
        spaced = data.translate(_SEPARATORS)
        blank = _BLANK[np.frombuffer(b" " + spaced, np.uint8)]
        starts = (blank[:-1] & ~blank[1:]).nonzero()[0]
        newlines, semicolons = (raw == ord("\n")).nonzero()[0], (raw == ord(";")).nonzero()[0]
        ends = starts.searchsorted(newlines)
        begins = np.concatenate([[0], ends[:-1]])
        used = ends > begins
        # Per line: its number in the file, its numbers, and how many stand before a semicolon.
        self.numbers: Integers = used.nonzero()[0] + first_line
        self._begins, self._ends = begins[used], ends[used]
        lines = newlines.searchsorted(semicolons)
        before = np.full(len(newlines), -1)
        before[lines] = starts.searchsorted(semicolons) - begins[lines]
        self._before = before[used]
        repeated = np.bincount(lines, minlength=len(newlines))[used] > 1
        self._refuse(repeated, "there is more than one ';'; separate numbers by spaces")
        self._values = self._parsed(spaced)
        colons = (raw == ord(":")).nonzero()[0]
        loose = blank[colons] | blank[colons + 2]
        if loose.any():
            line = first_line + int(newlines.searchsorted(colons[loose][0]))
            raise FileFormatError.at(path, line, "a ':' must join an index and a coefficient")
        self._is_coefficient = np.zeros(len(starts) + 1, bool)
        self._is_coefficient[starts.searchsorted(colons)] = True

    def __len__(self) -> int:
        return len(self.numbers)

    def fail(self, line: int, problem: str) -> NoReturn:
        raise FileFormatError.at(self.path, int(self.numbers[line]), problem)

    def _refuse(self, wrong: NDArray[np.bool_], problem: str, first: int = 0) -> None:
        if wrong.any():
            self.fail(first + int(wrong.argmax()), problem)

    def _refuse_numbers(self, tokens: Integers, problem: str) -> None:
        if len(tokens):
            line = int(self._ends.searchsorted(tokens[0], "right"))
            self.fail(line, problem.format(f"{self._values[tokens[0]]:.15g}"))

    def _parsed(self, spaced: bytes) -> Floats:
        tokens = spaced.split()
        try:
            values = np.fromiter(map(float, tokens), np.float64, len(tokens))
            infinite = np.isinf(values).nonzero()[0]
            plain = b"_" not in spaced and not np.isnan(values).any()
            if plain and all(_is_number(tokens[i]) for i in infinite):
                return values
        except ValueError:
            pass
        i = next(i for i, token in enumerate(tokens) if not _is_number(token))
        word = tokens[i][:40].decode(errors="replace")
        hint = "; use spaces between numbers and one kind of decimal mark" * ("," in word)
        self.fail(int(self._ends.searchsorted(i, "right")), f"{word!r} is not a number{hint}")

    def parameter_count(self, declared: int) -> int:
        """``declared``, unless every line agrees on a count of coordinates that does not fit it."""
        counts = self._before
        if len(counts) == 0 or counts[0] < 1 or counts[0] % declared == 0:
            return declared
        if (counts != counts[0]).any() or self._decimal_commas:
            return declared
        warnings.warn(
            f"{self.path} declares {declared} parameters, but every grade has {counts[0]}; "
            f"reading it with {counts[0]}",
            stacklevel=2,
        )
        return int(counts[0])

    def check_ending(self) -> None:
        """Refuse a last line that looks cut off in the middle of a number."""
        if len(self) > 1 and not self._ends_in_newline and self._before[-1] < 0 <= self._before[-2]:
            self.fail(len(self) - 1, "the last line has no ';' and no line end: is it cut off?")

    def block(self, first: int, count: int, d: int, faces: int, p: int) -> Cells:
        """The cells of ``count`` lines, with indices below ``faces`` and grades as written."""
        lines = slice(first, first + count)
        begins, ends = self._begins[lines], self._ends[lines]
        before = np.where(self._before[lines] < 0, d, self._before[lines])
        wrong = (before % d != 0) | (before == 0) | (begins + before > ends)
        commas = " (a comma is read as a decimal mark)" * self._decimal_commas
        self._refuse(
            wrong, f"expected a grade of {d} numbers, or several before a ';'{commas}", first
        )
        coordinates = ranges(begins, before)
        self._refuse_numbers(coordinates[self._is_coefficient[coordinates]], "a grade has a ':'")
        grades = self._values[coordinates].reshape(-1, d)

        tokens = ranges(begins + before, ends - begins - before)
        values, marked = self._values[tokens], self._is_coefficient[tokens]
        inexact = (values != np.floor(values)) | (abs(values) >= 2**53)
        self._refuse_numbers(tokens[inexact], "{} must be an integer below 2**53")
        self._refuse_numbers(tokens[marked & self._is_coefficient[tokens + 1]], "two ':' in a row")
        columns = np.arange(count).repeat(ends - begins - before)[~marked]
        tokens, rows = tokens[~marked], values[~marked]
        room = f"the next block has indices 0 to {faces - 1}" if faces else "no block follows"
        self._refuse_numbers(tokens[(rows < 0) | (rows >= faces)], "bad index {}: " + room)
        coefficients = np.ones(len(tokens))
        has_one = self._is_coefficient[tokens + 1]
        coefficients[has_one] = self._values[tokens[has_one] + 1]
        height = int(rows.max(initial=-1)) + 1  # a huge declared block must cost nothing
        boundary = Columns.from_entries(rows, columns, coefficients, (height, count), p)
        boundary = boundary._replace(num_rows=faces)
        return Cells(grades, boundary, np.arange(count).repeat(before // d))


def _is_number(token: bytes) -> bool:
    """Whether a token is a float64, or an infinity that is spelt out and not an overflow."""
    try:
        value = float(token)
    except ValueError:
        return False
    return b"_" not in token and (bool(np.isfinite(value)) or b"inf" in token.lower())
