"""The reader of distance matrices.

It tries each separator (``distance_rows``), each way to take off titles and labels
(``distance_labels``) and each layout (``distance_layouts``). The first reading that gives a valid
matrix is taken, with a warning if another one is just as possible.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from typing import Any, NamedTuple, NoReturn

import numpy as np

from multipers_hom.filtered.distance_matrices import as_distances
from multipers_hom.filtered.edges import require_graph, sparse_distances
from multipers_hom.modules.arguments import as_choice, brief, warn
from multipers_hom.modules.display import counted
from multipers_hom.runtime import Floats, TooLargeError, work

from .delimited import Line
from .distance_labels import (
    Frame,
    are_identifiers,
    count_titles,
    frames,
    is_numbering,
    likeliest_frame,
)
from .distance_layouts import (
    LAYOUTS,
    Listing,
    breaks_triangle_inequality,
    first_odd_row,
    listings,
)
from .distance_rows import (
    COMMAS_OR_SPACES,
    Dialect,
    Row,
    decimal_mark,
    matrix_lines,
    parse_rows,
    report_doubtful_commas,
    separators,
)
from .formats import require_no_header
from .text import Cursor, FileFormatError, PathLike, read_text

_SAMPLE = 20  # lines that show which separator is at fault


class MatrixOptions(NamedTuple):
    """What is known of a matrix beforehand. The first three are those of ``read_distances``."""

    layout: str | None = None
    labels: bool | None = None
    decimal: str | None = None
    size: int | None = None  # the number of points, which decides where the numbers do not


class DistanceMatrix(NamedTuple):
    matrix: Any  # an array, or for a list of edges a sparse one
    layout: str
    description: str  # of how the file was read, for its user


class _Reading(NamedTuple):
    frame: Frame
    listing: Listing
    doubtful_commas: Line | None


def read_distances(
    path: PathLike,
    layout: str | None = None,
    *,
    labels: bool | None = None,
    decimal: str | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Any:
    """Read a matrix of distances, as pandas, R, MATLAB, PHYLIP, Ripser or a spreadsheet saves it.

    The layout, the separator, labels, blanks, a title and a count of points are found from the
    content. What was found is logged at level INFO to the logger ``multipers_hom``. Where a file
    has two readings, a warning names the one that is taken and the option that gives the other.

    Parameters
    ----------
    path : str or path
    layout : str, optional
        What the file lists, row by row: "square", "upper", "lower", "upper_with_diagonal",
        "lower_with_diagonal" or "off_diagonal". One list of numbers is by default "upper", as
        SciPy, R and MATLAB condense a matrix; Ripser's is "lower". "sparse" is a line
        ``i j distance`` for each edge, and is never guessed.
    labels : bool, optional
        Whether numbers in the first row or column are labels. Text there always is.
    decimal : "." or ",", optional
        The decimal mark. The other one may group thousands.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    (n, n) array
        Symmetric with a zero diagonal, for ``metric="precomputed"``. ``inf`` is no edge. For
        "sparse" it is a ``scipy.sparse.csr_array``, which stores the edges alone.

    Raises
    ------
    ValueError
        With the line, for a missing distance or a row of the wrong length; and for a matrix that
        is not symmetric.

    Examples
    --------
    >>> _ = Path("towns.csv").write_text(";a;b;c\\na;;;\\nb;1,5;;\\nc;2;3;\\n")
    >>> mh.read_distances("towns.csv").tolist()
    [[0.0, 1.5, 2.0], [1.5, 0.0, 3.0], [2.0, 3.0, 0.0]]
    """
    if layout is not None:
        as_choice(layout, "layout", LAYOUTS)
    if labels is not None and not isinstance(labels, bool):
        raise ValueError(f"labels must be True, False or None; got {brief(labels)}")
    if decimal is not None:
        as_choice(decimal, "decimal", (".", ","))
    with work(progress, max_memory):
        text = read_text(path)
        require_no_header(Cursor(text, path), allow_unknown=True)
        found = distances_from_text(text, path, MatrixOptions(layout, labels, decimal))
    logging.getLogger("multipers_hom").info("%s: %s", path, found.description)
    return found.matrix


def distances_from_text(
    text: str, path: PathLike, options: MatrixOptions, first_line: int = 1
) -> DistanceMatrix:
    """Read a text that starts on line ``first_line`` of its file."""
    lines = matrix_lines(text, path, first_line)
    if not lines:
        raise FileFormatError.at(path, first_line, "the file has no distances")
    if options.layout == "sparse":
        return _from_edges(lines, path, options)
    first_refusal = None
    for reading in _readings(lines, options):
        try:
            matrix = as_distances(reading.listing.matrix())
        except TooLargeError:
            raise
        except ValueError as error:
            first_refusal = first_refusal or f"read as {_describe(reading)}, {error}"
            continue
        if options.labels is None and _has_header_as_a_point(reading, matrix):
            continue
        _report_doubts(reading, matrix, path, options)
        description = f"the distances of {counted(len(matrix), 'point')}, from {_describe(reading)}"
        return DistanceMatrix(matrix, reading.listing.layout, description)
    if first_refusal is not None:
        raise FileFormatError.at(path, None, first_refusal)
    _fail_at_the_fault(lines, path, options)


def _has_header_as_a_point(reading: _Reading, matrix: Floats) -> bool:
    """With a blank diagonal, numbered rows and columns are a symmetric matrix of one point more."""
    if reading.listing.layout != "off_diagonal" or reading.frame.has_row_labels:
        return False
    return len(matrix) > 3 and is_numbering(matrix[0, 1:]) and breaks_triangle_inequality(matrix, 0)


def _dialect(lines: list[Line], separator: str, decimal: str | None) -> tuple[Dialect, Line | None]:
    """Also gives the first line with a comma, if it is in doubt what commas do."""
    doubtful_commas = None
    if decimal is None:
        decimal, doubtful_commas = decimal_mark(lines, separator)
    return Dialect(separator, decimal), doubtful_commas


def _readings(lines: list[Line], options: MatrixOptions) -> Iterator[_Reading]:
    """All that have the shape of a matrix, the likeliest first."""
    yield from _readings_with_line_breaks(lines, options, any_line_breaks=False)
    if options.layout is not None:
        yield from _readings_with_line_breaks(lines, options, any_line_breaks=True)


def _readings_with_line_breaks(
    lines: list[Line], options: MatrixOptions, *, any_line_breaks: bool
) -> Iterator[_Reading]:
    most_numbers = 0
    for separator in separators(lines):
        dialect, doubtful_commas = _dialect(lines, separator, options.decimal)
        rows = parse_rows(lines, dialect)
        count = sum(row.count_numbers() for row in rows)
        if count < most_numbers:
            continue  # it would take rows that an earlier separator could split for titles
        most_numbers = count
        if separator == COMMAS_OR_SPACES and any(row.is_text.any() for row in rows):
            continue  # it would take the 1 of a label "site 1" for a distance
        for frame in frames(rows, dialect):
            if frame.first_text() is not None:
                continue
            found = listings(frame.values(), options.layout, any_line_breaks=any_line_breaks)
            for listing in _worth_trying(found, frame, options):
                yield _Reading(frame, listing, doubtful_commas)


def _worth_trying(found: list[Listing], frame: Frame, options: MatrixOptions) -> list[Listing]:
    """Of the listings of one frame, those that agree with its labels and with the options."""
    suitable = [listing for listing in found if frame.suits(listing, options.labels)]
    of_known_size = [listing for listing in suitable if listing.size == options.size]
    if of_known_size:
        return of_known_size
    if suitable and suitable[0].is_flat:
        return suitable
    # A triangle with a wrong entry must not be read again with one point more or fewer.
    return suitable[:1]


def _describe(reading: _Reading) -> str:
    frame = reading.frame
    remarks = [reading.listing.describe()]
    if frame.above:
        remarks.append(f"below line {frame.above[-1].line.number}")
    if frame.has_row_labels:
        remarks.append("with a column of labels")
    if frame.dialect.decimal == ",":
        remarks.append("with decimal commas")
    return ", ".join(remarks)


def _report_doubts(
    reading: _Reading, matrix: Floats, path: PathLike, options: MatrixOptions
) -> None:
    if reading.doubtful_commas is not None:
        report_doubtful_commas(reading.doubtful_commas, reading.frame.dialect.separator, path)
    doubts = []
    if options.layout is None:
        doubts.append(_doubt_about_order(reading.listing, matrix))
    if options.layout is None and options.size is None:
        doubts.append(_doubt_about_diagonal(reading))
    if options.labels is None:
        doubts.append(_doubt_about_labels(reading, matrix))
    for doubt in filter(None, doubts):
        warn(f"{path} is read as {counted(len(matrix), 'point')}, {_describe(reading)}. {doubt}")


def _doubt_about_order(listing: Listing, matrix: Floats) -> str | None:
    if not listing.is_flat:
        return None
    if listing.layout != "upper":
        return f"Its zeros suggest so; say what it lists with layout={listing.layout!r}"
    if np.array_equal(listing._replace(layout="lower").matrix(), matrix):
        return None
    return (
        "That is the order of SciPy, R and MATLAB; pass layout='lower' for Ripser's order, "
        "or layout='upper' to keep this one"
    )


def _doubt_about_diagonal(reading: _Reading) -> str | None:
    """A triangle of k rows has k points with a diagonal, and k + 1 without."""
    frame, listing, _ = reading
    side = listing.layout.partition("_")[0]
    height = len(frame.body)
    if side not in ("lower", "upper") or listing.is_flat or height == 1 or frame.above:
        return None
    with_diagonal = Listing(f"{side}_with_diagonal", height, listing.numbers)
    if listing.layout == side and listing.size == height:
        return None  # an empty row stands for the first or the last point
    if not listing.numbers.any():
        cause = "All its numbers are zero"
    elif listing.layout != side:
        return None
    elif np.isinf(with_diagonal.diagonal()).all():
        cause = "What may be its diagonal is all inf"
    elif frame.has_row_labels:
        cause = "One point has no label"
    else:
        return None
    return f"{cause}; say which it is with layout={side!r} or layout={with_diagonal.layout!r}"


def _doubt_about_labels(reading: _Reading, matrix: Floats) -> str | None:
    frame = reading.frame
    if frame.has_unlikely_labels(len(matrix)):
        return "The numbers that are left out may be data; pass labels=True if they are labels"
    if frame.has_row_labels or reading.listing.is_flat or len(matrix) < 4:
        return None
    first = matrix[0, 1:]
    if reading.listing.layout == "off_diagonal":  # then the corner is blank, as beside labels
        is_doubtful = is_numbering(first) or (
            are_identifiers(first) and breaks_triangle_inequality(matrix, 0)
        )
    else:
        is_doubtful = is_numbering(first) and breaks_triangle_inequality(matrix, 0)
    if is_doubtful:
        return (
            "The distances of the first point look like labels; "
            "say if they are with labels=True or labels=False"
        )
    return None


def _likeliest_rows(lines: list[Line], decimal: str | None) -> tuple[list[Row], Dialect]:
    """With the separator that leaves the least text in the last lines."""

    def text_left(separator: str) -> float:
        sample = lines[-_SAMPLE:]
        rows = parse_rows(sample, _dialect(sample, separator, decimal)[0])
        words = sum(int(row.is_text.sum()) for row in rows)
        if separator == COMMAS_OR_SPACES and words:
            return 1
        return words / (words + sum(row.count_numbers() for row in rows) or 1)

    dialect, _ = _dialect(lines, min(separators(lines), key=text_left), decimal)
    return parse_rows(lines, dialect), dialect


def _fail_at_the_fault(lines: list[Line], path: PathLike, options: MatrixOptions) -> NoReturn:
    """Name the entry or the row that keeps the lines from being a matrix."""
    rows, dialect = _likeliest_rows(lines, options.decimal)
    frame = likeliest_frame(rows, dialect)
    line, problem = _find_fault(frame, options)
    raise FileFormatError.at(path, line, problem)


def _find_fault(frame: Frame, options: MatrixOptions) -> tuple[int | None, str]:
    if (text := frame.first_text()) is not None:
        row, column = text
        return row.line.number, f"{_name_entry(row, column, frame.dialect)} is not a number"
    values = frame.values()
    counts = [int(np.count_nonzero(~np.isnan(row))) for row in values]
    if found := listings(values, None, any_line_breaks=False):
        if options.layout not in [None, *(listing.layout for listing in found)]:
            return None, f"this is {found[0].describe()}, which is not layout={options.layout!r}"
        return frame.body[0].line.number, (
            f"from here on this is {found[0].describe()} of {counted(found[0].size, 'point')}, "
            "which does not agree with the lines above it or with its labels"
        )
    if len(values) == 1 or set(counts) == {1}:
        return None, f"{counted(sum(counts), 'number')} in one list cannot be a triangle"
    problem = "the distances are neither a square matrix nor a triangle of one"
    odd = first_odd_row(counts)
    if odd is not None and (gap := _find_gap(frame, *odd)) is not None:
        return gap
    if set(counts) == {3} or (frame.has_row_labels and set(counts) == {2}):
        return None, f"{problem}; if each line is an edge 'i j distance', pass layout='sparse'"
    if len(set(counts)) == 1 or odd is None:
        return None, f"{problem}, but {len(counts):,} rows of {counted(counts[0], 'number')}"
    i, due = odd
    problem += f": this row has {counted(counts[i], 'number')}, and not {due:,}"
    is_wrapped = len(set(counts[:-1])) == 1 and not frame.has_row_labels
    if is_wrapped and options.layout is None and counts[0] != len(counts):
        problem += "; if the lines are one wrapped list, pass layout='lower' or layout='upper'"
    return frame.body[i].line.number, problem


def _find_gap(frame: Frame, i: int, due: int) -> tuple[int, str] | None:
    """A missing entry that leaves row i of the matrix short of ``due`` numbers."""
    values = frame.values()
    missing = np.flatnonzero(np.isnan(values[i]))
    if len(values[i]) - len(missing) >= due:
        return None
    is_upper = np.isnan(values[-1][:1]).all() and np.isnan(values[i][:i]).all()
    if is_upper:
        missing = missing[missing >= i]
    if (missing != i).any() and np.isnan(values[0][:1]).all():
        missing = missing[missing != i]  # the whole diagonal is blank
    if len(missing) == 0:
        return None
    row = frame.body[i]
    entry = _name_entry(row, int(missing[0]) + frame.has_row_labels, frame.dialect)
    return row.line.number, f"{entry} is not a distance; write inf where two points have no edge"


def _name_entry(row: Row, column: int, dialect: Dialect) -> str:
    entries = dialect.split(row.line.text)
    column += len(entries) - len(row.values)  # a label may have several words
    if not entries[column]:
        return f"the blank in column {column + 1}"
    return f"{entries[column][:40]!r} in column {column + 1}"


def _from_edges(lines: list[Line], path: PathLike, options: MatrixOptions) -> DistanceMatrix:
    """Ripser's sparse format: two points, numbered from 0, and their distance on each line."""
    from scipy.sparse import coo_array

    rows, dialect = _likeliest_rows(lines, options.decimal)
    _, doubtful_commas = _dialect(lines, dialect.separator, options.decimal)
    if doubtful_commas is not None:
        report_doubtful_commas(doubtful_commas, dialect.separator, path)
    rows = rows[min(count_titles(rows), len(rows) - 1) :]
    for row in rows:
        ends = row.values[:2]
        is_edge = len(row.values) == row.count_numbers() == 3
        if not is_edge or not ((ends >= 0) & (ends < 2**31) & (ends == ends.round())).all():
            problem = "expected the numbers of two points, from 0, and their distance"
            raise FileFormatError.at(path, row.line.number, problem)
    table = np.array([row.values for row in rows])
    i, j = table[:, :2].T.astype(np.int64)
    lengths = table[:, 2]
    size = int(max(i.max(), j.max())) + 1
    require_graph(len(rows), size)
    pairs = np.minimum(i, j) * size + np.maximum(i, j)
    _, firsts, repeats = np.unique(pairs, return_index=True, return_inverse=True)
    differs = lengths != lengths[firsts][repeats]
    if differs.any():
        problem = "another line gives these two points another distance"
        raise FileFormatError.at(path, rows[differs.argmax()].line.number, problem)
    if min(i.min(), j.min()) > 0:
        warn(f"{path}: points are numbered from 0, and point 0 is on no line, so it has no edge")
    listed = coo_array((lengths[firsts], (i[firsts], j[firsts])), shape=(size, size))
    with Cursor("", path).naming_the_file():
        edges, lengths = sparse_distances(listed).graph(np.finfo(np.float64).max)
    places = edges.ravel(), edges[:, ::-1].ravel()
    matrix = coo_array((lengths.repeat(2), places), shape=(size, size)).tocsr()
    description = f"the distances of {counted(size, 'point')}, from a list of edges"
    return DistanceMatrix(matrix, "sparse", description)
