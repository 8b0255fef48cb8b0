"""The command ``explore``."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from .. import viewer
from .inputs import read_inputs
from .reports import Report


def explore(options: Namespace) -> Report:
    """Write a page on which to drag a line over the module, and see its bars and cycles."""
    options.output = options.output or f"{Path(options.X).stem}.html"
    (given,) = read_inputs(options)
    data = given.points if given.pixels is None else given.pixels
    page = viewer.explore(given.module, data, max_size=options.max_size)
    page.save(options.output)
    return {"output": options.output, "coarsened": page.grid is not None}
