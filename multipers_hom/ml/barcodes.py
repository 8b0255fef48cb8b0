"""Signed barcodes as the signed measures that multipers' transformers take."""

from __future__ import annotations

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from sklearn.base import TransformerMixin

from ..applications.ranks import KINDS, SignedBarcode, signed_barcode
from ..graded.grids import indices, trimmed_extent
from ..modules import Module, internals
from ..modules.arguments import as_choice, as_count, brief
from ..modules.display import counted
from ..runtime import Floats, Indices
from .base import Learner
from .grids import quantile_grid
from .samples import Sample, with_generators

SignedMeasure = tuple[Floats, Indices]
_MARGIN = 0.1  # of the window: how far past it the bars that never end do end
_KEPT: WeakKeyDictionary[Module, dict[str, SignedBarcode]] = WeakKeyDictionary()


def exact_barcode(module: Module, kind: str) -> SignedBarcode:
    """It is kept for as long as the module lives, so that every fold of a search shares it."""
    kept = _KEPT.setdefault(module, {})
    if kind not in kept:
        kept[kind] = signed_barcode(module, kind)
    return kept[kind]


def require_parameters(module: Module, d: int) -> None:
    if module.num_parameters != d:
        raise ValueError(f"it has {counted(module.num_parameters, 'parameter')}, and fit saw {d}")


class _Frame(NamedTuple):
    """What was learnt for one place of the samples."""

    low: Floats
    high: Floats
    grid: list[Floats] | None


class SignedBarcodes(TransformerMixin, Learner, auto_wrap_output_keys=None):  # type: ignore[misc, call-arg]
    """Signed barcodes, for multipers' convolutions and sliced Wasserstein distances.

    A bar is the point (birth, death) with its multiplicity as weight. multipers needs finite points
    and equal total weights. So ``fit`` learns a window, and grades past it are moved to just beyond
    its edge. Each bar also puts the opposite weight at (birth, birth), which is an empty bar. Then
    every total is 0, and a short hook nearly cancels.

    Parameters
    ----------
    kind : "hooks" or "rectangles"
    resolution : int, optional
        Restrict the modules to this many quantiles of the training grades on each axis, which
        leaves far fewer bars. By default the barcodes are exact.
    normalize : bool
        Scale the window to the unit cube, so that one bandwidth serves all axes. With a
        ``resolution`` the grid's points are spread evenly in it.
    n_jobs, progress
        As in :class:`Presentations`.

    Examples
    --------
    >>> bars = [mh.Module([[0]], [[end]], [[1]]) for end in (1, 2)]
    >>> [(points, weights)] = mh.ml.SignedBarcodes().fit_transform(bars)[0]
    >>> points.tolist(), weights.tolist()
    ([[0.0, 0.0], [0.0, 0.5]], [-1, 1])
    """

    def __init__(
        self,
        kind: str = "hooks",
        *,
        resolution: int | None = None,
        normalize: bool = True,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.kind = kind
        self.resolution = resolution
        self.normalize = normalize
        self.n_jobs = n_jobs
        self.progress = progress

    def _check_options(self) -> None:
        super()._check_options()
        as_choice(self.kind, "kind", KINDS)
        if self.resolution is not None:
            as_count(self.resolution, "resolution", 2)
        if not isinstance(self.normalize, bool | np.bool_):
            raise ValueError(f"normalize must be True or False; got {brief(self.normalize)}")

    def _learn(self, modules: list[Module]) -> _Frame:
        modules = with_generators(modules)
        low, high = trimmed_extent(*map(internals.presentation, modules))
        grid = None if self.resolution is None else quantile_grid(modules, self.resolution)
        return _Frame(low, high, grid)

    def transform(self, X: Any) -> list[list[SignedMeasure]]:
        """For each sample, a signed measure for each of its modules.

        Parameters
        ----------
        X : list of samples
            With as many modules each as in ``fit``.

        Returns
        -------
        list of lists of (points, weights)
            The points are (n, 2 d) and finite, and the n weights add up to 0.

        Examples
        --------
        >>> bar = mh.Module([[0]], [[4]], [[1]])
        >>> mh.ml.SignedBarcodes(normalize=False).fit([bar]).transform([bar])[0][0][0].tolist()
        [[0.0, 0.0], [0.0, 4.0]]
        """
        samples = self._checked_samples(X)
        return self._map_samples(_measures, samples, self._states, self.kind, self.normalize)


def _measures(
    sample: Sample, frames: list[_Frame], kind: str, normalize: bool
) -> list[SignedMeasure]:
    pairs = zip(sample, frames, strict=True)
    return [_measure(module, frame, kind, normalize) for module, frame in pairs]


def _measure(module: Module, frame: _Frame, kind: str, normalize: bool) -> SignedMeasure:
    d = len(frame.low)
    if module.num_generators == 0:
        return np.empty((0, 2 * d)), np.empty(0, np.int32)
    require_parameters(module, d)
    if frame.grid is None:
        barcode = exact_barcode(module, kind)
    else:
        barcode = signed_barcode(module, kind, frame.grid)
    births = _placed(barcode.births, frame, normalize)
    deaths = _placed(barcode.deaths, frame, normalize)
    points = np.block([[births, deaths], [births, births]])
    points, same = np.unique(points, axis=0, return_inverse=True)
    signed = np.concatenate([barcode.multiplicities, -barcode.multiplicities])
    weights = np.bincount(same.ravel(), signed, len(points)).astype(np.int32)
    return points[weights != 0], weights[weights != 0]


def _placed(grades: Floats, frame: _Frame, normalize: bool) -> Floats:
    """Finite grades, in the units of the output."""
    if normalize and frame.grid is not None:
        return indices(grades, frame.grid) / [len(axis) for axis in frame.grid]
    width = np.where(frame.high > frame.low, frame.high - frame.low, 1.0)
    inside = grades.clip(frame.low - _MARGIN * width, frame.high + _MARGIN * width)
    return (inside - frame.low) / width if normalize else inside
