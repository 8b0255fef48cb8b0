"""The public function: it checks its arguments, scores the features, and draws the null."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ...filtered import Filtration
from ...linalg import check_prime
from ...modules.arguments import as_count, brief
from ...runtime import work
from .findings import Findings
from .nulls import as_null, greatest_scores, null_name
from .ranking import Ranking, scorable
from .table import Features


def features(
    K: Filtration,
    degree: int = 1,
    p: int = 2,
    null: str | Callable[[np.random.Generator], Filtration] | None = None,
    draws: int = 99,
    seed: int = 0,
    n_jobs: int | None = None,
    *,
    window: ArrayLike | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Features:
    """Which holes, voids or clusters the data has, the clearest first, and where they are.

    A hole is a bar of one summand, followed from the densest points alone to all of them. Its score
    is a mean of log(death / birth) on the way, so it has no unit and there is nothing to tune.
    Clusters, images and graphs have scores of their own: see docs/features.md.

    Parameters
    ----------
    K : Filtration
        Of any kind but the alpha complex of a whole cloud.
    degree : int
        0 for clusters, 1 for holes and loops, 2 for voids, and so on.
    p : int
        The prime.
    null : "uniform", "shuffle" or function, optional
        What chance alone would give, for p-values. "uniform" scatters as many points in the
        cloud's convex hull or periodic box. "shuffle" takes other subsets of the whole if K is a
        subset, and else permutes the values of the points, pixels or series. A function is given a
        ``numpy.random.Generator``, and returns a Filtration that is built as K was.
    draws : int
        From the null. The least p-value is 1 / (draws + 1).
    seed : int
        Of the draws.
    n_jobs : int, optional
        Workers for the draws, as in scikit-learn. The p-values do not depend on it.
    window : array, optional
        Where "uniform" scatters instead: ``(low, high)``, two corners of a box, or in the plane the
        corners of a polygon.
    progress, max_memory
        As in :func:`hom`. They also hold for centres and cycles, which are found on demand.

    Returns
    -------
    Features

    Notes
    -----
    It costs little more than :meth:`Filtration.homology` and :func:`decompose`, and as much again
    for each draw.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> angles = rng.uniform(0, 2 * np.pi, 200)
    >>> ring = np.column_stack([np.cos(angles), np.sin(angles)]) + rng.normal(0, 0.05, (200, 2))
    >>> cloud = np.vstack([ring + [3, 3], rng.uniform(0, 5, (60, 2))])
    >>> F = mh.features(mh.Filtration.from_points(cloud), null="uniform", draws=19)
    >>> [(f.center.round().tolist(), f.p_value) for f in F.significant()]
    [([3.0, 3.0], 0.05)]
    """
    if not isinstance(K, Filtration):
        raise ValueError(
            f"K must be a Filtration, as from Filtration.from_points(points); got {brief(K)}"
        )
    degree = as_count(degree, "degree")
    p = check_prime(p)
    draws = as_count(draws, "draws", 1)
    seed = as_count(seed, "seed")
    with work(progress, max_memory):
        sample = scorable(K)
        draw = as_null(null, sample, window)
        ranking = Ranking.of(sample, degree, p)
        greatest = None if draw is None else greatest_scores(draw, ranking, draws, seed, n_jobs)
        findings = Findings(ranking, greatest, null_name(null, sample), progress, max_memory)
        return Features(findings, ranking.order, is_whole=True)
