"""Interleaving distances to the training samples, for nearest neighbours and clustering."""

from __future__ import annotations

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from ..applications.interleavings import interleaving_distance
from ..modules import Module, internals
from ..modules.arguments import as_count, as_direction, warn
from ..runtime import Floats, time_limited
from .base import Sample, ToFeatures, checked_samples, nonzero
from .grids import learnt_grid


class _Scale(NamedTuple):
    """How the modules in one place of the samples are compared."""

    zero: Module  # with their field and parameters
    direction: Floats
    step: Floats | None  # the unit of the rounded grades, and so of the direction

    def applied(self, module: Module) -> Module:
        if module.num_generators == 0:
            return self.zero
        internals.require_compatible(self.zero, module)
        if (step := self.step) is None:
            return module
        rounded = internals.presentation(module).regraded(
            lambda grades: np.ceil(grades / step) + 0.0
        )
        return internals.module(rounded).minimize()


class InterleavingDistances(ToFeatures):
    """The interleaving distance from each sample to each training sample, or to some of them.

    Without landmarks the output suits ``metric="precomputed"``. For samples of several modules it
    is the greatest of their distances. A sample's distance to itself is 0.

    Parameters
    ----------
    n_landmarks : int, optional
        How many training samples to draw at random and measure to. By default all.
    direction : number, one per parameter, or "ranges"
        As in :func:`multipers_hom.interleaving_distance`. "ranges" weighs the axes alike, by the
        range of all but the last hundredth of the training grades.
    resolution : int, optional
        First round all grades up to this many steps per range. That is faster, and changes a
        distance along the ranges by at most 1 / resolution.
    time_limit : float or None
        Seconds for each pair of modules. After them the entry is an upper bound, with a warning.
    random_state : int, RandomState or None

    Attributes
    ----------
    landmarks_ : array of int
        For each column, the index of its training sample.

    Examples
    --------
    >>> bars = [mh.Module([[0]], [[end]], [[1]]) for end in (4, 5, 20)]
    >>> mh.ml.InterleavingDistances().fit(bars[:2]).transform(bars).tolist()
    [[0.0, 1.0], [1.0, 0.0], [10.0, 10.0]]
    """

    def __init__(
        self,
        n_landmarks: int | None = None,
        *,
        direction: Any = 1,
        resolution: int | None = None,
        time_limit: float | None = 2.0,
        random_state: Any = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.n_landmarks = n_landmarks
        self.direction = direction
        self.resolution = resolution
        self.time_limit = time_limit
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def fit(self, X: Any, y: Any = None) -> Self:
        """Keep the samples to measure to; ``y`` is not used."""
        samples = checked_samples(X, None)
        with time_limited(self.time_limit):  # only to check it
            chosen = np.arange(len(samples))
        if self.n_landmarks is not None:
            count = as_count(self.n_landmarks, "n_landmarks", 1)
            chosen = np.sort(check_random_state(self.random_state).permutation(chosen)[:count])
        super().fit(samples)
        self.landmarks_, self._kept = chosen, [_scaled(samples[i], self._states) for i in chosen]
        return self

    def _learn(self, modules: list[Module]) -> _Scale:
        modules = nonzero(modules)
        d = modules[0].num_parameters
        direction = self.direction
        ranges = np.array([np.ptp(axis) or 1.0 for axis in learnt_grid(modules, 2, even=True)])
        is_learnt = isinstance(direction, str) and direction == "ranges"
        along = ranges if is_learnt else as_direction(direction, d)
        zero = Module(np.zeros((0, d)), [], [], modules[0].p)
        if self.resolution is None:
            return _Scale(zero, along, None)
        step = ranges / as_count(self.resolution, "resolution", 1)
        return _Scale(zero, along / step, step)

    def _rows(self, samples: list[Sample]) -> Floats:
        samples = self._each(_scaled, samples, self._states)
        # Among the training samples, each pair is computed once.
        is_square = samples == self._kept
        rows = [(s, i if is_square else len(self._kept)) for i, s in enumerate(samples)]
        directions = [scale.direction for scale in self._states]
        found = self._each(_bounds, rows, self._kept, directions, self.time_limit)
        table = np.reshape(found, (len(samples), len(self._kept), 2))
        lower, upper = (table + table.transpose(1, 0, 2) if is_square else table).transpose(2, 0, 1)
        if (is_open := lower < upper).any():
            warn(
                f"{is_open.sum():,} of {is_open.size:,} distances, the first of sample "
                f"{is_open.nonzero()[0][0]}, are only upper bounds after time_limit="
                f"{self.time_limit}; raise it, or give a resolution"
            )
        return upper

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The name of each column, after its training sample."""
        check_is_fitted(self)
        return np.array([f"distance_to_sample{i}" for i in self.landmarks_], object)


def _scaled(sample: Sample, scales: list[_Scale]) -> Sample:
    return tuple(map(_Scale.applied, scales, sample))


def _bounds(
    row: tuple[Sample, int], kept: list[Sample], directions: list[Floats], limit: float | None
) -> Floats:
    """From a sample to so many of the kept ones."""
    sample, count = row
    bounds = np.zeros((len(kept), 2))
    for j, other in enumerate(kept[:count]):
        for X, Y, direction in zip(sample, other, directions, strict=True):
            if X != Y:
                found = interleaving_distance(X, Y, direction, limit)
                bounds[j] = np.maximum(bounds[j], (found.lower, found.upper))
    return bounds
