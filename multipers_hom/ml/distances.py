"""Interleaving distances to the training samples, for nearest neighbours and clustering."""

from __future__ import annotations

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from ..applications.interleavings import interleaving_distance
from ..modules import Module, internals
from ..modules.arguments import as_choice, as_count, as_direction, warn
from ..runtime import Floats, time_limited
from .base import ToFeatures
from .grids import learnt_grid
from .samples import Sample, as_module_samples, with_generators


class _Scale(NamedTuple):
    """How the modules in one place of the samples are compared."""

    zero: Module  # with their field and parameters
    direction: Floats
    step: Floats | None  # the unit of the rounded grades, and so of the direction

    def rescale(self, module: Module) -> Module:
        """The module with its grades in steps, rounded up."""
        if module.num_generators == 0:
            return self.zero
        internals.require_compatible(self.zero, module)
        step = self.step
        if step is None:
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
    n_jobs, progress
        As in :class:`Presentations`.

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

    def _check_options(self) -> None:
        super()._check_options()
        check_random_state(self.random_state)
        if self.n_landmarks is not None:
            as_count(self.n_landmarks, "n_landmarks", 1)
        if isinstance(self.direction, str):
            as_choice(self.direction, "a direction by name", ["ranges"])
        with time_limited(self.time_limit):
            pass  # entering checks the limit

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the options, and keep the samples to measure to.

        Parameters
        ----------
        X : list of samples
        y
            Not used.

        Returns
        -------
        self

        Examples
        --------
        >>> bar = mh.Module([[0]], [[1]], [[1]])
        >>> mh.ml.InterleavingDistances().fit([bar, bar]).landmarks_
        array([0, 1])
        """
        samples = as_module_samples(X, None)
        super().fit(samples)
        landmarks = np.arange(len(samples))
        if self.n_landmarks is not None:
            shuffled = check_random_state(self.random_state).permutation(landmarks)
            landmarks = np.sort(shuffled[: self.n_landmarks])
        self.landmarks_ = landmarks
        self._kept = [_rescaled(samples[i], self._states) for i in landmarks]
        return self

    def _learn(self, modules: list[Module]) -> _Scale:
        modules = with_generators(modules)
        d = modules[0].num_parameters
        ranges = np.array([np.ptp(axis) or 1.0 for axis in learnt_grid(modules, 2, even=True)])
        direction = ranges if isinstance(self.direction, str) else as_direction(self.direction, d)
        zero = Module(np.zeros((0, d)), [], [], modules[0].p)
        if self.resolution is None:
            return _Scale(zero, direction, None)
        step = ranges / as_count(self.resolution, "resolution", 1)
        return _Scale(zero, direction / step, step)

    def _rows(self, samples: list[Sample]) -> Floats:
        samples = self._map_samples(_rescaled, samples, self._states)
        # Among the training samples, each pair is computed once.
        is_square = samples == self._kept
        rows = [(s, i if is_square else len(self._kept)) for i, s in enumerate(samples)]
        directions = [scale.direction for scale in self._states]
        found = self._map_samples(_bounds, rows, self._kept, directions, self.time_limit)
        table = np.reshape(found, (len(samples), len(self._kept), 2))
        if is_square:
            table = table + table.transpose(1, 0, 2)
        lower = table[:, :, 0]
        upper = table[:, :, 1]
        is_open = lower < upper
        if is_open.any():
            warn(
                f"{is_open.sum():,} of {is_open.size:,} distances, the first of sample "
                f"{is_open.nonzero()[0][0]}, are only upper bounds after time_limit="
                f"{self.time_limit}; raise it, or give a resolution"
            )
        return upper

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The name of each column, after its training sample.

        Parameters
        ----------
        input_features
            Not used.

        Returns
        -------
        array of str

        Examples
        --------
        >>> bar = mh.Module([[0]], [[1]], [[1]])
        >>> mh.ml.InterleavingDistances().fit([bar]).get_feature_names_out().tolist()
        ['distance_to_sample0']
        """
        check_is_fitted(self)
        return np.array([f"distance_to_sample{i}" for i in self.landmarks_], object)


def _rescaled(sample: Sample, scales: list[_Scale]) -> Sample:
    return tuple(scale.rescale(module) for scale, module in zip(scales, sample, strict=True))


def _bounds(
    row: tuple[Sample, int], kept: list[Sample], directions: list[Floats], limit: float | None
) -> Floats:
    """Lower and upper bounds on the distances from a sample to the first kept ones."""
    sample, count = row
    bounds = np.zeros((len(kept), 2))
    for j, other in enumerate(kept[:count]):
        for X, Y, direction in zip(sample, other, directions, strict=True):
            if X != Y:
                found = interleaving_distance(X, Y, direction, limit)
                bounds[j] = np.maximum(bounds[j], (found.lower, found.upper))
    return bounds
