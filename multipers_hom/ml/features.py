"""Features from shifts, thickness and relative Betti numbers."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..applications.complexes import FAMILIES, relative_betti
from ..applications.decomposition import decompose
from ..applications.prunings import default_shifts, shift_profile
from ..applications.prunings.shifts import as_epsilon
from ..graded.grids import indices
from ..modules import Module, internals
from ..modules.arguments import as_choice, as_count, as_grid, brief
from .base import ToFeatures
from .grids import quantile_grid
from .samples import with_generators


class ShiftProfile(ToFeatures):
    """The dimension of Hom(X, X[2 eps]) for several eps.

    Parameters
    ----------
    epsilons : list, optional
        Each a number or one value per axis. By default ``n_shifts`` even steps from 0 to a tenth
        of the training grades' range on each axis.
    n_shifts : int
    n_jobs, progress
        As in :class:`Presentations`.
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

    def _check_options(self) -> None:
        super()._check_options()
        if self.epsilons is None or self.n_shifts is not None:
            as_count(self.n_shifts, "n_shifts", 1)
        if self.epsilons is not None and not np.iterable(self.epsilons):
            raise ValueError(f"epsilons must be a list of shifts; got {brief(self.epsilons)}")

    def _learn(self, modules: list[Module]) -> list[Any]:
        if self.epsilons is None:
            matrices = map(internals.presentation, with_generators(modules))
            return list(default_shifts(*matrices, count=self.n_shifts))
        epsilons = list(self.epsilons)
        # Without generators, a module may not know how many parameters it has.
        first = next((module for module in modules if module.num_generators), modules[0])
        for i, eps in enumerate(epsilons):
            if first.num_generators or np.ndim(eps) == 0:
                as_epsilon(eps, first, f"epsilons[{i}]")
        return epsilons

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        return shift_profile(module, state) if module.num_generators else np.zeros(len(state))

    def _names(self, state: Any) -> list[str]:
        return [f"shift{i}" for i in range(len(state))]


class ThicknessFeatures(ToFeatures):
    """Thickness, layer thickness, and the numbers of summands, generators and relations.

    Parameters
    ----------
    n_jobs, progress
        As in :class:`Presentations`.
    """

    def __init__(self, *, n_jobs: int | None = None, progress: bool = False) -> None:
        self.n_jobs = n_jobs
        self.progress = progress

    def _learn(self, modules: list[Module]) -> None:
        return None

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        summands = decompose(module).summary()
        return [
            module.thickness(),
            max((summand.thickness for summand in summands), default=0),
            len(summands),
            sum(not summand.is_interval for summand in summands),
            sum(summand.generators for summand in summands),
            sum(summand.relations for summand in summands),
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
    n_jobs, progress
        As in :class:`Presentations`.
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

    def _check_options(self) -> None:
        super()._check_options()
        as_choice(self.family, "family", FAMILIES)

    def _learn(self, modules: list[Module]) -> Any:
        with_grades = with_generators(modules)
        if not np.iterable(self.grid):
            grid = quantile_grid(with_grades, as_count(self.grid, "grid", 1))
        elif with_grades[0].num_generators:
            grid = as_grid(self.grid, with_grades[0].num_parameters)
        else:
            grid = as_grid(self.grid, len(list(self.grid)))
        found = self._map_samples(_betti, modules, grid, self.family)
        # Sorted by name, so that the order of the samples plays no role.
        keys = {_column_name(degree, J): (degree, J) for betti in found for degree, J in betti}
        return grid, self.family, dict(sorted(keys.items()))

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        grid, family, keys = state
        betti = _betti(module, grid, family)
        return [betti.get(key, 0) for key in keys.values()]

    def _names(self, state: Any) -> list[str]:
        _grid, _family, keys = state
        return list(keys)


def _betti(module: Module, grid: Any, family: str) -> dict[Any, int]:
    return relative_betti(module, grid, family) if module.num_generators else {}


def _column_name(degree: int, interval: Any) -> str:
    births, deaths = (
        "_".join(".".join(map(str, corner)) for corner in indices(side, interval.grid).astype(int))
        for side in internals.corners(interval)
    )
    name = f"betti{degree}_from_{births}"
    return f"{name}_until_{deaths}" if deaths else name
