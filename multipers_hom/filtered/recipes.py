"""What a filtration remembers of how it was made, so that others can be made in the same way."""

from __future__ import annotations

from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.landmarks import Landmarks
from ..modules.arguments import as_number, as_numbers
from ..runtime import Floats, Integers
from .points import PointOptions
from .series import Series


class Recipe(NamedTuple):
    coordinates: Floats | None  # None for distances
    # Of Filtration.from_points, with a function only if it was given by name; None for a file.
    options: dict[str, Any] | None
    landmarks: Landmarks | None = None
    members: Integers | None = None  # for a subset of landmarks, the points that it was asked for
    series: Series | None = None
    is_graph: bool = False
    had_density: bool = False  # estimated from precomputed distances, whatever its values are now
    coordinate_names: tuple[str, ...] | None = None  # the columns of the caller's table

    @staticmethod
    def of(points: ArrayLike, options: PointOptions, landmarks: Landmarks | None) -> Recipe:
        """From arguments that have passed their checks. It shares nothing with the caller."""
        kept = options._replace(max_scale=as_number(options.max_scale, "max_scale"))._asdict()
        if not isinstance(options.function, str):
            del kept["function"]
        if options.metric_options is not None:
            kept["metric_options"] = dict(options.metric_options)
        if options.metric == "precomputed":
            had_density = "function" in kept and options.complex == "rips"
            return Recipe(None, deepcopy(kept), landmarks, had_density=had_density)
        cloud = as_numbers(points, "points")
        recipe = Recipe(
            cloud if cloud.ndim == 2 else cloud.reshape(0, 1), deepcopy(kept), landmarks
        )
        columns = tuple(getattr(points, "columns", ()))
        if columns and all(isinstance(name, str) for name in columns):
            return recipe._replace(coordinate_names=columns)
        return recipe

    def within(self, points: Integers) -> Recipe:
        """That of a subset."""
        if self.landmarks is None:
            return self
        members = points if self.members is None else np.intersect1d(points, self.members)
        return self._replace(members=members)
