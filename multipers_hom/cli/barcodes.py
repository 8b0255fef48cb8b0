"""The command ``barcode``."""

from __future__ import annotations

from argparse import Namespace

import numpy as np

from ..applications.ranks import SignedBarcode, signed_barcode
from ..modules import Module, direction_or_ranges
from ..modules.arguments import as_count
from ..runtime import atomic_write
from .betti_grids import even_grid
from .inputs import load
from .reports import Report


def barcode(options: Namespace) -> Report:
    """The signed barcode, by hooks or by rectangles: exact, or on a grid."""
    count = None if options.count is None else as_count(options.count, "--count")
    module = load(options)
    direction = direction_or_ranges(module, options.direction)
    bars = barcode_of(module, options.kind, options)
    lifetimes = bars.lifetimes(direction)
    report: Report = {"kind": bars.kind, "grid": options.grid or "exact"}
    if module.parameter_names:
        report["axes"] = list(module.parameter_names)
    report["bars"] = len(bars)
    report["negative"] = int((bars.multiplicities < 0).sum())
    report["direction"] = direction.tolist()
    report["sorted_by"] = "lifetime, the longest first"
    if options.output:
        _write_table(bars, options.output)
        report["output"] = options.output
    report["table"] = [
        {
            "multiplicity": int(bars.multiplicities[i]),
            "birth": bars.births[i].tolist(),
            "death": bars.deaths[i].tolist(),
            "lifetime": float(lifetimes[i]),
        }
        for i in (-lifetimes).argsort(kind="stable")[:count]
    ]
    return report


def barcode_of(module: Module, kind: str, options: Namespace) -> SignedBarcode:
    grid = None if options.grid is None else even_grid(module, options.grid)
    return signed_barcode(module, kind, grid)


def _write_table(bars: SignedBarcode, path: str) -> None:
    """Seventeen digits give back every float."""
    axes = range(bars.births.shape[1])
    header = [f"{end}_{axis}" for end in ("birth", "death") for axis in axes] + ["multiplicity"]
    table = np.column_stack([bars.births, bars.deaths, bars.multiplicities])
    with atomic_write(path) as stream:
        np.savetxt(stream, table, "%.17g", ",", header=",".join(header), comments="")
