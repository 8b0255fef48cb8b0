"""From a file to a module, or to a filtration where the file holds data."""

from __future__ import annotations

import re
from typing import NamedTuple

from multipers_hom.filtered import Filtration
from multipers_hom.filtered.shortcuts import plain_homology
from multipers_hom.linalg import check_prime
from multipers_hom.modules import Module, direct_sum
from multipers_hom.modules.arguments import as_choice, as_count, warn
from multipers_hom.runtime import Floats, work

from .blocks import document
from .formats import find_format
from .headers import firep_header, scc_header, summands
from .rivet import rivet_complex
from .rivet_headers import DATATYPES, RivetHeader, rivet_header
from .rivet_output import printed_presentation
from .text import Cursor, FileFormatError, PathLike, read_text

_FIELD = re.compile(r"#[ \t]*field:[ \t]*F_?([0-9]{1,18})", re.IGNORECASE)


class Data(NamedTuple):
    """A filtration, with the degree and the prime that were asked for."""

    filtration: Filtration
    degree: int
    p: int
    points: Floats | None  # if the file has coordinates


def read(
    path: PathLike,
    degree: int | None = None,
    p: int | None = 2,
    *,
    datatype: str | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Module:
    """Read scc2020, scc2020sum or any file of RIVET's, gzipped or not, whatever its name.

    Parameters
    ----------
    path : str or path
    degree : int, optional
        The degree of homology. An scc2020 chain complex needs it; its last non-empty block is
        degree 0. For RIVET's points, distances and bifiltrations it is by default the file's
        ``--homology``, or else 1.
    p : int or None
        The prime. A file that names another field is refused; None takes the file's, or else 2.
    datatype : str, optional
        RIVET's ``--datatype``, for a file that lacks that flag.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Module
        A presentation or resolution keeps its generators and relations, in their order. A complex
        gives a minimal presentation of its homology, and a sum its direct sum.

    Raises
    ------
    ValueError
        With the file, the line and the cause.

    Examples
    --------
    >>> _ = Path("bar.scc").write_text("scc2020\\n1\\n1 1\\n3 ; 0\\n1 ;\\n")
    >>> mh.read("bar.scc").relations
    array([[3.]])
    """
    with work(progress, max_memory):
        found = from_text(read_text(path), path, degree, p, datatype)
        if isinstance(found, Data):
            return plain_homology(found.filtration, found.degree, found.p)
        return found


def read_filtration(
    path: PathLike, *, datatype: str | None = None, max_memory: float | None = None
) -> Filtration:
    """Read RIVET's points, distances or bifiltration, for cycles or for several degrees.

    Parameters
    ----------
    path, datatype, max_memory
        As in :func:`read`.

    Returns
    -------
    Filtration
        Function-Rips or degree-Rips as RIVET builds them, or the complex that is listed.

    Examples
    --------
    >>> _ = Path("line.txt").write_text("--datatype points\\n0\\n1\\n3\\n")
    >>> mh.read_filtration("line.txt")
    <Filtration: degree-Rips complex on 3 points, by -degree, distance>
    """
    with work(max_memory=max_memory):
        text = read_text(path)
        is_module = find_format(Cursor(text, path)).startswith("scc2020")
        if is_module or not isinstance(found := from_text(text, path, None, None, datatype), Data):
            raise FileFormatError.at(path, None, "this file has no vertices; use read")
        return found.filtration


def from_text(
    text: str, path: PathLike, degree: int | None, p: int | None, datatype: str | None
) -> Module | Data:
    degree = None if degree is None else as_count(degree, "degree")
    field = _field(text, None if p is None else check_prime(p), path)
    cursor = Cursor(text, path)
    name = find_format(cursor)
    if datatype is not None:
        as_choice(datatype, "datatype", DATATYPES)
    if name == "rivet" or (name in ("table", "headless") and datatype):
        return _rivet(cursor, rivet_header(cursor, datatype), degree, field)
    if name == "table" and (guess := _bare_rivet(cursor)):
        warn(
            f"{path} has no header, and is read as RIVET's {guess}; say so with "
            f"datatype={guess!r}, or use read_points for a table"
        )
        return _rivet(cursor, RivetHeader(guess), degree, field)
    if name == "rivet_output":
        _require_f2(cursor, field)
        return printed_presentation(cursor)
    if not name.startswith("scc2020"):
        found = (
            "no line 'scc2020', and no header of RIVET's, at the top" if text.strip() else "nothing"
        )
        raise FileFormatError.at(path, 1, f"the file has {found}, so it is not a module")
    cursor.next()
    if name == "scc2020":
        return document(cursor, scc_header(cursor), degree, field)
    parts = [document(part, scc_header(part), degree, field) for part in summands(cursor)]
    if len({part.num_parameters for part in parts}) > 1:
        cursor.fail("the summands have different numbers of parameters")
    return direct_sum(*parts) if parts else Module([], [], [], field)


def is_table(text: str, path: PathLike) -> bool:
    """Whether a text is for ``read_points``."""
    cursor = Cursor(text, path)
    name = find_format(cursor)
    return name == "off" or (name == "table" and _bare_rivet(cursor) != "points_fn")


def _bare_rivet(cursor: Cursor) -> str | None:
    """The type of RIVET's that a file of only numbers fits: a first line can be a function."""
    ahead = cursor.copy()
    try:
        first, *others = (len(row.values) for row in ahead.rows_of_numbers())
    except FileFormatError:
        return None
    if len(set(others)) != 1 or cursor.peek().startswith(","):  # a header of pandas
        return None
    return "points" if first == others[0] else "points_fn" if first == len(others) else None


def _rivet(cursor: Cursor, header: RivetHeader, degree: int | None, p: int) -> Module | Data:
    if header.datatype == "firep":
        _require_f2(cursor, p)
        module = document(cursor, firep_header(cursor, header), None, 2)
        names = header.names()
        return module if names is None else module.with_parameter_names(names)
    chosen = next(k for k in (degree, header.degree, 1) if k is not None)
    named, points = rivet_complex(cursor, header)
    return Data(Filtration(*named), chosen, p, points)


def _require_f2(cursor: Cursor, p: int) -> None:
    if p != 2:
        cursor.fail(f"RIVET's matrices have no signs, so p must be 2; got {p}")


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
