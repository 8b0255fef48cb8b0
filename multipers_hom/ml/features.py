"""Features from shifts, thickness and relative Betti numbers."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..applications.complexes import relative_betti
from ..applications.decomposition import decompose
from ..applications.prunings import default_shifts, shift_profile
from ..graded.grids import indices
from ..modules import Module, internals
from ..modules.arguments import as_count, as_grid, brief
from .base import ToFeatures, nonzero, quantile_grid


class ShiftProfile(ToFeatures):
    """The dimension of Hom(X, X[2 eps]) for several eps.

    Parameters
    ----------
    epsilons : list, optional
        Each a number or one value per axis. By default ``n_shifts`` even steps from 0 to a tenth
        of the training grades' range on each axis.
    n_shifts : int
    """

    def __init__(
        self,
        epsilons: Any = None,
        *,
        n_shifts: int = 11,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.epsilons = epsilons
        self.n_shifts = n_shifts
        self.n_jobs = n_jobs
        self.progress = progress

    def _learn(self, modules: list[Module]) -> list[Any]:
        if self.epsilons is None:
            matrices = (internals.presentation(module) for module in nonzero(modules))
            return list(default_shifts(*matrices, count=as_count(self.n_shifts, "n_shifts", 1)))
        if not np.iterable(self.epsilons):
            raise ValueError(f"epsilons must be a list of shifts; got {brief(self.epsilons)}")
        return list(self.epsilons)

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        return shift_profile(module, state) if module.num_generators else np.zeros(len(state))

    def _names(self, state: Any) -> list[str]:
        return [f"shift{i}" for i in range(len(state))]


class ThicknessFeatures(ToFeatures):
    """Thickness, layer thickness, and the numbers of summands, generators and relations."""

    def __init__(self, *, n_jobs: int | None = None, progress: bool = False) -> None:
        self.n_jobs = n_jobs
        self.progress = progress

    def _learn(self, modules: list[Module]) -> None:
        return None

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        lines = decompose(module).summary()
        return [
            module.thickness(),
            max((line.thickness for line in lines), default=0),
            len(lines),
            sum(not line.is_interval for line in lines),
            sum(line.generators for line in lines),
            sum(line.relations for line in lines),
        ]

    def _names(self, state: Any) -> list[str]:
        return [
            "thickness",
            "layer_thickness",
            "summands",
            "non_intervals",
            "generators",
            "relations",
        ]


class RelativeBettiFeatures(ToFeatures):
    """Relative Betti numbers on a grid: a column per degree and interval that ``fit`` has seen.

    Parameters
    ----------
    grid : int, or one list of coordinates per axis
        A number asks for that many quantiles of the training grades on each axis.
    family : str
        As in :func:`multipers_hom.relative_betti`.
    """

    def __init__(
        self,
        grid: Any = 5,
        family: str = "hooks",
        *,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.grid = grid
        self.family = family
        self.n_jobs = n_jobs
        self.progress = progress

    def _learn(self, modules: list[Module]) -> Any:
        graded = nonzero(modules)
        d = graded[0].num_parameters
        if np.iterable(self.grid):
            grid = as_grid(self.grid, d if graded[0].num_generators else len(list(self.grid)))
        else:
            grid = quantile_grid(graded, as_count(self.grid, "grid", 1))
        found = self._each(_betti, modules, grid, self.family)
        # Sorted by name, so that the order of the samples plays no role.
        keys = {_name(*key): key for betti in found for key in betti}
        return grid, self.family, dict(sorted(keys.items()))

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        grid, family, keys = state
        betti = _betti(module, grid, family)
        return [betti.get(key, 0) for key in keys.values()]

    def _names(self, state: Any) -> list[str]:
        return list(state[2])


def _betti(module: Module, grid: Any, family: str) -> dict[Any, int]:
    return relative_betti(module, grid, family) if module.num_generators else {}


def _name(degree: int, interval: Any) -> str:
    births, deaths = (
        "_".join(".".join(map(str, corner)) for corner in indices(side, interval.grid).astype(int))
        for side in internals.corners(interval)
    )
    return f"betti{degree}_from_{births}" + f"_until_{deaths}" * bool(deaths)
