"""Where the features lie. Each is located when it is first asked for, with others on its curve."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ...filtered import Cycle
from ...modules.arguments import read_only
from ...runtime import Floats, Integers
from .cell_barcodes import CellBarcode
from .ranking import Ranking

# How far into its bar a feature is shown. At the birth a wall to a neighbour may still be open, and
# later the cycle cuts corners.
_INTO_THE_BAR = 0.25


class Places(ABC):
    """For each feature of a ranking a point, a centre and a size; NaN where there is none."""

    def __init__(self, ranking: Ranking) -> None:
        self._ranking = ranking
        count = len(ranking.scores)
        coordinates = ranking.sample.coordinates
        self.points = np.full(count, -1)  # until the feature is located
        self.centers = np.zeros((count, 0 if coordinates is None else coordinates.shape[1]))
        self.sizes = np.full(count, np.nan)
        self._bars = np.full(count, -1)  # its bar in the complex, once that is known
        self._last: tuple[int, CellBarcode] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_last": None}

    def time(self, feature: int) -> float:
        """When its best curve shows it."""
        ranking = self._ranking
        birth = float(ranking.best.births[feature])
        death = float(ranking.best.deaths[feature])
        if death == np.inf or birth == -np.inf:
            return birth
        if ranking.sample.scale.is_metric and birth > 0:
            time = birth * (death / birth) ** _INTO_THE_BAR
        else:
            time = (1 - _INTO_THE_BAR) * birth + _INTO_THE_BAR * death
        return time if birth <= time < death else birth

    def grade(self, feature: int) -> Floats:
        curve = self._ranking.curves[self._ranking.best.curves[feature]]
        return read_only(curve.grade(self.time(feature)))

    @abstractmethod
    def locate(self, features: Integers) -> None:
        """Fill in the point, the centre and the size of these features, and perhaps of others."""

    @abstractmethod
    def cycle(self, feature: int) -> Cycle: ...

    def _cells_along(self, curve: int) -> CellBarcode:
        """Only the last one is kept, as each is as large as the complex."""
        if self._last is None or self._last[0] != curve:
            ranking = self._ranking
            self._last = None
            cells = CellBarcode(ranking.sample, ranking.curves[curve], ranking.degree, ranking.p)
            self._last = curve, cells
        return self._last[1]

    def _matched(self, cells: CellBarcode, features: Integers) -> Integers:
        ranking = self._ranking
        new = features[self._bars[features] < 0]
        if len(new):
            module = ranking.presentation.barcode(cells.curve)
            self._bars[new] = cells.matched(module, ranking.best.pivots[new], ranking.classes)
        return self._bars[features]

    def _size_by_scale(self, features: Integers) -> None:
        scale = self._ranking.sample.scale
        if scale.is_metric:
            self.sizes[features] = self._ranking.best.deaths[features].clip(max=scale.end) / 2
