"""From a file to a module: which block is what, and what the blocks present."""

from __future__ import annotations

import re
import warnings

import numpy as np

from multipers_hom.graded.homology import (
    Cells,
    NotAComplexError,
    check_complex,
    homology,
    lowest_homology,
)
from multipers_hom.graded.minimal import local_columns
from multipers_hom.linalg import Columns, check_prime
from multipers_hom.modules import Module, direct_sum, inside
from multipers_hom.modules.arguments import as_count
from multipers_hom.runtime import Integers, work

from ..chains import first_inexact
from .cells import CellLines
from .formats import find_format
from .headers import Header, firep_header, scc_header, summands
from .rivet_headers import rivet_header
from .text import Cursor, FileFormatError, PathLike, read_text

_FIELD = re.compile(r"#[ \t]*field:[ \t]*F_?([0-9]{1,18})", re.IGNORECASE)


class _DegreeError(Exception):
    """The degree asked for does not fit the blocks."""


def read(
    path: PathLike,
    degree: int | None = None,
    p: int | None = 2,
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> Module:
    """Read scc2020, scc2020sum or RIVET firep, gzipped or not, whatever the file's name.

    A presentation or resolution keeps its generators and relations, in their order. A chain
    complex gives a minimal presentation of its homology, and a sum its direct sum.

    Parameters
    ----------
    degree : int, optional
        The degree of homology, for an scc2020 chain complex. The last non-empty block is degree 0.
    p : int or None
        The prime. A file that names another field is refused; None takes the file's, or else 2.
    """
    with work(progress, max_memory):
        return module_from_text(read_text(path), path, degree, p)


def module_from_text(text: str, path: PathLike, degree: int | None, p: int | None) -> Module:
    degree = None if degree is None else as_count(degree, "degree")
    field = _field(text, None if p is None else check_prime(p), path)
    cursor = Cursor(text, path)
    name = find_format(cursor)
    if name == "rivet" and (header := rivet_header(cursor)).datatype == "firep":
        if field != 2:
            cursor.fail(f"a firep file has no signs, so p must be 2; got {field}")
        return _document(cursor, firep_header(cursor, header), None, 2)
    if name.startswith("rivet"):
        cursor.fail("of RIVET's files only firep is read; have RIVET write that")
    if not name.startswith("scc2020"):
        found = (
            "no line 'scc2020', 'scc2020sum' or 'firep' at the top" if text.strip() else "nothing"
        )
        raise FileFormatError.at(path, 1, f"the file has {found}, so it is not a module")
    cursor.next()
    if name == "scc2020":
        return _document(cursor, scc_header(cursor), degree, field)
    parts = [_document(part, scc_header(part), degree, field) for part in summands(cursor)]
    if len({part.num_parameters for part in parts}) > 1:
        cursor.fail("the summands have different numbers of parameters")
    return direct_sum(*parts) if parts else Module([], [], [], field)


def is_table(text: str, path: PathLike) -> bool:
    """Whether a text is for ``read_points``."""
    return find_format(Cursor(text, path)) in ("table", "off")


def _field(text: str, wanted: int | None, path: PathLike) -> int:
    for note in _FIELD.finditer(text):
        try:
            written = check_prime(int(note[1]))
            if wanted not in (None, written):
                raise ValueError(
                    f"the file is over F_{written}, not F_{wanted}; read it with p={written}"
                )
        except ValueError as error:
            raise FileFormatError.at(
                path, text.count("\n", 0, note.start()) + 1, str(error)
            ) from None
        wanted = written
    return wanted or 2


def _document(cursor: Cursor, header: Header, degree: int | None, p: int) -> Module:
    sizes = list(header.sizes)
    while len(sizes) > 1 + header.is_firep and sizes[-1] == 0:
        sizes.pop()
    padding = len(header.sizes) - len(sizes)
    lines = CellLines(
        _without_stray_keyword(cursor), cursor.line + 1, header.parameters, cursor.path
    )
    # A complex may omit the lines of its last block, as RIVET always does.
    omitted = padding == 0 and len(sizes) > 2 and len(lines) == sum(sizes[:-1])
    expected = sum(sizes[:-1]) if header.is_firep and padding == 0 else sum(sizes)
    if not omitted and len(lines) != sum(sizes):
        problem = f"the sizes declare {expected:,} cell lines, but {len(lines):,} follow"
        raise FileFormatError.at(cursor.path, header.line, problem)
    lines.check_ending()
    cells, numbers = _blocks(lines, sizes, header, p, omitted=omitted)
    try:
        check_complex(cells)
    except NotAComplexError as error:
        line = int(numbers[error.dimension][error.cell])
        name = "relation" if len(cells) == 2 else "cell"
        problem = error.problem(lambda k, cell: f"index {cell}, on line {numbers[k][cell]}")
        raise FileFormatError.at(cursor.path, line, f"this {name} {problem}") from None
    if header.is_firep:
        degree = None if padding else 1
    try:
        return _module(cells, degree, padding, cursor.path, omitted=omitted)
    except _DegreeError as error:
        raise FileFormatError.at(cursor.path, header.line, str(error)) from None


def _without_stray_keyword(cursor: Cursor) -> str:
    body = cursor.rest()
    if not body[-200:].rstrip().lower().endswith("scc2020"):
        return body
    before, newline, last = body.rstrip().rpartition("\n")
    if last.strip().lower() != "scc2020":
        return body
    line = cursor.line + before.count("\n") + 1 + len(newline)
    warnings.warn(f"{cursor.path}, line {line}: ignoring 'scc2020' after the end", stacklevel=2)
    return before + newline


def _blocks(
    lines: CellLines, sizes: list[int], header: Header, p: int, *, omitted: bool
) -> tuple[list[Cells], list[Integers]]:
    """The cells and their line numbers, lowest block first."""
    d = lines.parameter_count(header.parameters)
    signs = np.where(np.isin(np.arange(d), header.reversed_axes), -1.0, 1.0)
    cells: list[Cells] = []
    numbers, first = [], 0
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
            cells.append(
                Cells.of(grades * signs if header.reversed_axes else grades, boundary, owners)
            )
        numbers.append(lines.numbers[first : first + size])
        first += size
    return cells[::-1], numbers[::-1]


def _module(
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
    if degree is None or (degree == 0 and len(cells) <= 2) or not any(len(c.grades) for c in cells):
        return inside.module(lowest_homology(cells))
    if degree and padding and first_inexact(cells) is None:
        # A minimal resolution has no cell of the same grade as its face; most complexes do.
        resolves = degree == padding and (len(cells) <= 2 or not _cancels(cells))
        if degree < len(cells):
            taken = "a presentation or resolution of H" if resolves else "a chain complex, for H"
            warnings.warn(
                f"{path} could be a resolution or a chain complex, and is read as {taken}{degree}. "
                "Leave degree out for the first; for the second, drop the zeros after its sizes",
                stacklevel=2,
            )
        if resolves:
            return inside.module(lowest_homology(cells))
    if degree >= len(cells):
        raise _DegreeError(f"degree={degree}, but the blocks have degrees 0 to {len(cells) - 1}")
    if degree == len(cells) - 1:
        warnings.warn(
            f"the file has no cells above degree {degree}, so no class dies", stacklevel=2
        )
    return inside.module(homology(cells, degree))


def _cancels(cells: list[Cells]) -> bool:
    return any(len(local_columns(lowest_homology(cells[k:]))) for k in range(len(cells) - 1))
