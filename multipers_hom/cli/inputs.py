"""From the files on the command line to modules."""

from __future__ import annotations

import sys
from argparse import Namespace
from pathlib import Path

import numpy as np

from ..adapters import from_points
from ..adapters.files.reading import is_table, module_from_text
from ..adapters.files.tables import points_from_text
from ..adapters.files.text import read_text
from ..modules import Module

_TABLE_FLAGS = ("columns", "where", "values", "function", "complex", "max_scale")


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
    module, _same = load_all(options)
    return module


def load_all(options: Namespace) -> tuple[Module, Module]:
    """X and Y, which is X itself if only one file was given."""
    check_output(options)
    names = [name for name in (options.X, options.Y) if name is not None]
    texts = list(map(read_text, names))  # once, since a file may be a pipe
    tables = list(map(is_table, texts, names))
    flags = [flag for flag in _TABLE_FLAGS if getattr(options, flag) is not None]
    if flags and not any(tables):
        raise ValueError(f"--{flags[0].replace('_', '-')} is for point tables, and no file is one")
    modules = [
        _from_table(text, name, options)
        if table
        else module_from_text(text, name, options.degree, options.field)
        for name, text, table in zip(names, texts, tables, strict=True)
    ]
    return modules[0], modules[-1]


def _from_table(text: str, name: str, options: Namespace) -> Module:
    where = dict(options.where or ())
    if len(where) < len(options.where or ()):
        raise ValueError("--where names one column twice; give one value per column")
    if options.values and (options.function or not options.columns):
        raise ValueError("--values replaces --function, and needs --columns for the coordinates")
    points = points_from_text(text, name, options.columns, where)
    tell(f"{name}: {len(points):,} points with {points.shape[1]} coordinates")
    return from_points(
        points,
        1 if options.degree is None else options.degree,
        options.complex or "alpha",
        points_from_text(text, name, options.values, where)
        if options.values
        else options.function or "knn",
        p=2 if options.field is None else options.field,
        max_scale=np.inf if options.max_scale is None else options.max_scale,
    )
