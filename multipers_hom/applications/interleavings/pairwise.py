"""The table of distances between many modules."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...modules import Module, as_two_lists
from ...modules.arguments import as_direction, warn
from ...runtime import Flags, Floats, TooLargeError, in_parallel, time_limited, work
from .distance import interleaving_distance


class PairwiseDistances(np.ndarray):
    """A NumPy array of distances, in which an entry that is not exact is its upper bound.

    What NumPy makes of it, such as a slice or a copy, has the entries alone, without the bounds.
    """

    lower: Floats  #: the lower bound of each entry
    is_exact: Flags  #: whether each entry is the distance itself

    def __array_wrap__(
        self, array: NDArray[Any], context: Any = None, return_scalar: bool = False
    ) -> Any:
        if return_scalar:
            return array[()]
        return np.asarray(array)

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self)[index]

    def __reduce__(self) -> tuple[Any, ...]:
        upper = np.array(self)
        lower = getattr(self, "lower", upper)  # a copy has no bounds
        return from_bounds, (lower, upper)


def from_bounds(lower: Floats, upper: Floats) -> PairwiseDistances:
    distances = upper.view(PairwiseDistances)
    distances.lower = lower
    distances.is_exact = lower == upper
    return distances


def pairwise_interleaving_distance(
    Xs: Iterable[Module],
    Ys: Iterable[Module] | None = None,
    direction: ArrayLike = 1,
    time_limit: float | None = None,
    n_jobs: int | None = None,
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> PairwiseDistances:
    """The interleaving distance of every pair from two lists.

    Parameters
    ----------
    Xs, Ys : lists of Module
        ``Ys`` defaults to ``Xs``; each pair is then computed once.
    direction, time_limit
        As in :func:`interleaving_distance`. The limit is for each pair.
    n_jobs : int, optional
        Workers, as in scikit-learn.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    PairwiseDistances
        A (len(Xs), len(Ys)) array. If some entries are only upper bounds there is a warning, and
        ``.is_exact`` and ``.lower`` tell which.

    Raises
    ------
    TooLargeError
        If a pair needs more memory. It names the pair, and its ``result`` is that pair's.

    Examples
    --------
    >>> bars = [mh.Module([[0]], [[end]], [[1]]) for end in (4, 5, 20)]
    >>> mh.pairwise_interleaving_distance(bars).tolist()
    [[0.0, 1.0, 10.0], [1.0, 0.0, 10.0], [10.0, 10.0, 0.0]]
    """
    sources, targets = as_two_lists(Xs, Ys, "interleaving_distance")
    # Bad options are refused before any worker starts.
    with time_limited(time_limit):
        if sources:
            as_direction(direction, sources[0].num_parameters)
    if Ys is None:
        pairs = list(combinations(range(len(sources)), 2))
    else:
        pairs = list(product(range(len(sources)), range(len(targets))))
    tasks = [((i, j), sources[i], targets[j], direction, time_limit) for i, j in pairs]
    with work(progress, max_memory):
        found = in_parallel(_bounds, tasks, n_jobs, "interleaving distances")
    lower = np.zeros((len(sources), len(targets)))
    upper = np.zeros_like(lower)
    for pair, bounds in zip(pairs, found, strict=True):
        lower[pair], upper[pair] = bounds
    if Ys is None:
        lower = lower + lower.T
        upper = upper + upper.T
    inexact = [pair for pair in pairs if lower[pair] < upper[pair]]
    if inexact:
        warn(
            f"{len(inexact):,} of {len(pairs):,} distances, the first at {inexact[0]}, are only "
            "upper bounds after time_limit; see .is_exact and .lower of the result, or allow more "
            "seconds"
        )
    return from_bounds(lower, upper)


def _bounds(
    pair: tuple[int, int], X: Module, Y: Module, direction: ArrayLike, time_limit: float | None
) -> tuple[float, float]:
    try:
        found = interleaving_distance(X, Y, direction, time_limit)
    except TooLargeError as error:
        error.args = (f"for the pair {pair}, {error}",)
        raise
    return found.lower, found.upper
