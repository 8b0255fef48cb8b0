"""The transformers whose output is modules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..adapters import from_gudhi, from_multipers
from ..adapters.slicers import is_multi_tree, is_slicer
from ..applications.prunings import prune
from ..filtered import Filtration
from ..filtered.points import (
    PointOptions,
    check_point_options,
    default_complex,
    warn_if_p_may_be_an_exponent,
)
from ..filtered.shortcuts import plain_homology
from ..filtered.vertex_functions import check_function_options
from ..linalg import check_prime
from ..modules import Module
from ..modules.arguments import as_choice, as_count, as_numbers, brief, warn
from . import raw_samples
from .base import ToModules
from .samples import as_samples, is_nested, modules_of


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
        What an array is. "auto" takes two axes as points and more as an image, channels last;
        with ``channels`` or ``superlevel`` it takes every array as an image.
    complex, function, metric, metric_options, k, bandwidth, max_scale, degrees
        For point clouds or their distances, as in :func:`multipers_hom.from_points`.
        ``function`` may also be a callable that gives the values for a cloud.
    channels, superlevel
        For images, as in :func:`multipers_hom.from_image`. Grey volumes need ``channels=False``.
    p : int
        The prime of the field.
    n_jobs : int, optional
        The number of joblib's workers; -1 for all.
    progress : bool
        Whether to show a bar over the samples.
    """

    # For the pickles of versions that lack these options.
    metric: str = "euclidean"
    metric_options: Mapping[str, Any] | None = None
    degrees: Any = None
    channels: bool | None = None
    superlevel: ArrayLike = False

    def __init__(
        self,
        degree: int | Sequence[int] = 1,
        *,
        kind: str = "auto",
        complex: str | None = None,
        function: Any = "knn",
        metric: str = "euclidean",
        metric_options: Mapping[str, Any] | None = None,
        k: int = 10,
        bandwidth: float | None = None,
        max_scale: float = np.inf,
        degrees: Any = None,
        channels: bool | None = None,
        superlevel: ArrayLike = False,
        p: int = 2,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.degree = degree
        self.kind = kind
        self.complex = complex
        self.function = function
        self.metric = metric
        self.metric_options = metric_options
        self.k = k
        self.bandwidth = bandwidth
        self.max_scale = max_scale
        self.degrees = degrees
        self.channels = channels
        self.superlevel = superlevel
        self.p = p
        self.n_jobs = n_jobs
        self.progress = progress

    def _check_options(self) -> None:
        super()._check_options()
        self._homology_degrees()
        check_prime(self.p)
        as_choice(self.kind, "kind", ("auto", "points", "image"))
        function = np.empty(0) if callable(self.function) else self.function
        if not isinstance(function, str) and np.ndim(function) not in (1, 2):
            raise ValueError(
                "function must be a name, a callable, or an array with a row per point; "
                f"got {brief(function)}"
            )
        check_point_options(self._point_options(function))
        check_function_options("kde", self.k, self.bandwidth)  # even if this function needs none
        if self.metric != "precomputed":
            _check_metric(self.metric, self.metric_options or {})
        if np.iterable(self.channels) or self.channels not in (None, True, False):
            raise ValueError(f"channels must be True, False or None; got {brief(self.channels)}")
        flags = as_numbers(self.superlevel, "superlevel")
        if flags.ndim > 1 or not np.isin(flags, (0, 1)).all():
            raise ValueError(
                "superlevel must be True, False, or one of them per channel; "
                f"got {brief(self.superlevel)}"
            )
        if self.kind == "points" and self._has_image_options():
            raise ValueError("channels and superlevel are for images, not for kind='points'")

    def _homology_degrees(self) -> list[int]:
        degrees = [as_count(degree, "degree") for degree in np.ravel(self.degree).tolist()]
        if not degrees:
            raise ValueError("degree must be one or more degrees of homology; got none")
        return degrees

    def _point_options(self, function: Any) -> PointOptions:
        complex = self.complex
        if complex is None:
            is_euclidean = self.metric == "euclidean" and not self.metric_options
            complex = "alpha" if is_euclidean else "rips"
        return PointOptions(
            complex=complex,
            function=function,
            metric=self.metric,
            metric_options=self.metric_options,
            k=self.k,
            bandwidth=self.bandwidth,
            max_scale=self.max_scale,
            degrees=self.degrees,
        )

    def _has_image_options(self) -> bool:
        return self.channels is not None or bool(np.any(self.superlevel))

    def _takes_only_images(self) -> bool:
        return self.kind == "image" or self._has_image_options()

    def transform(self, X: Any) -> list[Any]:
        """The homology of each sample.

        Parameters
        ----------
        X : list of samples
            Also a single cloud, matrix or image goes in a list.

        Returns
        -------
        list
            A module, or a tuple of modules, for each sample.

        Examples
        --------
        >>> square = [[0, 0], [1, 0], [1, 1], [0, 1]]
        >>> mh.ml.Presentations(1, complex="delaunay").transform([square])
        [<Module over F_2: 2 parameters, 1 generator, 1 relation>]
        """
        self._check_options()
        degrees = self._homology_degrees()
        samples = as_samples(X)
        # Here and not in the workers, whose warnings nobody sees.
        if self._takes_only_images():
            raw_samples.check_images(samples, max(degrees))
        else:
            raw_samples.check_clouds(samples, are_distances=self.metric == "precomputed")
            self._warn_about_clouds(samples)
        found = self._map_samples(self._modules, samples, degrees)
        return self._with_index_of([_module_or_tuple(modules) for modules in found], X)

    def _warn_about_clouds(self, samples: list[Any]) -> None:
        shape = next(raw_samples.table_shapes(samples), None)
        if shape is None:
            return
        warn_if_p_may_be_an_exponent(self.p, self.metric, self.metric_options)
        if self.complex is None and not self.metric_options:
            default_complex(self.metric)  # for its warning
        rows, columns = shape
        is_squarish = columns > 3 and columns / 4 <= rows <= 4 * columns
        if is_squarish and self.kind == "auto" and self.metric == "euclidean":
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
        if raw_samples.is_gudhi(sample):
            return [from_gudhi(sample, None, degree, self.p) for degree in degrees]
        if not self._takes_only_images():
            raw_samples.check_is_not_points_with_values(sample)
        if not is_nested(sample) or raw_samples.is_one_array(sample):
            filtration = self._filtration(sample)
            return [plain_homology(filtration, degree, self.p) for degree in degrees]
        if list(map(raw_samples.is_gudhi, sample)) == [True, False]:
            tree, vertex_values = sample
            return [from_gudhi(tree, vertex_values, degree, self.p) for degree in degrees]
        if isinstance(sample, tuple) and raw_samples.has_one_slicer_per_degree(sample):
            return [
                from_multipers(raw_samples.slicer_of_degree(sample, degree), degree, p=self.p)
                for degree in degrees
            ]
        return [module for part in sample for module in self._modules(part, degrees)]

    def _filtration(self, sample: Any) -> Filtration:
        ndim = as_numbers(sample, "the array", masked=np.inf).ndim
        if self._takes_only_images() or (self.kind == "auto" and ndim > 2):
            return Filtration.from_image(sample, channels=self.channels, superlevel=self.superlevel)
        # Distances keep their type, which tells how much rounding to forgive.
        points = sample if self.metric == "precomputed" else as_numbers(sample, "the array")
        function = self.function
        if callable(function):
            function = function(as_numbers(sample, "the array"))
        return Filtration.from_points(points, **self._point_options(function)._asdict())


def _check_metric(metric: Any, options: Mapping[str, Any]) -> None:
    """Let SciPy refuse a name or an option. Weights and covariances tell the dimension to try."""
    from scipy.spatial.distance import pdist

    if metric == "euclidean" and not options:
        return
    dimension = max((len(value) for value in options.values() if np.ndim(value)), default=1)
    try:
        with np.errstate(all="ignore"):
            pdist(np.eye(3, dimension), metric, **options)
    except (ValueError, TypeError) as error:
        reason = str(error).partition("\n")[0]
        raise ValueError(
            f"metric={metric!r} with metric_options {brief(options)} fails in scipy's pdist: "
            f"{reason}"
        ) from None


def _module_or_tuple(modules: Sequence[Module]) -> Module | tuple[Module, ...]:
    return modules[0] if len(modules) == 1 else tuple(modules)


class Pruning(ToModules):
    """Replace each module by its pruning, which drops short-lived classes and loosens others.

    Parameters
    ----------
    eps : number, or one per axis
        In the units of the grades; see :func:`multipers_hom.prune`.
    n_jobs, progress
        As in :class:`Presentations`.
    """

    def __init__(
        self, eps: ArrayLike = 0.01, *, n_jobs: int | None = None, progress: bool = False
    ) -> None:
        self.eps = eps
        self.n_jobs = n_jobs
        self.progress = progress

    def _check_options(self) -> None:
        super()._check_options()
        eps = as_numbers(self.eps, "eps")
        if eps.ndim > 1 or eps.size == 0 or (eps < 0).any() or np.isinf(eps).any():
            raise ValueError(
                "eps must be a number, or one per axis, finite and not negative; "
                f"got {brief(self.eps)}"
            )

    def transform(self, X: Any) -> list[Any]:
        """The pruning of each sample.

        Parameters
        ----------
        X : list of samples

        Returns
        -------
        list
            A module, or a tuple of modules, for each sample.

        Examples
        --------
        >>> bars = [mh.Module([[0]], [[end]], [[1]]) for end in (1, 5)]
        >>> [pruned.is_zero() for pruned in mh.ml.Pruning(1).transform(bars)]
        [True, False]
        """
        self._check_options()
        return self._with_index_of(self._map_samples(_pruned, as_samples(X), self.eps), X)


def _pruned(sample: Any, eps: ArrayLike) -> Module | tuple[Module, ...]:
    return _module_or_tuple([prune(X, eps) if X.num_generators else X for X in modules_of(sample)])
