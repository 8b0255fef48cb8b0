"""What stands around a distance matrix: titles, a count of points, a header and row labels."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multipers_hom.runtime import Floats

from .distance_layouts import Listing
from .distance_rows import (
    SPACES,
    Dialect,
    Row,
    is_mostly_numbers,
    with_whole_labels,
    with_wrapped_lines_joined,
)


class Frame(NamedTuple):
    """One way to part a file's rows into the matrix and what stands above it and at its left."""

    above: list[Row]
    body: list[Row]
    has_row_labels: bool
    dialect: Dialect

    def values(self) -> list[Floats]:
        return [row.values[int(self.has_row_labels) :] for row in self.body]

    def first_text(self) -> tuple[Row, int] | None:
        """The row and the column of the first entry of the matrix that is text."""
        margin = int(self.has_row_labels)
        for row in self.body:
            if row.is_text[margin:].any():
                return row, margin + int(row.is_text[margin:].argmax())
        return None

    def row_labels(self) -> list[str]:
        return [row.first for row in self.body if self.has_row_labels]

    def header(self) -> list[str]:
        """The entries of the line above the matrix that are not blank."""
        if not self.above:
            return []
        return list(filter(None, self.dialect.split(self.above[-1].line.text)))

    def header_repeats_row_labels(self) -> bool:
        """If so, there is a row for every point."""
        labels = self.row_labels()
        return len(labels) > 1 and self.header()[-len(labels) :] == labels

    def has_named_rows(self) -> bool:
        """Whether most rows start with text. A few could be numbers with a typing error."""
        named = sum(bool(row.is_text[0]) for row in self.body)
        return self.has_row_labels and 2 * named > len(self.body)

    def suits(self, listing: Listing, labels: bool | None) -> bool:
        """Whether all that is left out is a title, a count or labels, and so no distance.

        ``labels`` is the caller's word on whether numbers are labels.
        """
        if self.header_repeats_row_labels() and listing.size != len(self.body):
            return False
        if labels is None and listing.layout == "lower" and self._takes_index_for_a_point():
            return False
        if labels and not self.above and not self.has_row_labels:
            return False
        if self.has_row_labels and not self._row_labels_suit(listing, labels):
            return False
        return self._rows_above_suit(listing, labels)

    def _rows_above_suit(self, listing: Listing, labels: bool | None) -> bool:
        titles = self.above[:-1] if self.header_repeats_row_labels() else self.above
        if any(row.is_title() and is_mostly_numbers(row.line) for row in titles):
            return False
        if listing.layout.startswith("upper") and self._has_spoilt_row_above():
            return False
        numeric = self._numeric_rows_above(listing.size)
        if not numeric:
            return True
        is_header = numeric[0] is self.above[-1] and labels is not False
        return is_header and self._header_suits(listing, labels)

    def _numeric_rows_above(self, size: int) -> list[Row]:
        return [row for row in self.above if not row.is_title() and not _is_count(row, size)]

    def _has_spoilt_row_above(self) -> bool:
        """An upper triangle is still one without its first row, which a typo must not hide."""
        if not self.above or not self.above[-1].is_title() or self.header_repeats_row_labels():
            return False
        top = self.body[0]
        is_one_longer = len(self.header()) == top.count_numbers() + top.is_text.sum() + 1
        return bool(is_one_longer) and self.above[-1].count_numbers() > 0

    def _takes_index_for_a_point(self) -> bool:
        """Whether the first column numbers the rows, and the header has a name for each row."""
        if self.has_row_labels or len(self.header()) != len(self.body) or len(self.body) < 3:
            return False
        return is_numbering(self._first_column())

    def _first_column(self) -> Floats:
        return np.array([row.values[0] for row in self.body])

    def _header_suits(self, listing: Listing, labels: bool | None) -> bool:
        """For a header of numbers."""
        header = self.header()
        if listing.is_flat:
            return header == ["0"] and len(self.body) > 1  # the name that pandas gives a column
        if self.has_row_labels:
            return self._header_suits_row_labels(listing, labels)
        if len(header) != listing.size:
            return False
        return labels or listing.layout == "square" or _counts_up(self.dialect.numbers(header)[0])

    def _header_suits_row_labels(self, listing: Listing, labels: bool | None) -> bool:
        row = self.above[-1]
        names = self.header()
        has_corner = row.is_text[0] or len(names) == listing.size + 1
        if has_corner and not (labels or row.is_text[0] or row.values[0] == listing.size):
            return False  # the corner of a matrix is a distance, and that of labels is not
        if self.header_repeats_row_labels():
            return len(names) <= listing.size + 1
        if has_corner:
            names = names[1:]
        # R leaves out the column that would be empty.
        lacks_one = listing.layout in ("lower", "upper") and len(names) == listing.size - 1
        if len(names) != listing.size and not lacks_one:
            return False
        if labels or self._overlaps_row_labels(names):
            return True
        if listing.layout == "square" and self.has_named_rows():
            return True
        return _counts_up(self.dialect.numbers(names)[0])

    def _overlaps_row_labels(self, names: list[str]) -> bool:
        """Whether the two lists differ by the first and the last point, as beside a triangle."""
        labels = self.row_labels()
        return len(labels) > 2 and (names[1:] == labels[:-1] or names[:-1] == labels[1:])

    def _row_labels_suit(self, listing: Listing, labels: bool | None) -> bool:
        if listing.is_flat and len(self.body) == 1:
            return False
        has_gap = any(np.isnan(row.values[0]) and not row.is_text[0] for row in self.body)
        if not self.has_named_rows() and (labels is False or has_gap):
            return False
        if labels or listing.layout == "square" or self.header_repeats_row_labels():
            return True
        if self.has_named_rows():
            return len(set(self.row_labels())) > 1 or len(self.body) == 1
        if self._overlaps_row_labels(self.header()):
            return True
        return len(self.body) > 1 and _counts_up(self._first_column())

    def has_unlikely_labels(self, size: int) -> bool:
        """Whether numbers are left out that could be data: they do not look like identifiers."""
        if self._overlaps_row_labels(self.header()):
            return False
        if self.header_repeats_row_labels():
            has_corner = len(self.header()) > size
            return has_corner and not (
                self.has_named_rows() or are_identifiers(self._first_column())
            )
        left_out = [row.values[~np.isnan(row.values)] for row in self._numeric_rows_above(size)]
        if self.has_row_labels and not self.has_named_rows():
            left_out.append(self._first_column())
        return not all(map(are_identifiers, left_out))


def frames(rows: list[Row], dialect: Dialect) -> Iterator[Frame]:
    """The ways to frame the rows, those that leave out least first."""
    titles = count_titles(rows)
    # The top rows of a labelled triangle look like titles; a count and a header may follow titles.
    for start in range(max(titles - 3, 0), min(titles + 3, len(rows))):
        above = rows[:start]
        body = rows[start:]
        yield Frame(above, body, False, dialect)
        if dialect.separator == SPACES:
            body = list(map(with_whole_labels, body))
        yield Frame(above, body, True, dialect)
        if above and dialect.separator == SPACES and not above[-1].is_title():
            yield Frame(above, with_wrapped_lines_joined(body), True, dialect)


def likeliest_frame(rows: list[Row], dialect: Dialect) -> Frame:
    """For an error message, when no frame holds a matrix."""
    start = 0
    while start + 1 < len(rows) and _seems_to_stand_above(rows[start], rows[start + 1 :]):
        start += 1
    body = rows[start:]
    if dialect.separator == SPACES:
        body = list(map(with_whole_labels, body))
    labelled = Frame(rows[:start], body, True, dialect)
    has_blank_corner = start > 0 and rows[start - 1].first == ""
    is_numbered = len(body) > 3 and is_numbering(np.array([row.values[0] for row in body]))
    if labelled.has_named_rows() or has_blank_corner or is_numbered:
        return labelled
    return labelled._replace(has_row_labels=labelled.header_repeats_row_labels())


def _seems_to_stand_above(row: Row, below: list[Row]) -> bool:
    """Whether it is more likely a count, a header or a title than the first row of a matrix."""
    numbers = row.values[~np.isnan(row.values)]
    words = int(row.is_text.sum())
    if words == 0 and len(numbers) == 1:
        return numbers[0] in (len(below), len(below) - 1)
    if len(numbers) == len(below) > 2 and np.isnan(row.values[0]):
        first_column = [other.values[0] for other in below]
        if np.array_equal(numbers, first_column) or (words == 0 and is_numbering(numbers)):
            return True
    if words == 1 and row.is_text[0] and below[0].is_text[0] and not below[0].is_text[1:].any():
        return len(numbers) == 0 and below[0].count_numbers() > 1  # else it tops a triangle
    return row.is_title()


def count_titles(rows: list[Row]) -> int:
    return next((i for i, row in enumerate(rows) if not row.is_title()), len(rows))


def are_identifiers(values: Floats) -> bool:
    """Whether they are whole numbers, all different."""
    is_whole = np.isfinite(values).all() and (values == values.round()).all()
    return bool(is_whole) and len(np.unique(values)) == len(values)


def is_numbering(values: Floats) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    return _counts_up(values) and values[0] in (0, 1)


def _counts_up(values: Floats) -> bool:
    if len(values) == 0 or not np.isfinite(values).all():
        return False
    return bool(values[0] % 1 == 0 and (values[1:] == values[:-1] + 1).all())


def _is_count(row: Row, size: int) -> bool:
    """Whether it gives the number of points, or the numbers of rows and of columns."""
    return row.values[~np.isnan(row.values)].tolist() in ([size], [size, size])
