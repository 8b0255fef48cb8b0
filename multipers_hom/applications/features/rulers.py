"""How bars are measured without a unit, and on which rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...filtered import Complex
from ...filtered.samples import Sample, Scale
from ...runtime import Floats, Integers
from .curves import Curve

ROWS = 32


class Ruler(NamedTuple):
    """It gives each time a position, so that a bar's length is the difference of two."""

    scale: Scale
    marks: Floats  # the weights of all edges, ascending; or else the two ends of the ruler

    @staticmethod
    def of(sample: Sample) -> Ruler:
        scale = sample.scale
        if scale.kind == "value":
            values = sample.complex.level(0).grades[:, scale.axis]
            least = values[values > -np.inf].min(initial=scale.end)
            return Ruler(scale, np.array([least, scale.end]))
        lengths = sample.graph.lengths
        if scale.kind == "weight":
            return Ruler(scale, np.sort(lengths))
        # Points that coincide are taken to be as far apart as the nearest that do not.
        least = lengths[lengths > 0].min() if lengths.any() else 1.0
        return Ruler(scale, np.array([least, max(least, scale.end)]))

    @property
    def power(self) -> int:
        """Of the mean over the rows. A high one lets a hole count that only few rows show."""
        return 4 if self.scale.is_metric else 1

    def lengths(self, births: Floats, deaths: Floats) -> Floats:
        return self.positions(deaths) - self.positions(births)

    def positions(self, times: Floats) -> Floats:
        if self.scale.kind == "weight":
            return np.where(
                times == np.inf, 1.0, self.marks.searchsorted(times) / max(len(self.marks), 1)
            )
        low, high = self.marks
        if self.scale.is_metric:
            return np.log(times.clip(low, high) / low)
        return (times.clip(low, high) / 2 - low / 2) / (high / 2 - low / 2 or 1.0)


def rows(sample: Sample, grades: Floats) -> tuple[list[Curve], Floats]:
    """The distinct rows from the lowest up, and the share of all rows that each stands for.

    The last is at or above all the ``grades``.
    """
    axis = sample.scale.axis
    degrees = sample.degrees
    levels = _levels(sample.complex, axis) if degrees is None else _degree_levels(degrees)
    levels[-1] = np.vstack([levels[-1], np.delete(grades, axis, axis=1)]).max(axis=0)
    starts = np.flatnonzero(np.append(True, (levels[1:] != levels[:-1]).any(axis=1)))
    shares = np.diff(starts, append=ROWS) / ROWS
    return [Curve.row(axis, level) for level in levels[starts]], shares


def _levels(complex: Complex, axis: int) -> Floats:
    """Evenly spaced quantiles of the vertices' values."""
    grades = complex.level(0).grades
    values = np.sort(np.delete(grades[(grades < np.inf).all(axis=1)], axis, axis=1), axis=0)
    if len(values) == 0:
        return np.zeros((ROWS, values.shape[1]))
    return values[(np.arange(1, ROWS + 1) * len(values) - 1) // ROWS]


def _degree_levels(kept: Integers) -> Floats:
    """Kept degrees j, such that j + 1 falls by a constant factor from the greatest to the least."""
    wanted = np.geomspace(kept[-1] + 1, kept[0] + 1, ROWS).round() - 1
    return (-kept[kept.searchsorted(wanted), np.newaxis]).astype(np.float64)
