"""The interleaving distance as the caller sees it: bounds, maps and matched summands."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...graded import groebner_basis, normal_form
from ...linalg import Columns, block_diagonal
from ...modules import Module, Morphism, as_modules, as_two_lists, internals
from ...modules.arguments import as_direction, warn
from ...modules.display import MOST_ROWS, html_table
from ...runtime import Flags, Floats, TimeLimitError, in_parallel, status, time_limited, work
from ..decomposition import Decomposition, decompose, form_of, isomorphism
from ..prunings.shifts import as_epsilon
from .bounds import Bounds, Decider
from .pair import Pair, raised

Maps = tuple[Morphism, Morphism]


class Match(NamedTuple):
    """Two summands between which an interleaving has a map that is not zero."""

    source: int  #: the number of a summand of X
    target: int  #: the number of a summand of Y
    forward: bool  #: whether f sends the first to the second
    backward: bool  #: whether g sends the second to the first
    source_lifetime: float  #: along the direction of the distance
    target_lifetime: float  #: likewise


@dataclass(frozen=True, repr=False, eq=False)
class InterleavingDistance:
    """Two proved bounds on the distance, from :func:`interleaving_distance`."""

    lower: float  #: there is no interleaving at any smaller multiple of the direction
    upper: float  #: there is one at this multiple, unless it is +inf
    maps: Maps | None  #: that interleaving, as from :func:`interleaving`
    direction: Floats  #: with one entry per parameter
    #: Of X and of Y, which :meth:`matches` refers to; None if the time did not suffice for them.
    decompositions: tuple[Decomposition, Decomposition] | None = field(default=None)

    @property
    def is_exact(self) -> bool:
        """Whether the bounds are equal, and so are the distance."""
        return self.lower == self.upper

    def matches(self) -> list[Match]:
        """Which summands the two maps join, the longest-lived first; ``pandas.DataFrame`` takes it.

        The numbers are those of ``decompose(X)`` and ``decompose(Y)``. Every summand that lives
        longer than twice ``upper`` has a line that is both forward and backward. Other
        interleavings may match differently.
        """
        if self.maps is None or self.decompositions is None:
            return []
        first, second = self.decompositions
        f, g = self.maps
        eps = self.upper * self.direction
        forward = _joined(f, first, second, eps)
        backward = {(i, j) for j, i in _joined(g, second, first, eps)}
        here, there = (summands.lifetimes(self.direction).tolist() for summands in (first, second))
        lines = [
            Match(i, j, (i, j) in forward, (i, j) in backward, here[i], there[j])
            for i, j in sorted(forward | backward)
        ]
        return sorted(lines, key=lambda line: -min(line.source_lifetime, line.target_lifetime))

    def __float__(self) -> float:
        if not self.is_exact:
            raise ValueError(f"the distance is not known, only {self!r}; use .upper or .lower")
        return self.upper

    def __repr__(self) -> str:
        value = (
            f"{self.upper!r}, exact" if self.is_exact else f"from {self.lower!r} to {self.upper!r}"
        )
        return f"<InterleavingDistance: {value}>"

    def _repr_html_(self) -> str:
        value = f"from {self.lower:.6g} to {self.upper:.6g}, not exact"
        title = f"Interleaving distance {f'{self.upper:.6g}, exact' if self.is_exact else value}"
        header = "summand of X", "of Y", "forward", "backward", "lifetime in X", "in Y"
        matches = self.matches()
        title += "" if matches or self.maps is None else "; no summand outlives twice this"
        return html_table(title, header, matches[:MOST_ROWS], len(matches) - MOST_ROWS)


def _joined(
    f: Morphism, sources: Decomposition, targets: Decomposition, eps: Floats
) -> set[tuple[int, int]]:
    """The pairs of summands between which a map into the shifted module is not zero."""
    here = form_of(sources)
    there = form_of(targets)
    entries = there.onto @ internals.entries(f) @ here.into
    normal = normal_form(groebner_basis(there.matrix), entries, raised(here.matrix.row_grades, eps))
    first = here.rows.searchsorted(normal.entry_columns(), "right") - 1
    second = there.rows.searchsorted(normal.rows, "right") - 1
    return set(zip(first.tolist(), second.tolist(), strict=True))


class _Problem:
    """The caller's two modules, and the way between their generators and those of the pair."""

    def __init__(self, X: Module, Y: Module, direction: Floats) -> None:
        self.modules = (X, Y)
        self.decompositions = (decompose(X), decompose(Y))
        self._forms = list(map(form_of, self.decompositions))
        sizes = np.concatenate([np.diff(form.rows) for form in self._forms])
        self.pair = Pair([form.matrix for form in self._forms], sizes, direction)

    def guess(self) -> Columns | None:
        """If the modules differ only in their grades, the identity is an interleaving somewhere."""
        first, second = (internals.presentation(module) for module in self.modules)
        if not first.entries.equals(second.entries):
            return None
        x, y = self._forms
        pair = self.pair
        return block_diagonal([y.onto @ x.into, x.onto @ y.into]).take_rows(
            np.roll(np.arange(pair.size), pair.middle)
        )

    def maps(self, h: Columns, eps: Floats) -> Maps:
        x, y = self._forms
        X, Y = self.modules
        first, second = np.split(np.arange(self.pair.size), [self.pair.middle])
        f = y.into @ h.take(first).take_rows(second) @ x.onto
        g = x.into @ h.take(second).take_rows(first) @ y.onto
        return _checked(X, Y, f, g, eps)


def _as_maps(X: Module, Y: Module, f: Columns, g: Columns, eps: Floats) -> Maps | None:
    """The maps, if they pass the checks that a caller could make."""
    with suppress(ValueError):
        maps = Morphism(X, Y.shift(eps), f.to_scipy()), Morphism(Y, X.shift(eps), g.to_scipy())
        rests = (
            (M, h.plus(Columns.identity(h.num_rows, h.p), -1)) for M, h in ((X, g @ f), (Y, f @ g))
        )
        if all(Morphism(M, M.shift(2 * eps), rest.to_scipy()).is_zero() for M, rest in rests):
            return maps
    return None


def _checked(X: Module, Y: Module, f: Columns, g: Columns, eps: Floats) -> Maps:
    """For maps that are an interleaving of the very grades of X and Y.

    A module that is itself a shift is shifted on from its origin, which may round another way.
    """
    plain_x, plain_y = (
        internals.module(internals.presentation(module), module) for module in (X, Y)
    )
    maps = _as_maps(X, Y, f, g, eps) or _as_maps(plain_x, plain_y, f, g, eps)
    if maps is None:
        raise AssertionError("the search gave maps that are no interleaving")
    return maps


def _structure_maps(X: Module, Y: Module, eps: Floats) -> Maps | None:
    """Between two shifts of one module, whose rounded grades may lie a little further apart."""
    if internals.shift_between(X, Y) is None:
        return None
    identity = Columns.identity(X.num_generators, X.p)
    return _as_maps(X, Y, identity, identity, eps)


def _time_between(X: Module, Y: Module, direction: Floats) -> float:
    """When the structure maps interleave two shifts of one module; +inf for other modules."""
    shift = internals.shift_between(X, Y)
    if shift is None or shift[direction == 0].any():
        return np.inf
    time = float((abs(shift[direction > 0]) / direction[direction > 0]).max())
    return time if _structure_maps(X, Y, time * direction) else np.inf


def _isomorphisms(X: Module, Y: Module) -> Maps | None:
    f = isomorphism(X, Y)
    if f is None:
        return None
    return _checked(
        X, Y, internals.entries(f), internals.entries(f.inverse()), np.zeros(X.num_parameters)
    )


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
    with work(progress, max_memory):
        with time_limited(time_limit):
            if (maps := _structure_maps(X, Y, shift)) is not None:
                return maps
            if not shift.any():
                return _isomorphisms(X, Y)
            problem = _Problem(X, Y, shift)
            h = Decider(problem.pair).settle(shift, problem.guess())
        return None if h is None else problem.maps(h, shift)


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
    along = as_direction(direction, X.num_parameters)
    problem = bounds = maps = None
    with work(progress, max_memory), status("interleaving distance") as show:
        enough = _time_between(X, Y, along)
        with suppress(TimeLimitError), time_limited(time_limit):
            problem = _Problem(X, Y, along)
            if (maps := _isomorphisms(X, Y)) is not None:
                return InterleavingDistance(0.0, 0.0, maps, along, problem.decompositions)
            bounds = Bounds(problem.pair, show)
            bounds.close(problem.guess(), enough)
        lower, upper = (bounds.lower, bounds.upper) if bounds else (0.0, np.inf)
        if enough < upper:
            lower = min(lower, enough)
            upper = enough
            maps = _structure_maps(X, Y, enough * along)
        elif problem and bounds and bounds.h is not None:
            maps = problem.maps(bounds.h, upper * along)
        summands = problem.decompositions if problem else None
        return InterleavingDistance(lower, upper, maps, along, summands)


class PairwiseDistances(np.ndarray):
    """A NumPy array of distances, in which an entry that is not exact is its upper bound.

    What NumPy makes of it, such as a slice or a copy, has the entries alone, without the bounds.
    """

    lower: Floats  #: the lower bound of each entry
    is_exact: Flags  #: whether each entry is the distance itself

    def __array_wrap__(
        self, array: NDArray[Any], context: Any = None, return_scalar: bool = False
    ) -> Any:
        return array[()] if return_scalar else np.asarray(array)

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self)[index]

    def __reduce__(self) -> tuple[Any, ...]:
        return _pairwise_distances, (getattr(self, "lower", np.array(self)), np.array(self))


def _pairwise_distances(lower: Floats, upper: Floats) -> PairwiseDistances:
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

    Examples
    --------
    >>> bars = [mh.Module([[0]], [[end]], [[1]]) for end in (4, 5, 20)]
    >>> mh.pairwise_interleaving_distance(bars).tolist()
    [[0.0, 1.0, 10.0], [1.0, 0.0, 10.0], [10.0, 10.0, 0.0]]
    """
    sources, targets = as_two_lists(Xs, Ys, "interleaving_distance")
    with time_limited(time_limit):  # so that bad options are refused before any worker starts
        for first in sources[:1]:
            as_direction(direction, first.num_parameters)
    places = range(len(sources)), range(len(targets))
    pairs = list(combinations(places[0], 2) if Ys is None else product(*places))
    tasks = [(sources[i], targets[j], direction, time_limit) for i, j in pairs]
    with work(progress, max_memory):
        found = in_parallel(_bounds, tasks, n_jobs, "interleaving distances")
    table = np.zeros((2, len(sources), len(targets)))
    for (i, j), bounds in zip(pairs, found, strict=True):
        table[:, i, j] = bounds
    distances = _pairwise_distances(*(table + table.transpose(0, 2, 1) if Ys is None else table))
    if open_pairs := [pair for pair in pairs if not distances.is_exact[pair]]:
        warn(
            f"{len(open_pairs):,} of {len(pairs):,} distances, the first at {open_pairs[0]}, are "
            "only upper bounds after time_limit; .is_exact and .lower of the result tell which"
        )
    return distances


def _bounds(
    X: Module, Y: Module, direction: ArrayLike, time_limit: float | None
) -> tuple[float, float]:
    found = interleaving_distance(X, Y, direction, time_limit)
    return found.lower, found.upper
