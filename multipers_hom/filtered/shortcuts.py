"""From data to one homology module in one call. The module keeps no complex, and so no cycles."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..linalg import check_prime
from ..modules import Module, internals
from ..modules.arguments import as_count
from ..runtime import work
from .complexes import Complex
from .filtration import Filtration
from .points import PointOptions, default_complex, point_complex, warn_if_p_may_be_an_exponent


def plain_homology(filtration: Filtration, degree: int, p: int) -> Module:
    homology = filtration.homology(degree, p)
    return internals.module(internals.presentation(homology), homology)


def from_points(
    points: Any,
    degree: int = 1,
    complex: str | None = None,
    function: str | ArrayLike = "knn",
    *,
    metric: str = "euclidean",
    metric_options: Mapping[str, Any] | None = None,
    p: int = 2,
    k: int = 10,
    bandwidth: float | None = None,
    max_scale: float = np.inf,
    degrees: ArrayLike | None = None,
    boxsize: ArrayLike | None = None,
    landmarks: int | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Module:
    """The homology of a point cloud or a metric space, by scale and by density or a function.

    Parameters
    ----------
    points, function, metric, metric_options, k, bandwidth, max_scale, degrees, boxsize, landmarks
        As in :meth:`Filtration.from_points`.
    degree : int
        The degree of homology.
    complex : "delaunay", "rips", "degree_rips" or "alpha"
        Name one: "delaunay" for up to three coordinates, or else "rips". Without a name Euclidean
        points get "alpha", with a warning, and other metrics, boxes and landmarks "rips".
    p : int
        The prime of the field.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Module
        A minimal presentation. For its cycles, use :meth:`Filtration.homology`.

    Examples
    --------
    >>> square = [[0, 0], [1, 0], [1, 1], [0, 1]]
    >>> X = mh.from_points(square, degree=1, complex="rips", function=[0, 0, 0, 2])
    >>> X.generators
    array([[1., 2.]])
    """
    if np.ndim(degree) and np.size(degree) == len(np.atleast_1d(points)):
        raise ValueError(
            "the second argument is the degree; give values on the points as function="
        )
    warn_if_p_may_be_an_exponent(p, metric, metric_options)
    degree = as_count(degree, "degree")
    p = check_prime(p)
    if complex is None:
        complex = default_complex(metric, boxsize, landmarks)
    options = PointOptions(
        complex,
        function,
        metric,
        metric_options,
        k,
        bandwidth,
        max_scale,
        degrees,
        boxsize,
        landmarks,
    )
    with work(progress, max_memory, remedy=Complex.remedy):
        built = point_complex(points, options, top=degree + 1)
        return plain_homology(Filtration(built.complex, built.names), degree, p)


def from_image(
    image: ArrayLike,
    degree: int = 1,
    p: int = 2,
    *,
    channels: bool | None = None,
    superlevel: ArrayLike = False,
    progress: bool = False,
    max_memory: float | None = None,
) -> Module:
    """The homology of an image's sublevel sets, with a parameter per channel.

    Parameters
    ----------
    image, channels, superlevel
        As in :meth:`Filtration.from_image`.
    degree, p, progress, max_memory
        As in :func:`from_points`.

    Returns
    -------
    Module
        A minimal presentation.

    Examples
    --------
    >>> ring = np.zeros((3, 3, 2))
    >>> ring[1, 1] = 5, 7
    >>> mh.from_image(ring).relations
    array([[5., 7.]])
    """
    with work(progress, max_memory):
        filtration = Filtration.from_image(image, channels=channels, superlevel=superlevel)
        return plain_homology(filtration, degree, p)
