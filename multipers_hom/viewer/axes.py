"""The two axes of the page: their names, their ranges and their quantiles."""

from __future__ import annotations

import numpy as np

from ..filtered.origins import point_entries
from ..filtered.samples import Sample
from ..graded.grids import extent, trimmed_extent
from ..modules import Module, internals
from ..runtime import Floats
from .packing import Part

_QUANTILES = 256
_SCALE_NAMES = "distance", "radius", "scale"


def scale_axis(module: Module, sample: Sample | None) -> int:
    """The axis by which bars are measured."""
    if sample is not None:
        return sample.scale.axis
    names = module.parameter_names or ("", "")
    return int(names[1] in _SCALE_NAMES and names[0] not in _SCALE_NAMES)


def axis_parts(module: Module, sample: Sample | None, wanted: list[Floats]) -> list[Part]:
    """The axes reach the ``wanted`` grades too.

    Quantiles are those of the points' values, where an axis has such; else of the grades.
    """
    matrix = internals.presentation(module)
    low, highest = extent(matrix)
    high = trimmed_extent(matrix)[1]
    for grade in wanted:
        high = np.where(grade < np.inf, np.maximum(high, grade), high)
    highest = np.maximum(highest, high)
    names = module.parameter_names or ("parameter 0", "parameter 1")
    parts = []
    for axis, name in enumerate(names):
        quantiles = _quantiles(_values_of_points(sample, axis))
        parts.append(
            {
                "name": name,
                "low": float(low[axis]),
                "high": float(high[axis]),
                "highest": float(highest[axis]),
                "quantiles": quantiles or _quantiles(matrix.all_grades()[:, axis]),
            }
        )
    return parts


def _values_of_points(sample: Sample | None, axis: int) -> Floats:
    """None of them if a point enters at several grades, as in degree-Rips."""
    entries = None if sample is None else point_entries(sample.filtration)
    if entries is None or entries.owners is not None:
        return np.empty(0)
    return entries.grades[:, axis]


def _quantiles(values: Floats) -> Part | None:
    """Distinct values, each with the share at or below it. None if there are not two."""
    ascending = np.sort(values[np.isfinite(values)])
    if len(ascending) == 0 or ascending[0] == ascending[-1]:
        return None
    knots = np.unique(np.quantile(ascending, np.linspace(0, 1, _QUANTILES + 1), method="lower"))
    return {"values": knots, "shares": ascending.searchsorted(knots, "right") / len(ascending)}
