"""The transformers whose output is modules."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..adapters import from_gudhi, from_multipers
from ..adapters.slicers import is_multi_tree, is_slicer, presented_degree
from ..applications.prunings import prune
from ..filtered import Filtration
from ..filtered.points import default_complex
from ..filtered.shortcuts import plain_homology
from ..modules import Module
from ..modules.arguments import as_choice, as_count, as_numbers, warn
from .base import ToModules, as_samples, is_nested, modules_of


class Presentations(ToModules):
    """From data to minimal presentations of its homology.

    A sample is a point cloud, an image, a gudhi complex alone or as ``(complex, vertex_values)``, a
    multipers object, or the nested lists of these that multipers' transformers give. It becomes one
    module, or a tuple of them if there are several degrees or parts.

    Parameters
    ----------
    degree : int or list of int
        The degrees of homology.
    kind : "auto", "points" or "image"
        What an array is. "auto" takes two axes as points and more as an image, channels last.
    complex, function, metric, k, bandwidth, max_scale, degrees
        For point clouds or their distances, as in :func:`multipers_hom.from_points`.
        ``function`` may also be a callable that gives the values for a cloud.
    p : int
        The prime.
    """

    metric: str = "euclidean"  # for pickles of version 0.1, which have neither
    degrees: Any = None

    def __init__(
        self,
        degree: int | Sequence[int] = 1,
        *,
        kind: str = "auto",
        complex: str | None = None,
        function: Any = "knn",
        metric: str = "euclidean",
        k: int = 10,
        bandwidth: float | None = None,
        max_scale: float = np.inf,
        degrees: Any = None,
        p: int = 2,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.degree = degree
        self.kind = kind
        self.complex = complex
        self.function = function
        self.k = k
        self.bandwidth = bandwidth
        self.max_scale = max_scale
        self.p = p
        self.metric = metric
        self.degrees = degrees
        self.n_jobs = n_jobs
        self.progress = progress

    def transform(self, X: Any) -> list[Any]:
        """A module, or a tuple of modules, for each sample."""
        as_choice(self.kind, "kind", ("auto", "points", "image"))
        degrees = [as_count(degree, "degree") for degree in np.ravel(self.degree).tolist()]
        samples = as_samples(X)
        for shape in _plain_shapes(samples) if self.kind != "image" else ():
            self._advise(shape)  # here and not in the workers, whose warnings nobody sees
        return self._labelled([*map(_one_or_all, self._each(self._modules, samples, degrees))], X)

    def _advise(self, shape: tuple[int, ...]) -> None:
        rows, columns = shape
        if self.complex is None:
            default_complex(self.metric)
        is_square = columns > 3 and columns / 4 <= rows <= 4 * columns
        if is_square and self.kind == "auto" and self.metric == "euclidean":
            warn(
                f"a sample of shape {shape} is taken as {rows} points with {columns} coordinates; "
                "pass kind='image' if it is an image, metric='precomputed' if it holds distances, "
                "or else kind='points'"
            )

    def _modules(self, sample: Any, degrees: list[int]) -> list[Module]:
        if isinstance(sample, Module):
            return [sample]
        if is_slicer(sample) or is_multi_tree(sample):
            return [from_multipers(sample, degree, p=self.p) for degree in degrees]
        if _is_gudhi(sample):
            sample = sample, None
        if not is_nested(sample) or _holds_numbers(sample):
            return self._of_array(sample, degrees)
        if len(sample) == 2 and _is_gudhi(sample[0]) and not _is_gudhi(sample[1]):
            return [from_gudhi(sample[0], sample[1], degree, self.p) for degree in degrees]
        if isinstance(sample, tuple) and _one_per_degree(sample):
            return [from_multipers(_pick(sample, degree), degree, p=self.p) for degree in degrees]
        return [module for part in sample for module in self._modules(part, degrees)]

    def _of_array(self, sample: Any, degrees: list[int]) -> list[Module]:
        pixels = as_numbers(sample, "the array", masked=np.inf)
        if self.kind == "image" or (self.kind == "auto" and pixels.ndim > 2):
            filtration = Filtration.from_image(pixels)
        else:
            array = as_numbers(sample, "the array")
            function = self.function(array) if callable(self.function) else self.function
            complex = self.complex or ("alpha" if self.metric == "euclidean" else "rips")
            options = {
                name: getattr(self, name) for name in ("k", "bandwidth", "max_scale", "degrees")
            }
            filtration = Filtration.from_points(array, complex, function, self.metric, **options)
        return [plain_homology(filtration, degree, self.p) for degree in degrees]


def _plain_shapes(samples: list[Any]) -> list[tuple[int, ...]]:
    """The shape of the first sample that is a table of numbers, if there is one."""
    for sample in samples:
        while is_nested(sample) and len(sample) and not _holds_numbers(sample):
            sample = sample[0]
        with suppress(ValueError):  # a ragged list has its own error later
            shape = np.shape(sample) if is_nested(sample) else getattr(sample, "shape", ())
            if len(shape) == 2:
                return [shape]
    return []


def _is_gudhi(value: Any) -> bool:
    return hasattr(value, "all_cells") or (
        hasattr(value, "get_skeleton") and not is_multi_tree(value)
    )


def _holds_numbers(value: Any) -> bool:
    if any(isinstance(part, np.ndarray) and part.ndim > 1 for part in value):
        return False  # several clouds or images
    while isinstance(value, (list, tuple, np.ndarray)) and len(value):
        value = value[0]
    return isinstance(value, (Real, list, tuple, np.ndarray))


def _one_per_degree(parts: tuple[Any, ...]) -> bool:
    if not all(map(is_slicer, parts)):
        return False
    marks = [presented_degree(slicer) for slicer in parts if len(slicer)]
    return None not in marks and len(set(marks)) == len(marks)


def _pick(slicers: tuple[Any, ...], degree: int) -> Any:
    """Of multipers' presentations, one per degree, the right one. An empty one has no mark."""
    for mark in degree, None:
        for slicer in slicers:
            if presented_degree(slicer) == mark:
                return slicer
    marks = list(map(presented_degree, slicers))
    raise ValueError(f"it holds presentations in the degrees {marks}, and none in degree {degree}")


def _one_or_all(modules: Sequence[Module]) -> Module | tuple[Module, ...]:
    return modules[0] if len(modules) == 1 else tuple(modules)


class Pruning(ToModules):
    """Replace each module by its pruning, which drops short-lived classes and loosens others.

    Parameters
    ----------
    eps : number, or one per axis
        In the units of the grades; see :func:`multipers_hom.prune`.
    """

    def __init__(
        self, eps: ArrayLike = 0.01, *, n_jobs: int | None = None, progress: bool = False
    ) -> None:
        self.eps = eps
        self.n_jobs = n_jobs
        self.progress = progress

    def transform(self, X: Any) -> list[Any]:
        """The pruned module, or tuple of modules, for each sample."""
        return self._labelled(self._each(_pruned, as_samples(X), self.eps), X)


def _pruned(sample: Any, eps: ArrayLike) -> Module | tuple[Module, ...]:
    return _one_or_all([prune(m, eps) if m.num_generators else m for m in modules_of(sample)])
