"""From the files on the command line to modules."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import numpy as np

from ..adapters import from_points, read, read_points
from ..adapters.files import holds_points
from ..modules import Module

_TABLE_FLAGS = ("columns", "where", "values", "function", "complex", "max_scale")


def check_output(options: Namespace) -> None:
    """Fail before the work, not after it."""
    if options.output is None:
        return
    output = Path(options.output)
    if output.is_dir() or not output.parent.is_dir():
        raise ValueError(f"--output {output} must be a file in a folder that exists")
    if output.exists() and any(name and output.samefile(name) for name in (options.X, options.Y)):
        raise ValueError(f"--output {output} is also an input; choose another name")


def load_all(options: Namespace) -> tuple[Module, Module]:
    """X and Y, which is X itself if only one file was given."""
    check_output(options)
    names = [name for name in (options.X, options.Y) if name is not None]
    tables = [holds_points(name) for name in names]
    flags = [flag for flag in _TABLE_FLAGS if getattr(options, flag) is not None]
    if flags and not any(tables):
        raise ValueError(f"--{flags[0].replace('_', '-')} is for point tables, and no file is one")
    modules = [
        _from_table(name, options) if table else read(name, options.degree, options.field)
        for name, table in zip(names, tables, strict=True)
    ]
    return modules[0], modules[-1]


def _from_table(name: str, options: Namespace) -> Module:
    where = dict(options.where or ())
    if len(where) < len(options.where or ()):
        raise ValueError("--where names one column twice; give one value per column")
    if options.values and (options.function or not options.columns):
        raise ValueError("--values replaces --function, and needs --columns for the coordinates")
    return from_points(
        read_points(name, options.columns, where=where),
        1 if options.degree is None else options.degree,
        options.complex or "alpha",
        read_points(name, options.values, where=where)
        if options.values
        else options.function or "knn",
        p=2 if options.field is None else options.field,
        max_scale=np.inf if options.max_scale is None else options.max_scale,
    )
