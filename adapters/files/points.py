"""The reader of points: which rows and columns of a table they are, or an OFF file's vertices."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from multipers_hom.modules.arguments import warn
from multipers_hom.modules.display import counted
from multipers_hom.runtime import Floats, work

from . import numerals
from .delimited import Record
from .formats import find_format, require_no_header, warn_of_counts_on_top
from .off import off_points
from .tables import Table, has_number
from .text import Cursor, PathLike, read_text

_IDENTIFIER = re.compile(
    r"(.*[ _.-])?(id|index|idx|number|no|nr|row)\.?|unnamed: 0|.*(?-i:[a-z](ID|Id))", re.IGNORECASE
)


def read_points(
    path: PathLike,
    columns: Sequence[str | int] | None = None,
    *,
    where: Mapping[str | int, object] | None = None,
    progress: bool = False,
    max_memory: float | None = None,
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
    progress, max_memory
        As in :func:`hom`.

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
    with work(progress, max_memory):
        return points_from_text(read_text(path), path, columns, where)


def points_from_text(
    text: str,
    path: PathLike,
    columns: Sequence[str | int] | None,
    where: Mapping[Any, object] | None,
) -> Floats:
    return points_and_names(text, path, columns, where)[0]


def points_and_names(
    text: str,
    path: PathLike,
    columns: Sequence[str | int] | None,
    where: Mapping[Any, object] | None,
) -> tuple[Floats, list[str]]:
    """The names are those of the chosen columns; none without a header."""
    cursor = Cursor(text, path)
    if find_format(cursor.copy()) == "off":
        if columns is not None or where:
            cursor.fail("an OFF file has no columns to choose from")
        return off_points(cursor), []
    require_no_header(cursor)
    warn_of_counts_on_top(cursor)
    table = Table(text, path)
    rows = _rows_where(table, where or {})
    if columns is None:
        chosen = _default_columns(table)
    elif isinstance(columns, (str, int)):
        chosen = [table.position(columns)]
    else:
        chosen = list(map(table.position, columns))
    if not chosen:
        table.fail(rows[0].line, "found no column of numbers")
    names = list(map(table.name, chosen)) if table.names else []
    return np.column_stack([table.numbers(rows, i) for i in chosen]), names


def describe_points(points: Floats) -> str:
    return f"{counted(len(points), 'point')} with {counted(points.shape[1], 'coordinate')}"


def _rows_where(table: Table, where: Mapping[Any, object]) -> list[Record]:
    rows = table.rows
    for column, value in where.items():
        i = table.position(column)
        wanted = table.entries_equal_to(i, value)
        kept = [row for row in rows if row.entries[i] in wanted]
        if not kept:
            commonest = Counter(row.entries[i] for row in rows).most_common(8)
            others = ", ".join(repr(entry) for entry, _ in commonest)
            table.fail(None, f"no row has {column} = {value!r}; it has values such as {others}")
        rows = kept
    return rows


def _default_columns(table: Table) -> list[int]:
    """Those named x, y and z, or else all that have numbers."""
    names = [name.casefold() for name in table.names]
    if "x" in names and "y" in names:
        return [table.position(axis) for axis in "xyz" if axis in names]
    first = 1 if names[:1] == [""] else 0  # a data frame's index has no name
    chosen = []
    for i in range(first, table.width):
        column = table.column(i)
        if has_number(column):
            chosen.append(i)
        elif 2 * sum(map(numerals.is_quantity, column)) > len(column):
            _warn_of_column(table, i, f", with {column[0]!r}, is left out as text")
    for i in chosen:
        if len(chosen) > 1 and _is_identifier(table, i):
            _warn_of_column(table, i, " seems to number the rows, but is taken as a coordinate")
    return chosen


def _is_identifier(table: Table, i: int) -> bool:
    if table.names and _IDENTIFIER.fullmatch(table.names[i]):
        return True
    if i > 0 or len(table.rows) <= 3:
        return False
    numbering = list(map(str, range(len(table.rows) + 1)))
    return table.column(i) in (numbering[:-1], numbering[1:])


def _warn_of_column(table: Table, i: int, doubt: str) -> None:
    warn(f"{table.path}: column {table.name(i)}{doubt}; choose the coordinates with columns=")
