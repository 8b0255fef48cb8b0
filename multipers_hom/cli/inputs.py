"""From the files on the command line to filtrations and modules."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..adapters.files.distances import MatrixOptions, distances_from_text
from ..adapters.files.formats import find_format, require_no_header
from ..adapters.files.points import describe_points, points_from_text
from ..adapters.files.reading import FiltrationFile, RivetOptions, from_text, is_point_table
from ..adapters.files.text import Cursor, FileFormatError, read_text
from ..filtered import Filtration
from ..filtered.points import default_complex
from ..modules import Module
from ..runtime import Floats
from .messages import tell

# The flags that only some files take, and those files.
_FLAGS_FOR = {
    "columns": "point tables",
    "where": "point tables",
    "values": "point tables",
    "function": "point tables",
    "complex": "point tables",
    "metric": "point tables",
    "metric_option": "point tables",
    "max_scale": "point tables and RIVET's points or distances",
    "keep_degrees": "point tables and RIVET's degree-Rips",
    "layout": "distance matrices, under --metric precomputed or RIVET's flags",
    "labels": "distance matrices under --metric precomputed",
    "decimal": "distance matrices under --metric precomputed",
}
_MATRIX_FLAGS = ("layout", "labels", "decimal")
_LABELS = {"yes": True, "no": False}
_DECIMAL_MARKS = {"point": ".", "comma": ","}


class Input(NamedTuple):
    """What one file holds. No homology is computed until ``module`` is asked for."""

    content: Module | Filtration
    degree: int = 1
    p: int = 2
    points: Floats | None = None  # if the file has coordinates
    flags_taken: Collection[str] = ()

    @property
    def filtration(self) -> Filtration | None:
        return self.content if isinstance(self.content, Filtration) else None

    @property
    def module(self) -> Module:
        """It knows its cycles if the file holds a filtration."""
        if isinstance(self.content, Filtration):
            return self.content.homology(self.degree, self.p)
        return self.content


def load(options: Namespace) -> Module:
    """X, for a command with one file."""
    return read_inputs(options)[0].module


def load_pair(options: Namespace) -> tuple[Module, Module]:
    """X and Y, which is X itself if only one file was given."""
    inputs = read_inputs(options)
    X = inputs[0].module
    Y = inputs[-1].module
    if options.reorder_axes is not None:
        order = [int(axis) if axis.isdecimal() else axis for axis in options.reorder_axes]
        Y = Y.reorder_parameters(order)
    return X, Y


def read_inputs(options: Namespace) -> list[Input]:
    """X, and Y if there is one. A flag that neither takes is an error."""
    check_output("--output", options.output, options)
    inputs = [_read_input(path, options) for path in (options.X, options.Y) if path is not None]
    for flag, files in _FLAGS_FOR.items():
        is_taken = any(flag in given.flags_taken for given in inputs)
        if getattr(options, flag) is not None and not is_taken:
            raise ValueError(f"--{flag.replace('_', '-')} is for {files}, and no file is one")
    return inputs


def check_output(flag: str, name: str | None, options: Namespace) -> None:
    """Fail before the work, not after it."""
    if name is None:
        return
    output = Path(name)
    if output.is_dir() or not output.parent.is_dir():
        raise ValueError(f"{flag} {output} must be a file in a folder that exists")
    if output.exists() and any(path and output.samefile(path) for path in (options.X, options.Y)):
        raise ValueError(f"{flag} {output} is also an input; choose another name")


def _read_input(path: str, options: Namespace) -> Input:
    text = read_text(path)  # once, since a file may be a pipe
    if options.datatype is not None:
        return _from_known_format(text, path, options)
    if not text.strip():
        raise FileFormatError.at(path, None, "the file is empty")
    if options.metric == "precomputed":
        if find_format(Cursor(text, path)) in ("table", "unknown", "off"):
            return _from_matrix(text, path, options)
    elif not Cursor(text, path).peek():
        raise FileFormatError.at(path, None, "the file has only comments")
    elif is_point_table(text, path):
        return _from_point_table(text, path, options)
    return _from_known_format(text, path, options)


def _from_known_format(text: str, path: str, options: Namespace) -> Input:
    rivet = RivetOptions(options.datatype, options.max_scale, options.keep_degrees, options.layout)
    found = from_text(text, path, options.degree, options.field, rivet)
    if not isinstance(found, FiltrationFile):
        return Input(found)
    tell(f"{path}: {found.description}")
    flags = ["keep_degrees" if name == "degrees" else name for name in found.options_taken]
    return Input(found.filtration, found.degree, found.p, found.points, flags)


def _from_matrix(text: str, path: str, options: Namespace) -> Input:
    if options.columns or options.where or options.values:
        raise ValueError(
            "--metric precomputed reads a whole matrix, with no --columns, --where or --values"
        )
    require_no_header(Cursor(text, path), allow_unknown=True)
    labels = _LABELS.get(options.labels)
    decimal = _DECIMAL_MARKS.get(options.decimal)
    found = distances_from_text(text, path, MatrixOptions(options.layout, labels, decimal))
    tell(f"{path}: {found.description}")
    filtration = _filtration(found.matrix, options.function or "knn", options)
    return _as_input(filtration, None, set(_FLAGS_FOR), options)


def _from_point_table(text: str, path: str, options: Namespace) -> Input:
    where = dict(options.where or ())
    if len(where) < len(options.where or ()):
        raise ValueError("--where names one column twice; give one value per column")
    if options.values and (options.function or not options.columns):
        raise ValueError("--values replaces --function, and needs --columns for the coordinates")
    points = points_from_text(text, path, options.columns, where)
    tell(f"{path}: {describe_points(points)}")
    if options.values:
        values = points_from_text(text, path, options.values, where)
        filtration = _filtration(points, values, options)
        if filtration.parameter_names:
            scale = filtration.parameter_names[0]
            filtration = filtration.with_parameter_names([scale, *options.values])
    else:
        filtration = _filtration(points, options.function or "knn", options)
    return _as_input(filtration, points, set(_FLAGS_FOR).difference(_MATRIX_FLAGS), options)


def _filtration(given: Floats, function: str | Floats, options: Namespace) -> Filtration:
    """Of points, or of a matrix of distances."""
    metric = options.metric or "euclidean"
    return Filtration.from_points(
        given,
        options.complex or _default_complex(given, metric, options),
        function,
        metric,
        metric_options=dict(options.metric_option) if options.metric_option else None,
        max_scale=np.inf if options.max_scale is None else options.max_scale,
        degrees=options.keep_degrees,
    )


def _default_complex(given: Floats, metric: str, options: Namespace) -> str:
    if not options.prefers_delaunay:
        return default_complex(metric)
    is_euclidean = metric == "euclidean" and not options.metric_option
    return "delaunay" if is_euclidean and given.shape[1] <= 3 else "rips"


def _as_input(
    filtration: Filtration, points: Floats | None, flags_taken: set[str], options: Namespace
) -> Input:
    degree = 1 if options.degree is None else options.degree
    p = 2 if options.field is None else options.field
    return Input(filtration, degree, p, points, flags_taken)
