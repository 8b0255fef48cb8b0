"""The entry points: have an algorithm set up its system, and solve that."""

from __future__ import annotations

from time import perf_counter
from typing import NamedTuple

from ..linalg import Solutions
from ..modules import Module, as_module, as_modules
from ..modules.arguments import as_choice
from ..runtime import work
from .algebra import EndAlgebra
from .algorithms.system import span
from .choice import ALGORITHMS, coordinates_for, set_up
from .coordinates import Coordinates, Rebased
from .counting import dimension
from .space import HomSpace, HomStats

_ONE_SOLUTION_PER_MAP = ("exact", "exact_dual", "restricted", "restricted_dual", "interval")


def hom(
    X: Module,
    Y: Module,
    algorithm: str = "auto",
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> HomSpace:
    """A basis of the homomorphisms from X to Y, in the generators of X and Y as given.

    Parameters
    ----------
    X, Y : Module, or a presented multipers Slicer
        Over one field, with one number of parameters.
    algorithm : str
        All give the same space. "exact" is the paper's Algorithm B. "restricted" (A), "mixed"
        (A-1/2) and "direct" solve QM = NP. "exact_dual", "restricted_dual" and "mixed_dual" work
        on the Matlis duals. "interval" needs two interval modules. "auto" is "exact", or
        "exact_dual" where an estimate favours it.
    progress : bool
        Show progress bars for stages that take a while.
    max_memory : float, optional
        The bytes that the call may take; by default 80% of the free memory.

    Returns
    -------
    HomSpace
        An :class:`EndAlgebra` if X equals Y.

    Raises
    ------
    ValueError
        If the fields or the parameters differ.
    TooLargeError
        If the work would pass ``max_memory``.

    Notes
    -----
    Algorithm B has at most ``X.num_generators * Y.thickness()`` unknowns. On real data its time is
    close to linear in their number.

    References
    ----------
    Jendrysiak, *Computing Homomorphisms of Poset Representations*, Algorithms A and B.

    Examples
    --------
    >>> X = mh.Module([[2, 2]], [[6, 2]], [[1]])
    >>> Y = mh.Module([[0, 1], [1, 0]], [[2, 2], [5, 0], [5, 1]], [[1, 0, 1], [-1, 1, 0]])
    >>> H = mh.hom(X, Y)
    >>> H.dim, H[0].matrix.toarray().tolist()
    (1, [[1], [0]])
    """
    source, target = as_modules(X=X, Y=Y)
    with work(progress, max_memory):
        kind = EndAlgebra if source == target else HomSpace
        return kind(*solved(source, target, algorithm))


def end(
    X: Module, algorithm: str = "auto", *, progress: bool = False, max_memory: float | None = None
) -> EndAlgebra:
    """End(X): the space Hom(X, X), which is also an algebra under composition.

    Parameters
    ----------
    X : Module
    algorithm, progress, max_memory
        As in :func:`hom`, whose cost and errors it has too.

    Returns
    -------
    EndAlgebra

    Examples
    --------
    >>> mh.end(mh.Module([[0, 0], [1, 1]], [], [])).dim
    3
    """
    module = as_module(X)
    with work(progress, max_memory):
        return EndAlgebra(*solved(module, module, algorithm))


def hom_dim(
    X: Module,
    Y: Module,
    algorithm: str = "auto",
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> int:
    """The dimension of Hom(X, Y).

    Parameters
    ----------
    X, Y, algorithm, progress, max_memory
        As in :func:`hom`, whose errors it has too.

    Returns
    -------
    int

    Notes
    -----
    No basis is built, except by the direct and mixed algorithms, which must discard solutions.
    A large system is never held whole where X falls into blocks.

    Examples
    --------
    >>> early, late = mh.Module([[0]], [[2]], [[1]]), mh.Module([[1]], [[3]], [[1]])
    >>> mh.hom_dim(late, early), mh.hom_dim(early, late)
    (1, 0)
    """
    source, target = as_modules(X=X, Y=Y)
    with work(progress, max_memory):
        if as_choice(algorithm, "algorithm", ALGORITHMS) not in ("auto", *_ONE_SOLUTION_PER_MAP):
            return len(solved(source, target, algorithm).basis.free)
        return dimension(source, target, algorithm)


class Solved(NamedTuple):
    """The arguments of a :class:`HomSpace`."""

    coordinates: Coordinates | Rebased
    basis: Solutions
    stats: HomStats


def solved(source: Module, target: Module, algorithm: str) -> Solved:
    as_choice(algorithm, "algorithm", ALGORITHMS)
    start = perf_counter()
    coordinates = coordinates_for(algorithm, source, target)
    after_bases = perf_counter()
    name, solver = set_up(algorithm, coordinates.plain, basis=True)
    after_system = perf_counter()
    basis, cost = solver.solve()
    to_maps = solver.to_maps
    del solver  # its equations are large
    after_solving = perf_counter()
    if to_maps is not None:
        basis = span(to_maps(basis.basis))
    if cost.setting_up:  # the two stages took turns, so each gets its share of the time that passed
        share = cost.setting_up / (cost.setting_up + cost.solving)
        after_system += share * (after_solving - after_system)
    stats = HomStats(
        algorithm=name, unknowns=cost.unknowns, equations=cost.equations, entries=cost.entries
    )
    stats["seconds"] = {
        "local_bases": after_bases - start,
        "system": after_system - after_bases,
        "solve": after_solving - after_system,
        "basis": perf_counter() - after_solving,
    }
    return Solved(coordinates, basis, stats)
