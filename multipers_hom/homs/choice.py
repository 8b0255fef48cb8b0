"""The algorithms by name, and the choice that ``auto`` makes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..graded import dimensions
from ..graded.rebasing import is_dense
from ..linalg import free_unknowns, solutions
from ..modules import Module, internals
from ..runtime import TooLargeError, stages_limited
from .algorithms.direct import direct_system
from .algorithms.duals import dual_system
from .algorithms.exact import equations, exact_system
from .algorithms.interval import interval_system
from .algorithms.mixed import mixed_system
from .algorithms.restricted import restricted_system
from .algorithms.system import Solver, System
from .coordinates import Coordinates, Rebased
from .subsystems import Subsystems

_SOLVERS: dict[str, Callable[[Coordinates], Solver]] = {
    "direct": direct_system,
    "restricted": restricted_system,
    "mixed": mixed_system,
    "exact": Subsystems,
    "restricted_dual": partial(dual_system, restricted_system),
    "mixed_dual": partial(dual_system, mixed_system),
    "exact_dual": partial(dual_system, exact_system),
    "interval": interval_system,
}
ALGORITHMS = ("auto", *_SOLVERS)

_FEW_PAIRS = 1000  # of generators
_SAMPLES = 50

# Costs in units of one unknown of Algorithm B, fitted to benchmarks/algebra.py.
_TO_START = 35_000  # the dual route at all
_PER_CELL = 40  # resolving, per generator or entry of the two presentations
_BYTES_TO_TRY = 20  # per unknown of Algorithm B
_TO_REBASE = 12  # per cell
_TO_CARRY_BACK = 3  # how much thicker it must be if a basis is wanted
_PER_ENTRY = 30  # carrying one entry of a basis map back to the generators


def coordinates_for(algorithm: str, source: Module, target: Module) -> Coordinates | Rebased:
    """A named algorithm works on the presentations as given; "auto" may make them sparser first."""
    rebase = algorithm == "auto" and rebasing_pays(source, target, _TO_CARRY_BACK)
    return Rebased(source, target) if rebase else Coordinates(source, target)


def rebasing_pays(source: Module, target: Module, margin: float = 1) -> bool:
    """It does for dense presentations, and for so many unknowns that it costs next to nothing."""
    pairs = source.num_generators * target.num_generators
    if pairs <= _FEW_PAIRS:
        return False
    if any(is_dense(internals.presentation(module)) for module in (source, target)):
        return pairs < 2**28
    enough = margin * (_TO_START + _TO_REBASE * _cells(source, target))
    return pairs > enough and source.num_generators * mean_thickness(source, target) > enough


def mean_thickness(source: Module, target: Module) -> float:
    """About how many unknowns a generator of the source has."""
    sample = source.generators[:: source.num_generators // _SAMPLES + 1].copy()
    return float(dimensions(internals.groebner_basis(target), sample).mean())


def _cells(source: Module, target: Module) -> int:
    return sum(X.num_generators + internals.presentation(X).entries.nnz for X in (source, target))


class Choice(NamedTuple):
    algorithm: str
    solver: Solver


def set_up(algorithm: str, coordinates: Coordinates, *, basis: bool) -> Choice:
    """The solver of an algorithm. ``basis`` tells "auto" if one will be built."""
    if algorithm == "auto":
        if (system := _dual_if_cheaper(coordinates, basis=basis)) is not None:
            return Choice("exact_dual", system)
        algorithm = "exact"
    return Choice(algorithm, _SOLVERS[algorithm](coordinates))


def _dual_if_cheaper(coordinates: Coordinates, *, basis: bool) -> System | None:
    """The system of "exact_dual", unless an estimate or an attempt shows "exact" to be cheaper."""
    source = coordinates.source
    budget = len(coordinates) - _TO_START
    if budget <= 0:
        return None
    cost = _dual_cost(source, coordinates.target, budget)
    if cost >= budget:
        return None
    few = len(coordinates) / (_PER_ENTRY * max(source.num_generators, 1))  # maps to carry back
    # An attempt is wasted if there are many maps, so before a dear one look at a sample.
    if basis and 3 * cost > budget and _sampled_dimension(coordinates) > 4 * few:
        return None
    # A resolution can be quadratic in the presentation, which no count foretells. Its memory
    # grows with its work, so a limit on that ends a bad attempt early.
    allowance = _BYTES_TO_TRY * len(coordinates)
    with suppress(TooLargeError), stages_limited(allowance):
        system = dual_system(exact_system, coordinates)
        if not basis:
            return system
        # The system is small, so solving it tells cheaply how much must be carried back.
        solved = solutions(system.equations)
        if len(solved.free) < few:
            return system._replace(solved=solved)
    return None


def _dual_cost(source: Module, target: Module, budget: int) -> float:
    # For End, the unknowns counted below include all those of Algorithm B.
    if not internals.is_euclidean(source) or source is target:
        return budget
    cost = _PER_CELL * _cells(source, target) * max(source.num_parameters - 1, 1) ** 2
    if cost >= budget:
        return cost
    # The unknowns are X at the cogenerators of Y, for which Y's own grades stand in.
    grades = internals.presentation(target).all_grades()
    return cost + 2 * int(dimensions(internals.groebner_basis(source), grades).sum())


def _sampled_dimension(coordinates: Coordinates) -> int:
    """A guess from every 32nd block of the target; 0 if these are too much to solve in passing."""
    groebner = internals.groebner_basis(coordinates.target)
    source = internals.presentation(coordinates.source)
    is_chosen = (groebner.columns.components() % 32 == 16).astype(np.int32)
    every = np.arange(len(source.row_grades))
    bases = coordinates.bases
    some, numbers = bases.select(every, bases.places, is_chosen)
    if 8 * len(numbers) > len(coordinates):
        return 0
    return 32 * len(free_unknowns(equations(source, groebner, some)))
