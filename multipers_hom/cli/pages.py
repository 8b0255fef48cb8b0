"""The command ``explore``."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from .. import viewer
from .features import features_of
from .inputs import read_inputs
from .reports import Report


def explore(options: Namespace) -> Report:
    """Write a page on which to drag a line over the module, and see its bars and cycles."""
    options.output = options.output or f"{Path(options.X).stem}.html"
    (given,) = read_inputs(options)
    data = given.points if given.pixels is None else given.pixels
    is_tested = options.null is not None or options.window is not None
    shown = features_of(given, options) if is_tested else given.module
    page = viewer.explore(shown, data, max_size=options.max_size)
    page.save(options.output)
    return {"output": options.output, "coarsened": page.grid is not None}
