"""The transformers whose output is modules."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..adapters import from_gudhi, from_multipers
from ..adapters.slicers import is_multi_tree, is_slicer
from ..applications.prunings import prune
from ..filtered import Filtration
from ..filtered.edges import is_sparse
from ..filtered.graph_inputs import is_networkx
from ..filtered.graphs import GraphOptions, check_graph_options
from ..filtered.points import (
    PointOptions,
    check_point_options,
    default_complex,
    warn_if_p_may_be_an_exponent,
)
from ..filtered.series import check_series_options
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

    A sample is a point cloud, distances, an image, a series, a :class:`~multipers_hom.Filtration`,
    a graph or a gudhi complex alone or as ``(graph, vertex_values)``, a multipers object, or the
    nested lists of these that multipers' transformers give. It becomes one module, or a tuple of
    them if there are several degrees or parts.

    Parameters
    ----------
    degree : int or list of int
        The degrees of homology.
    kind : "auto", "points", "image", "graph" or "series"
        What an array is. "auto" takes two axes as points and more as an image, channels last;
        with ``channels`` or ``superlevel`` it takes every array as an image. It takes networkx's
        graphs as graphs, and sparse matrices too unless the metric is "precomputed".
    complex, function, metric, metric_options, k, bandwidth, max_scale, degrees, boxsize, landmarks
        For point clouds, distances and series, as in :meth:`multipers_hom.Filtration.from_points`.
        ``function`` may also be a callable that gives the values for a sample.
    weight, time
        For graphs, as in :meth:`multipers_hom.Filtration.from_graph`. Graphs also take ``complex``,
        ``max_scale``, ``degrees`` and ``function``, whose default means "degree" for them.
    dimension, delay
        For series, as in :meth:`multipers_hom.Filtration.from_series`. By default each series gets
        its own delay.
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
    boxsize: ArrayLike | None = None
    landmarks: int | None = None
    weight: Hashable | None = "weight"
    time: float = 1.0
    dimension: int = 2
    delay: int | None = None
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
        boxsize: ArrayLike | None = None,
        landmarks: int | None = None,
        weight: Hashable | None = "weight",
        time: float = 1.0,
        dimension: int = 2,
        delay: int | None = None,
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
        self.boxsize = boxsize
        self.landmarks = landmarks
        self.weight = weight
        self.time = time
        self.dimension = dimension
        self.delay = delay
        self.channels = channels
        self.superlevel = superlevel
        self.p = p
        self.n_jobs = n_jobs
        self.progress = progress

    def _check_options(self) -> None:
        super()._check_options()
        self._homology_degrees()
        check_prime(self.p)
        as_choice(self.kind, "kind", ("auto", "points", "image", "graph", "series"))
        check_series_options(self.dimension, self.delay)
        if self.kind != "series" and (self.dimension != 2 or self.delay is not None):
            raise ValueError(f"dimension and delay are for series, not for kind={self.kind!r}")
        self._check_image_options()
        if self.kind == "graph" or (self.kind == "auto" and self._has_graph_function()):
            self._check_graph_options()
        else:
            self._check_point_options()

    def _has_graph_function(self) -> bool:
        return isinstance(self.function, str) and self.function in ("degree", "hks")

    def _check_graph_options(self) -> None:
        if self.boxsize is not None or self.landmarks is not None or self.metric_options:
            raise ValueError("boxsize, landmarks and metric_options are for points, not for graphs")
        check_graph_options(self._graph_options(self.function))

    def _check_point_options(self) -> None:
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
        check_graph_options(self._graph_options("degree")._replace(complex="rips", degrees=None))

    def _check_image_options(self) -> None:
        if np.iterable(self.channels) or self.channels not in (None, True, False):
            raise ValueError(f"channels must be True, False or None; got {brief(self.channels)}")
        flags = as_numbers(self.superlevel, "superlevel")
        if flags.ndim > 1 or not np.isin(flags, (0, 1)).all():
            raise ValueError(
                "superlevel must be True, False, or one of them per channel; "
                f"got {brief(self.superlevel)}"
            )
        if self.kind not in ("auto", "image") and self._has_image_options():
            raise ValueError(f"channels and superlevel are for images, not for kind={self.kind!r}")

    def _homology_degrees(self) -> list[int]:
        degrees = [as_count(degree, "degree") for degree in np.ravel(self.degree).tolist()]
        if not degrees:
            raise ValueError("degree must be one or more degrees of homology; got none")
        return degrees

    def _point_options(self, function: Any) -> PointOptions:
        complex = self.complex
        if complex is None:
            is_euclidean = self.metric == "euclidean" and not self.metric_options
            is_plain = self.boxsize is None and self.landmarks is None
            complex = "alpha" if is_euclidean and is_plain else "rips"
        return PointOptions(
            complex=complex,
            function=function,
            metric=self.metric,
            metric_options=self.metric_options,
            k=self.k,
            bandwidth=self.bandwidth,
            max_scale=self.max_scale,
            degrees=self.degrees,
            boxsize=self.boxsize,
            landmarks=self.landmarks,
        )

    def _graph_options(self, function: Any) -> GraphOptions:
        is_default = isinstance(function, str) and function == "knn"
        return GraphOptions(
            function="degree" if is_default else function,
            complex=self.complex or "rips",
            weight=self.weight,
            time=self.time,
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
        raw_samples.check_is_not_one_graph(X)
        samples = as_samples(X)
        # Here and not in the workers, whose warnings nobody sees.
        if self._takes_only_images():
            raw_samples.check_images(samples, max(degrees))
        elif self.kind == "series":
            raw_samples.check_series(samples)
        elif self.kind == "graph":
            raw_samples.check_graphs(samples)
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
            default_complex(self.metric, self.boxsize, self.landmarks)  # for its warning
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
        if (filtration := self._filtration(sample)) is not None:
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

    def _filtration(self, sample: Any) -> Filtration | None:
        """None for a sample of several parts."""
        if isinstance(sample, Filtration):
            return sample
        if self._is_graph(sample):
            return self._graph_filtration(sample)
        if not self._takes_only_images():
            raw_samples.check_is_not_points_with_values(sample)
        if is_nested(sample) and not raw_samples.is_one_array(sample):
            return None
        if self.kind == "series":
            options = self._point_options(self._function_of(sample))._asdict()
            options["complex"] = self.complex
            return Filtration.from_series(sample, self.dimension, self.delay, **options)
        return self._array_filtration(sample)

    def _is_graph(self, sample: Any) -> bool:
        if self.kind == "graph":
            return not raw_samples.has_built_parts(sample)
        graph = sample[0] if raw_samples.is_graph_with_values(sample) else sample
        is_adjacency = is_sparse(graph) and self.metric != "precomputed"
        return self.kind == "auto" and (is_networkx(graph) or is_adjacency)

    def _graph_filtration(self, sample: Any) -> Filtration:
        if raw_samples.is_graph_with_values(sample):
            graph, function = sample
        else:
            graph = sample
            function = self.function(graph) if callable(self.function) else self.function
        self._check_graph_options()
        return Filtration.from_graph(graph, **self._graph_options(function)._asdict())

    def _function_of(self, sample: Any) -> Any:
        if not callable(self.function):
            return self.function
        return self.function(sample if is_sparse(sample) else as_numbers(sample, "the array"))

    def _array_filtration(self, sample: Any) -> Filtration:
        ndim = 2 if is_sparse(sample) else as_numbers(sample, "the array", masked=np.inf).ndim
        if self._takes_only_images() or (self.kind == "auto" and ndim > 2):
            return Filtration.from_image(sample, channels=self.channels, superlevel=self.superlevel)
        # Distances keep their type, which tells how much rounding to forgive.
        keeps_type = self.metric == "precomputed" or is_sparse(sample)
        points = sample if keeps_type else as_numbers(sample, "the array")
        options = self._point_options(self._function_of(sample))
        return Filtration.from_points(points, **options._asdict())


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
