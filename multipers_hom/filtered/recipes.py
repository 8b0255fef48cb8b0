"""What a filtration remembers of how it was made, so that others can be made in the same way."""

from __future__ import annotations

from copy import deepcopy
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from ..modules.arguments import as_number, as_numbers
from ..runtime import Floats
from .points import PointOptions


class Recipe(NamedTuple):
    coordinates: Floats | None  # None for distances
    # Of Filtration.from_points, with a function only if it was given by name; None for a file.
    options: dict[str, Any] | None

    @staticmethod
    def of(points: ArrayLike, options: PointOptions) -> Recipe:
        """From arguments that have passed their checks. It shares nothing with the caller."""
        kept = options._replace(max_scale=as_number(options.max_scale, "max_scale"))._asdict()
        if not isinstance(options.function, str):
            del kept["function"]
        if options.metric_options is not None:
            kept["metric_options"] = dict(options.metric_options)
        if options.metric == "precomputed":
            return Recipe(None, deepcopy(kept))
        cloud = as_numbers(points, "points")
        return Recipe(cloud if cloud.ndim == 2 else cloud.reshape(0, 1), deepcopy(kept))
