"""From a file to a module, or to a filtration where the file holds data."""

from __future__ import annotations

import re
from typing import NamedTuple

from numpy.typing import ArrayLike

from multipers_hom.filtered import Filtration
from multipers_hom.filtered.recipes import Recipe
from multipers_hom.filtered.shortcuts import plain_homology
from multipers_hom.linalg import check_prime
from multipers_hom.modules import Module, direct_sum
from multipers_hom.modules.arguments import as_choice, as_count, as_number, warn
from multipers_hom.modules.display import counted
from multipers_hom.runtime import Floats, work

from .block_headers import read_firep_header, read_scc_header, split_summands
from .blocks import read_blocks
from .distance_layouts import LAYOUTS
from .formats import find_format, warn_of_counts_on_top
from .rivet_bifiltrations import read_bifiltration
from .rivet_headers import DATATYPES, RivetHeader, read_rivet_header
from .rivet_output import read_printed_presentation
from .rivet_rips import is_degree_rips, read_metric_space, rips_complex
from .text import Cursor, FileFormatError, PathLike, read_text

_FIELD_COMMENT = re.compile(r"#[ \t]*field:[ \t]*F_?([0-9]{1,18})", re.IGNORECASE)


class RivetOptions(NamedTuple):
    """What the caller says of a file of RIVET's, over its header. They are those of ``read``."""

    datatype: str | None = None
    max_scale: float | None = None
    degrees: ArrayLike | None = None
    layout: str | None = None

    def check(self) -> None:
        if self.datatype is not None:
            as_choice(self.datatype, "datatype", DATATYPES)
        if self.layout is not None:
            as_choice(self.layout, "layout", LAYOUTS)
        if self.max_scale is not None and as_number(self.max_scale, "max_scale") < 0:
            raise ValueError(f"max_scale must not be negative; got {self.max_scale}")


class FiltrationFile(NamedTuple):
    """A file's filtration, with the degree and the prime in which to take its homology."""

    filtration: Filtration
    degree: int
    p: int
    description: str  # of what was read, for the user
    points: Floats | None = None  # if the file has coordinates
    options_taken: tuple[str, ...] = ()  # of max_scale, degrees and layout


def read(
    path: PathLike,
    degree: int | None = None,
    p: int | None = 2,
    *,
    datatype: str | None = None,
    max_scale: float | None = None,
    degrees: ArrayLike | None = None,
    layout: str | None = None,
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
        ``--homology``, or else 1, where RIVET itself takes 0.
    p : int or None
        The prime. A file that names another field is refused; None takes the file's, or else 2.
    datatype : str, optional
        RIVET's ``--datatype``, for a file that lacks that flag or has a wrong one.
    max_scale : float, optional
        For RIVET's points and distances, in place of the file's ``--maxdist``.
    degrees : list of int, optional
        For RIVET's degree-Rips, as in :meth:`Filtration.from_points`.
    layout : str, optional
        For RIVET's distances after a header of flags, as in :func:`read_distances`.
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
    options = RivetOptions(datatype, max_scale, degrees, layout)
    with work(progress, max_memory):
        found = from_text(read_text(path), path, degree, p, options)
        _refuse_unused(options, found, path)
        if isinstance(found, FiltrationFile):
            return plain_homology(found.filtration, found.degree, found.p)
        return found


def read_filtration(
    path: PathLike,
    *,
    datatype: str | None = None,
    max_scale: float | None = None,
    degrees: ArrayLike | None = None,
    layout: str | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Filtration:
    """Read RIVET's points, distances or bifiltration, for cycles or for several degrees.

    Parameters
    ----------
    path, datatype, max_scale, degrees, layout, progress, max_memory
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
    options = RivetOptions(datatype, max_scale, degrees, layout)
    with work(progress, max_memory):
        text = read_text(path)
        if not find_format(Cursor(text, path)).startswith("scc2020"):
            found = from_text(text, path, None, None, options)
            if isinstance(found, FiltrationFile):
                _refuse_unused(options, found, path)
                return found.filtration
    raise FileFormatError.at(path, None, "this file has no vertices; use read")


def _refuse_unused(options: RivetOptions, found: Module | FiltrationFile, path: PathLike) -> None:
    taken = found.options_taken if isinstance(found, FiltrationFile) else ()
    meant_for = {
        "max_scale": "points or distances",
        "degrees": "degree-Rips",
        "layout": "distances",
    }
    for name, kind in meant_for.items():
        if getattr(options, name) is not None and name not in taken:
            problem = f"{name}= is for RIVET's {kind}, and has no meaning for this file"
            raise FileFormatError.at(path, None, problem)


def from_text(
    text: str, path: PathLike, degree: int | None, p: int | None, options: RivetOptions
) -> Module | FiltrationFile:
    """What a text holds, in any format but a table's. The arguments are those of ``read``."""
    options.check()
    if degree is not None:
        degree = as_count(degree, "degree")
    if p is not None:
        p = check_prime(p)
    p = _prime_of_file(text, p, path)
    cursor = Cursor(text, path)
    format = find_format(cursor)
    if format == "rivet" or (format in ("table", "unknown") and options.datatype):
        return _read_rivet(cursor, read_rivet_header(cursor, options.datatype), degree, p, options)
    if format == "table":
        warn_of_counts_on_top(cursor)
    if format == "table" and (datatype := _guess_datatype(cursor)):
        warn(
            f"{path} has no header, and is read as RIVET's {datatype}; say so with "
            f"datatype={datatype!r}, or use read_points for a table"
        )
        return _read_rivet(cursor, RivetHeader(datatype), degree, p, options)
    if format == "rivet_output":
        _require_f2(cursor, p)
        return read_printed_presentation(cursor)
    if format == "scc2020":
        cursor.next()
        return read_blocks(cursor, read_scc_header(cursor), degree, p)
    if format == "scc2020sum":
        cursor.next()
        return _read_sum(cursor, degree, p)
    if not text.strip():
        cursor.fail("the file has nothing, so it is not a module", 1)
    cursor.fail(
        "the file has no line 'scc2020', and no header of RIVET's, at the top, "
        "so it is not a module",
        1,
    )


def _read_sum(cursor: Cursor, degree: int | None, p: int) -> Module:
    summands = [
        read_blocks(part, read_scc_header(part), degree, p) for part in split_summands(cursor)
    ]
    if not summands:
        return Module([], [], [], p)
    if len({summand.num_parameters for summand in summands}) > 1:
        cursor.fail("the summands have different numbers of parameters")
    return direct_sum(*summands)


def is_point_table(text: str, path: PathLike) -> bool:
    """Whether a text is for ``read_points``."""
    cursor = Cursor(text, path)
    format = find_format(cursor)
    return format == "off" or (format == "table" and _guess_datatype(cursor) != "points_fn")


def _guess_datatype(cursor: Cursor) -> str | None:
    """The type of RIVET's that a file of only numbers fits: a first line can be a function."""
    if cursor.peek().startswith(","):  # a header of pandas
        return None
    try:
        first, *others = (len(row.values) for row in cursor.copy().rows_of_numbers())
    except FileFormatError:
        return None
    if len(set(others)) != 1:
        return None
    if first == others[0]:
        return "points"
    return "points_fn" if first == len(others) else None


def _read_rivet(
    cursor: Cursor, header: RivetHeader, degree: int | None, p: int, options: RivetOptions
) -> Module | FiltrationFile:
    if header.datatype == "firep":
        _require_f2(cursor, p)
        module = read_blocks(cursor, read_firep_header(cursor, header), None, 2)
        names = header.names()
        return module if names is None else module.with_parameter_names(names)
    if degree is None:
        degree = 1 if header.degree is None else header.degree
    if header.datatype == "bifiltration":
        complex = read_bifiltration(cursor, header)
        description = f"a bifiltration on {counted(len(complex.points()), 'point')}"
        return FiltrationFile(Filtration(complex, header.names()), degree, p, description)
    is_type_certain = options.datatype is not None
    space = read_metric_space(cursor, header, options.layout, is_type_certain=is_type_certain)
    if options.max_scale is not None:
        header.max_distance = as_number(options.max_scale, "max_scale")
    taken = ["max_scale"]
    if is_degree_rips(space, header):
        taken.append("degrees")
    if header.datatype.startswith("metric") and not header.is_old:
        taken.append("layout")
    named = rips_complex(space, header, options.degrees, cursor)
    filtration = Filtration(named.complex, named.names, recipe=Recipe(space.points(), None))
    return FiltrationFile(filtration, degree, p, space.description, space.points(), tuple(taken))


def _require_f2(cursor: Cursor, p: int) -> None:
    if p != 2:
        cursor.fail(f"RIVET's matrices have no signs, so p must be 2; got {p}")


def _prime_of_file(text: str, wanted: int | None, path: PathLike) -> int:
    """The prime that the comments and the caller agree on, or else 2."""
    for comment in _FIELD_COMMENT.finditer(text):
        try:
            written = check_prime(int(comment[1]))
            if wanted not in (None, written):
                raise ValueError(
                    f"the file is over F_{written}, not F_{wanted}; read it with p={written}"
                )
        except ValueError as error:
            line = text.count("\n", 0, comment.start()) + 1
            raise FileFormatError.at(path, line, str(error)) from None
        wanted = written
    return wanted or 2
