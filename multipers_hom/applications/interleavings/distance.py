"""The public calls for two modules, and what they give when a limit stops them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from math import inf

from numpy.typing import ArrayLike

from ...linalg import Columns
from ...modules import Module, as_modules, internals
from ...modules.arguments import as_direction
from ...runtime import Floats, TimeLimitError, TooLargeError, status, time_limited, work
from ..prunings.shifts import as_epsilon
from .maps import (
    DecomposedModules,
    Maps,
    checked_maps,
    isomorphisms,
    structure_maps,
    time_between_shifts,
    unchecked_maps,
)
from .result import InterleavingDistance
from .search import DistanceSearch, find_interleaving

_SECONDS_TO_CHECK = 0.3  # for a second check of the maps, once a limit has stopped the search
_MapMaker = Callable[[DecomposedModules, Columns, Floats], Maps | None]


def interleaving(
    X: Module,
    Y: Module,
    eps: ArrayLike,
    time_limit: float | None = None,
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> Maps | None:
    """An eps-interleaving: f: X -> Y[eps] and g: Y -> X[eps], whose composites are structure maps.

    Parameters
    ----------
    X, Y : Module
        Over one field, with one number of parameters.
    eps : number, or one per parameter
        Not negative.
    time_limit : float, optional
        Seconds, without the time to compile.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    (Morphism, Morphism) or None
        f and g, checked, on the generators of X and Y. None is certain: there is no interleaving.

    Raises
    ------
    TimeLimitError
        If the time is up first. The problem is NP-hard; see :func:`interleaving_distance`.

    Examples
    --------
    >>> X, Y = mh.Module([[0]], [[10]], [[1]]), mh.Module([[1]], [[12]], [[1]])
    >>> mh.interleaving(X, Y, 1.5) is None
    True
    >>> f, g = mh.interleaving(X, Y, 2)
    >>> f.target == Y.shift(2)
    True
    """
    X, Y = as_modules(X=X, Y=Y)
    shift = as_epsilon(eps, X)
    with work(progress, max_memory), time_limited(time_limit):
        maps = structure_maps(X, Y, shift)
        if maps is not None:
            return maps
        if not shift.any():
            return isomorphisms(X, Y)
        modules = DecomposedModules(X, Y, shift)
        h = find_interleaving(modules.Z, shift, modules.identity())
        if h is None:
            return None
        f, g = modules.matrices(h)
        return checked_maps(X, Y, f, g, shift)


def interleaving_distance(
    X: Module,
    Y: Module,
    direction: ArrayLike = 1,
    time_limit: float | None = None,
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> InterleavingDistance:
    """The least t for which X and Y are (t * direction)-interleaved, with the two maps as proof.

    It is 0 exactly for isomorphic modules, and may be +inf. With one parameter it is the bottleneck
    distance. Where the true value is no float, it is rounded up.

    Parameters
    ----------
    X, Y : Module
        Over one field, with one number of parameters.
    direction : number, or one per parameter
        Not negative, and not zero. Where the axes have different units, give their scales.
    time_limit : float, optional
        Seconds, without the time to compile. After them the best bounds so far are returned.
    progress, max_memory
        As in :func:`hom`. Progress shows the two bounds.

    Returns
    -------
    InterleavingDistance
        Without a time limit it is always exact.

    Raises
    ------
    TooLargeError
        If the search needs more memory. The error's ``result`` is the InterleavingDistance so far,
        with its maps.

    Notes
    -----
    The problem is NP-hard, but real data are mostly easy, and cost some dozens of Hom spaces. Large
    modules that are nearly equal are slow, and dense random ones over a large prime may not finish.

    References
    ----------
    Bjerkevik, Botnan and Kerber, *Computing the Interleaving Distance is NP-Hard*,
    arXiv:1811.09165.

    Examples
    --------
    >>> X = mh.Module([[0, 0]], [[10, 0], [0, 10]], [[1, 1]])
    >>> R = mh.interleaving_distance(X, X.shift([1, 3]))
    >>> R, R.matches()[0][:4]
    (<InterleavingDistance: 3.0, exact>, (0, 0, True, True))
    """
    X, Y = as_modules(X=X, Y=Y)
    internals.require_euclidean(X, "shifts or interleavings")
    computation = _Computation(X, Y, as_direction(direction, X.num_parameters))
    with work(progress, max_memory), status("interleaving distance") as show:
        try:
            with work(), time_limited(time_limit):  # `work` makes any MemoryError a TooLargeError
                return computation.finish(show)
        except TimeLimitError:
            reason = None
        except TooLargeError as error:
            reason = str(error)
        # Only now is the first error gone, and with it the arrays that its traceback held.
        result = computation.result_so_far()
    if reason is None:
        return result
    refusal = TooLargeError(
        f"the distance is from {result.lower!r} to {result.upper!r} (see .result of this error), "
        f"and to go on, {reason}"
    )
    refusal.result = result
    raise refusal


class _Computation:
    """One distance. Each stage is kept as it ends, so that a limit loses only the one it stops."""

    def __init__(self, X: Module, Y: Module, direction: Floats) -> None:
        self._X = X
        self._Y = Y
        self._direction = direction
        # For two shifts of one module, the structure maps give an upper bound.
        self._translation_time = time_between_shifts(X, Y, direction)
        self._translation_maps: Maps | None = None
        self._modules: DecomposedModules | None = None
        self._search: DistanceSearch | None = None

    def finish(self, show: Callable[[str], None]) -> InterleavingDistance:
        """The exact distance."""
        self._find_translation_maps()
        self._modules = DecomposedModules(self._X, self._Y, self._direction)
        maps = isomorphisms(self._X, self._Y)
        if maps is not None:
            return self._result(0.0, 0.0, maps)
        self._search = DistanceSearch(self._modules.Z, show)
        self._search.run(self._modules.identity(), self._translation_time)
        return self._best_result(self._checked_maps)

    def result_so_far(self) -> InterleavingDistance:
        """What was proved when a limit stopped :meth:`finish`. It takes a few passes over that."""
        with suppress(TimeLimitError, MemoryError), time_limited(_SECONDS_TO_CHECK):
            self._find_translation_maps()
        return self._best_result(self._maps_within_limits)

    def _find_translation_maps(self) -> None:
        if self._translation_maps is None and self._translation_time < inf:
            self._translation_maps = structure_maps(
                self._X, self._Y, self._translation_time * self._direction
            )
            if self._translation_maps is None:
                self._translation_time = inf

    def _best_result(self, maps_of: _MapMaker) -> InterleavingDistance:
        lower = 0.0
        upper = inf
        h = None
        if self._search is not None:
            bounds = self._search.bounds
            h = bounds.h
            if h is not None:
                upper = self._search.critical.rounded_up(bounds.upper)
            lower = upper if bounds.lower == bounds.upper else bounds.lower
        if self._translation_maps is not None and self._translation_time < upper:
            return self._result(lower, self._translation_time, self._translation_maps)
        if self._modules is None or h is None:
            return self._result(lower, upper, None)
        return self._result(lower, upper, maps_of(self._modules, h, upper * self._direction))

    def _checked_maps(self, modules: DecomposedModules, h: Columns, eps: Floats) -> Maps:
        f, g = modules.matrices(h)
        return checked_maps(self._X, self._Y, f, g, eps)

    def _maps_within_limits(
        self, modules: DecomposedModules, h: Columns, eps: Floats
    ) -> Maps | None:
        try:
            f, g = modules.matrices(h)
        except MemoryError:
            return None
        with suppress(TimeLimitError, MemoryError), time_limited(_SECONDS_TO_CHECK):
            return checked_maps(self._X, self._Y, f, g, eps)
        return unchecked_maps(self._X, self._Y, f, g, eps)

    def _result(self, lower: float, upper: float, maps: Maps | None) -> InterleavingDistance:
        decompositions = None if self._modules is None else self._modules.decompositions
        # The search sees rounded grades, so its lower bound may pass the time between two shifts
        # of one module by a rounding error.
        lower = min(lower, upper)
        return InterleavingDistance(lower, upper, maps, self._direction, decompositions)
