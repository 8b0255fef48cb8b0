"""One scc2020 or firep document: which block is what, and what the blocks present."""

from __future__ import annotations

import numpy as np

from multipers_hom.graded.homology import (
    Cells,
    NotAComplexError,
    check_complex,
    first_inexact,
    homology,
    lowest_homology,
)
from multipers_hom.graded.minimal import local_columns
from multipers_hom.linalg import Columns
from multipers_hom.modules import Module, internals
from multipers_hom.modules.arguments import warn
from multipers_hom.runtime import Integers

from .block_headers import BlockHeader
from .cell_lines import CellLines
from .text import Cursor, FileFormatError, PathLike


class _DegreeError(Exception):
    """The degree asked for does not fit the blocks."""


def read_blocks(cursor: Cursor, header: BlockHeader, degree: int | None, p: int) -> Module:
    """The module of one document, from a cursor after its header."""
    sizes = list(header.sizes)
    fewest_blocks = 2 if header.is_firep else 1
    while len(sizes) > fewest_blocks and sizes[-1] == 0:
        sizes.pop()
    padding = len(header.sizes) - len(sizes)
    body = _without_stray_keyword(cursor)
    lines = CellLines(body, cursor.line + 1, header.parameters, cursor.path)
    # A complex may omit the lines of its last block, as RIVET always does.
    omitted = padding == 0 and len(sizes) > 2 and len(lines) == sum(sizes[:-1])
    if not omitted and len(lines) != sum(sizes):
        expected = sum(sizes[:-1]) if header.is_firep and padding == 0 else sum(sizes)
        cursor.fail(
            f"the sizes declare {expected:,} cell lines, but {len(lines):,} follow", header.line
        )
    lines.check_ending()
    cells, line_numbers = _split_into_blocks(lines, sizes, header, p, omitted=omitted)
    _check_complex(cells, line_numbers, cursor)
    if header.is_firep:
        degree = None if padding else 1
    try:
        return _module_of_blocks(cells, degree, padding, cursor.path, omitted=omitted)
    except _DegreeError as error:
        raise FileFormatError.at(cursor.path, header.line, str(error)) from None


def _check_complex(cells: list[Cells], line_numbers: list[Integers], cursor: Cursor) -> None:
    try:
        check_complex(cells)
    except NotAComplexError as error:
        line = int(line_numbers[error.dimension][error.cell])
        name = "relation" if len(cells) == 2 else "cell"
        problem = error.problem(lambda k, cell: f"index {cell}, on line {line_numbers[k][cell]}")
        raise FileFormatError.at(cursor.path, line, f"this {name} {problem}") from None


def _without_stray_keyword(cursor: Cursor) -> str:
    """The rest of the text, without a last line ``scc2020``."""
    body = cursor.rest()
    if not body[-200:].rstrip().lower().endswith("scc2020"):
        return body
    before, newline, last = body.rstrip().rpartition("\n")
    if last.strip().lower() != "scc2020":
        return body
    line = cursor.line + before.count("\n") + 1 + len(newline)
    warn(f"{cursor.path}, line {line}: ignoring 'scc2020' after the end")
    return before + newline


def _split_into_blocks(
    lines: CellLines, sizes: list[int], header: BlockHeader, p: int, *, omitted: bool
) -> tuple[list[Cells], list[Integers]]:
    """The cells and their line numbers, lowest block first."""
    d = lines.parameter_count(header.parameters)
    signs = np.where(np.isin(np.arange(d), header.reversed_axes), -1.0, 1.0)
    cells: list[Cells] = []
    line_numbers = []
    first = 0
    for i, (size, faces) in enumerate(zip(sizes, [*sizes[1:], 0], strict=True)):
        if faces >= 2**31:
            raise FileFormatError.at(lines.path, header.line, f"a block of {faces:,} is too large")
        if omitted and i + 1 == len(sizes):
            # Cells without lines are always there, so only those in some boundary matter.
            used, rows = np.unique(cells[-1].boundary.rows, return_inverse=True)
            boundary = cells[-1].boundary._replace(rows=rows.astype(np.int32), num_rows=len(used))
            cells[-1] = cells[-1]._replace(boundary=boundary)
            cells.append(Cells(np.full((len(used), d), -np.inf), Columns.zeros(0, len(used), p)))
        else:
            grades, boundary, owners = lines.block(first, size, d, faces, p)
            if header.reversed_axes:
                grades = grades * signs
            cells.append(Cells.of(grades, boundary, owners))
        line_numbers.append(lines.line_numbers[first : first + size])
        first += size
    return cells[::-1], line_numbers[::-1]


def _module_of_blocks(
    cells: list[Cells], degree: int | None, padding: int, path: PathLike, *, omitted: bool
) -> Module:
    """Decide what the blocks mean. ``padding`` counts the zeros that ended the sizes.

    multipers writes a presentation or resolution of H_k with k such zeros; other programs end
    every file with one. So a degree equal to the padding names the lowest block, if all fits.
    """
    if omitted and not degree:
        raise _DegreeError(
            "the last block has no grades, so this is a chain complex: degree= is needed, 1 or more"
        )
    if degree is None and (inexact := first_inexact(cells)) is not None:
        raise _DegreeError(
            f"the blocks have homology in degree {inexact}, so this is a chain complex and not a "
            "resolution: degree= is needed"
        )
    is_empty = not any(len(block.grades) for block in cells)
    if degree is None or (degree == 0 and len(cells) <= 2) or is_empty:
        return internals.module(lowest_homology(cells))
    if degree and padding and first_inexact(cells) is None:
        # A minimal resolution has no cell of the same grade as its face; most complexes do.
        is_resolution = degree == padding and (len(cells) <= 2 or not _has_local_pair(cells))
        if degree < len(cells):
            taken = (
                "a presentation or resolution of H" if is_resolution else "a chain complex, for H"
            )
            warn(
                f"{path} could be a resolution or a chain complex, and is read as {taken}{degree}. "
                "Leave degree out for the first; for the second, drop the zeros after its sizes"
            )
        if is_resolution:
            return internals.module(lowest_homology(cells))
    if degree >= len(cells):
        raise _DegreeError(f"degree={degree}, but the blocks have degrees 0 to {len(cells) - 1}")
    if degree == len(cells) - 1:
        warn(f"the file has no cells above degree {degree}, so no class dies")
    return internals.module(homology(cells, degree).presentation)


def _has_local_pair(cells: list[Cells]) -> bool:
    """Whether some cell has a face of its own grade."""
    return any(len(local_columns(lowest_homology(cells[k:]))) for k in range(len(cells) - 1))
