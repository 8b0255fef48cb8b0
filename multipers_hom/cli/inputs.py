"""From the files on the command line to filtrations and modules."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from ..adapters.files.arrays import is_npy
from ..adapters.files.edge_lists import has_edge_header, looks_like_edges
from ..adapters.files.formats import find_format, is_perseus_bitmap
from ..adapters.files.pictures import is_picture
from ..adapters.files.reading import FiltrationFile, RivetOptions, from_text, is_point_table
from ..adapters.files.text import Cursor, FileFormatError, decoded, read_bytes
from ..filtered import Filtration
from ..modules import Module
from ..modules.arguments import warn
from ..runtime import Floats
from . import data_files
from .data_files import COMPLEX_FLAGS, POINT_FLAGS, Data
from .messages import tell

# The flags that only some files take, and those files.
_FLAGS_FOR = {
    "read_as": "tables and arrays",
    "columns": "point tables and edge lists",
    "where": "point tables",
    "values": "point tables",
    "function": "point tables and edge lists",
    "complex": "point tables and edge lists",
    "metric": "point tables",
    "metric_option": "point tables",
    "boxsize": "point tables",
    "landmarks": "point tables",
    "max_scale": "point tables, edge lists and RIVET's points or distances",
    "keep_degrees": "point tables, edge lists and RIVET's degree-Rips",
    "layout": "distance matrices, under --metric precomputed or RIVET's flags",
    "labels": "distance matrices under --metric precomputed",
    "decimal": "distance matrices under --metric precomputed",
    "dimension": "series under --read-as series",
    "delay": "series under --read-as series",
    "superlevel": "images",
    "channels": "images in .npy files",
}


class Input(NamedTuple):
    """What one file holds. No homology is computed until ``module`` is asked for."""

    content: Module | Filtration
    degree: int = 1
    p: int = 2
    points: Floats | None = None  # if the file has coordinates
    flags_taken: Collection[str] = ()
    pixels: Any = None  # if it is an image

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
    content = read_bytes(path)  # once, since a file may be a pipe
    if is_picture(content):
        if options.read_as not in (None, "image"):
            raise FileFormatError.at(path, None, f"this is a picture, not {options.read_as}")
        return _as_input(data_files.from_picture(content, path, options), options)
    if is_npy(content):
        if options.read_as == "perseus":
            raise FileFormatError.at(path, None, "this is an array, not a Perseus bitmap")
        return _as_input(data_files.from_array(content, path, options), options)
    text = decoded(content, path)
    data = None if options.datatype is not None else _text_data(text, path, options)
    return _from_known_format(text, path, options) if data is None else _as_input(data, options)


def _text_data(text: str, path: str, options: Namespace) -> Data | None:
    """None for a format with a header, which says what it holds."""
    if not text.strip():
        raise FileFormatError.at(path, None, "the file is empty")
    format = find_format(Cursor(text, path))
    if format not in ("table", "unknown", "off"):
        return None
    reading = options.read_as or _evident_reading(text, path, options)
    if reading == "edges":
        return data_files.from_edge_list(text, path, options)
    if reading == "perseus":
        return data_files.from_bitmap(text, path)
    if reading == "image":
        raise FileFormatError.at(path, None, "an image must be a PNG, TIFF or .npy file")
    if options.metric == "precomputed":
        return data_files.from_matrix(text, path, options)
    if not Cursor(text, path).peek():
        raise FileFormatError.at(path, None, "the file has only comments")
    if reading is None and not options.columns and format == "table" and looks_like_edges(text):
        warn(
            f"{path} looks like a list of edges, but is read as points; for a graph pass "
            "--read-as edges, and else --read-as points"
        )
    if reading is not None or is_point_table(text, path):
        return data_files.from_table(text, path, options)
    return None


def _evident_reading(text: str, path: str, options: Namespace) -> str | None:
    """A flag that only points take leaves the file a table of points."""
    flags = {flag for flag in POINT_FLAGS if getattr(options, flag) is not None}
    if not flags and is_perseus_bitmap(Cursor(text, path)):
        return "perseus"
    if flags <= COMPLEX_FLAGS and has_edge_header(text):
        return "edges"
    return None


def _from_known_format(text: str, path: str, options: Namespace) -> Input:
    rivet = RivetOptions(options.datatype, options.max_scale, options.keep_degrees, options.layout)
    found = from_text(text, path, options.degree, options.field, rivet)
    if not isinstance(found, FiltrationFile):
        return Input(found)
    tell(f"{path}: {found.description}")
    flags = ["keep_degrees" if name == "degrees" else name for name in found.options_taken]
    return Input(found.filtration, found.degree, found.p, found.points, flags)


def _as_input(data: Data, options: Namespace) -> Input:
    degree = 1 if options.degree is None else options.degree
    p = 2 if options.field is None else options.field
    flags_taken = data.flags_taken | {"read_as"}
    return Input(data.filtration, degree, p, data.filtration.coordinates, flags_taken, data.pixels)
