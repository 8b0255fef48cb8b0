"""From the files on the command line to modules."""

from __future__ import annotations

import sys
from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..adapters.files.reading import Data, from_text, is_table
from ..adapters.files.tables import distances_from_text, points_from_text
from ..adapters.files.text import read_text
from ..filtered import Filtration
from ..filtered.points import default_complex
from ..modules import Module
from ..runtime import Floats

_TABLE_FLAGS = (
    "columns",
    "where",
    "values",
    "function",
    "complex",
    "max_scale",
    "metric",
    "keep_degrees",
)


class Input(NamedTuple):
    module: Module  # it knows its cycles if the file holds data
    points: Floats | None = None


def tell(message: object) -> None:
    print(f"multipers-hom: {message}", file=sys.stderr, flush=True)


def check_output(options: Namespace) -> None:
    """Fail before the work, not after it."""
    if options.output is None:
        return
    output = Path(options.output)
    if output.is_dir() or not output.parent.is_dir():
        raise ValueError(f"--output {output} must be a file in a folder that exists")
    if output.exists() and any(name and output.samefile(name) for name in (options.X, options.Y)):
        raise ValueError(f"--output {output} is also an input; choose another name")


def load(options: Namespace) -> Module:
    """X, for a command with one file."""
    return load_inputs(options)[0].module


def load_pair(options: Namespace) -> tuple[Module, Module]:
    """X and Y, which is X itself if only one file was given."""
    inputs = load_inputs(options)
    return inputs[0].module, inputs[-1].module


def load_inputs(options: Namespace) -> list[Input]:
    check_output(options)
    names = [name for name in (options.X, options.Y) if name is not None]
    texts = list(map(read_text, names))  # once, since a file may be a pipe
    tables = [
        options.datatype is None and is_table(text, name)
        for text, name in zip(texts, names, strict=True)
    ]
    flags = [flag for flag in _TABLE_FLAGS if getattr(options, flag) is not None]
    if flags and not any(tables):
        raise ValueError(f"--{flags[0].replace('_', '-')} is for point tables, and no file is one")
    return [
        (_from_table if table else _from_other)(text, name, options)
        for name, text, table in zip(names, texts, tables, strict=True)
    ]


def _from_other(text: str, name: str, options: Namespace) -> Input:
    found = from_text(text, name, options.degree, options.field, options.datatype)
    if not isinstance(found, Data):
        return Input(found)
    return Input(found.filtration.homology(found.degree, found.p), found.points)


def _from_table(text: str, name: str, options: Namespace) -> Input:
    where = dict(options.where or ())
    metric = options.metric or "euclidean"
    if len(where) < len(options.where or ()):
        raise ValueError("--where names one column twice; give one value per column")
    if options.values and (options.function or not options.columns):
        raise ValueError("--values replaces --function, and needs --columns for the coordinates")
    if metric == "precomputed":
        if options.columns or where:
            raise ValueError(
                "--metric precomputed reads a whole matrix, with no --columns or --where"
            )
        given = distances_from_text(text, name)
        tell(f"{name}: the distances of {len(given):,} points")
    else:
        given = points_from_text(text, name, options.columns, where)
        tell(f"{name}: {len(given):,} points with {given.shape[1]} coordinates")
    values = options.values and points_from_text(text, name, options.values, where)
    filtration = Filtration.from_points(
        given,
        options.complex or default_complex(metric),
        values if options.values else options.function or "knn",
        metric,
        max_scale=np.inf if options.max_scale is None else options.max_scale,
        degrees=options.keep_degrees,
    )
    if options.values and filtration.parameter_names:
        filtration = filtration.with_parameter_names(
            [filtration.parameter_names[0], *options.values]
        )
    degree = 1 if options.degree is None else options.degree
    module = filtration.homology(degree, 2 if options.field is None else options.field)
    return Input(module, None if metric == "precomputed" else given)
