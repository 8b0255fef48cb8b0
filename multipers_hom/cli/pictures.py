"""The command ``plot``."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from ..applications.ranks import KINDS as SIGNED_KINDS
from ..filtered import Homology
from ..graded.grids import trimmed_extent
from ..modules import internals
from ..runtime import atomic_write
from .barcodes import barcode_of
from .betti_grids import betti_numbers
from .features import features_of
from .inputs import Input, read_inputs
from .reports import Report

KINDS = (
    "hilbert",
    "summands",
    "pruning",
    "profile",
    "betti",
    "barcode",
    "cycles",
    "features",
    *SIGNED_KINDS,
)


def plot(options: Namespace) -> Report:
    """Draw the Hilbert function, summands, cycles, features, a barcode, or another invariant."""
    from .. import plot as _  # noqa: F401  first, for its word on a missing matplotlib

    # isort: split
    from matplotlib.figure import Figure

    options.output = options.output or f"{Path(options.X).stem}.png"
    if options.kind == "features":
        options.prefers_delaunay = True
    elif options.null is not None or options.window is not None:
        raise ValueError("--null and --window are for --kind features")
    (given,) = read_inputs(options)
    is_wide = options.kind in ("summands", "pruning")
    figure = Figure(figsize=(11, 4) if is_wide else (6.4, 4.8), layout="constrained")
    draw = _draw_features if options.kind == "features" else _draw
    draw(given, options, figure.add_subplot())
    with atomic_write(options.output) as stream:
        figure.savefig(stream, format=Path(options.output).suffix[1:] or "png", dpi=150)
    return {"output": options.output}


def _draw_features(given: Input, options: Namespace, ax: Any) -> None:
    from .. import plot as plots

    if given.points is None and given.pixels is None:
        raise ValueError(f"--kind features draws on points, and {options.X} has no coordinates")
    plots.features(features_of(given, options), count=options.count, ax=ax)
    ax.title.set_text(ax.get_title().replace("count=", "--count "))


def _draw(given: Input, options: Namespace, ax: Any) -> None:
    from .. import plot as plots

    module = given.module
    direction = options.direction
    if options.kind == "hilbert":
        plots.hilbert(module, ax=ax)
    elif options.kind == "summands":
        plots.summands(module, options.count or 4, direction=direction, ax=ax)
    elif options.kind == "pruning":
        low, high = trimmed_extent(internals.presentation(module))
        eps = (high - low) / 100 if options.eps is None else options.eps
        plots.pruning(module, eps, ax=ax)
    elif options.kind == "profile":
        plots.shift_profile(module, ax=ax)
    elif options.kind == "betti":
        multiplicities = betti_numbers(module, options).multiplicities
        plots.relative_betti(multiplicities, parameter_names=module.parameter_names, ax=ax)
    elif options.kind in SIGNED_KINDS:
        plots.signed_barcode(barcode_of(module, options.kind, options), options.count or 40, ax=ax)
    elif options.kind == "barcode":
        plots.barcode(module, options.point, direction, count=options.count or 40, ax=ax)
    elif given.pixels is not None and isinstance(module, Homology):
        count = options.count or 3
        plots.cycles(module, given.pixels, count, image=True, direction=direction, ax=ax)
    else:
        if given.points is None or not isinstance(module, Homology):
            raise ValueError(f"--kind cycles draws on points, and {options.X} has no coordinates")
        count = options.count or 3
        plots.cycles(module, given.points, count, image=False, direction=direction, ax=ax)
