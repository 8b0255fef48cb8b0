"""Truncation and the Matlis dual.

Both need "the next grade after omega". On the integer lattice that is one more. Otherwise it
is the next float64, so that the dual at any float a is exactly the dual space of X at -a.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..graded import GradedMatrix
from ..graded.resolutions import dual_resolution, truncated
from ..runtime import Floats, work
from .arguments import as_grade, within_float64
from .module import Module
from .morphism import Morphism
from .operands import as_module

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Copresentation(NamedTuple):
    """A minimal exact sequence ``0 -> X -> I^0 -> I^1`` of a truncated module.

    The injective at grade s is the field at every grade at or below s.
    """

    cogenerators: Floats  #: the grades of I^0
    corelations: Floats  #: the grades of I^1
    matrix: csr_array  #: a row per corelation and a column per cogenerator


class Truncation:
    """Truncation at one omega, for some modules, and the Matlis duals of the results."""

    def __init__(self, modules: list[Module], omega: Any, lattice: bool | None) -> None:
        for module in modules:
            module._require_euclidean("truncations or Matlis duals")
        grades = np.concatenate([module._graded.all_grades() for module in modules])
        if omega is None:
            omega = grades.max(axis=0) if len(grades) else 0
        self.omega = as_grade(omega, "omega", grades.shape[1], finite=True)
        values = np.append(grades, self.omega)
        are_integers = bool(((values == np.round(values)) & (abs(values) < 2**52)).all())
        if lattice and not are_integers:
            raise ValueError("lattice=True needs finite integer grades and an integer omega")
        self.lattice = are_integers if lattice is None else lattice

    def successor(self, grades: Floats) -> Floats:
        """The next grade on every axis."""
        with within_float64("the step after omega"):
            return grades + 1 if self.lattice else np.nextafter(grades, np.inf) + 0.0

    def of(self, module: Module) -> Module:
        """The module at or below omega, and zero elsewhere."""
        return module._derived(truncated(module._graded, self.successor(self.omega)))

    def dual_maps(self, bounded: Module) -> list[GradedMatrix]:
        """The minimal free resolution of the dual."""
        if np.isinf(bounded.generators).any():
            raise ValueError("a generator at -inf has no finitely presented dual; make it finite")
        return dual_resolution(bounded.resolution()._maps, lambda a: self.successor(-a))

    def dual(self, bounded: Module) -> Module:
        module = bounded._derived(self.dual_maps(bounded)[0])
        module._lattice = self.lattice
        return module


def truncate(
    X: Module,
    omega: ArrayLike | None = None,
    *,
    lattice: bool | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Module:
    """The module that is X at or below omega and zero elsewhere.

    Parameters
    ----------
    X : Module
    omega : grade, optional
        By default the join of all grades.
    lattice : bool, optional
        Whether grades step by 1 or by one float64. By default 1 if all of them are integers.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Module
        On the generators of X, with relations one step past omega.

    Examples
    --------
    >>> mh.truncate(mh.Module([[0]], [], []), 3).relations
    array([[4.]])
    """
    module = as_module(X)
    with work(progress, max_memory):
        return Truncation([module], omega, lattice).of(module)


def dual(
    X: Any,
    omega: ArrayLike | None = None,
    *,
    lattice: bool | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Any:
    """The Matlis dual of X truncated at omega: at grade a, the dual space of X at -a.

    Hom(DY, DX) is Hom(X, Y) when one omega is at or above all grades of both.

    Parameters
    ----------
    X : Module or Morphism
    omega : grade, optional
        By default the join of all grades.
    lattice : bool, optional
        Whether grades step by 1 or by one float64. By default 1 if all of them are integers.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Module or Morphism
        A minimal presentation. For f: X -> Y the map DY -> DX, whose transposed matrix is f on the
        cogenerators of :func:`copresentation`.

    Raises
    ------
    ValueError
        For a generator at -inf, or a representation of a poset.

    Notes
    -----
    It costs the free resolution of the truncation, whose last map it transposes.

    References
    ----------
    Jendrysiak, *Computing Homomorphisms of Poset Representations*, on duality; the manual corrects
    its shifts.

    Examples
    --------
    >>> DX = mh.dual(mh.Module([[2, 2]], [[6, 2]], [[1]]), omega=(6, 2))
    >>> DX.generators.tolist(), sorted(DX.relations.tolist())
    ([[-5.0, -2.0]], [[-5.0, -1.0], [-1.0, -2.0]])
    """
    if not isinstance(X, Morphism):
        module = as_module(X)
        truncation = Truncation([module], omega, lattice)
        with work(progress, max_memory):
            return truncation.dual(truncation.of(module))
    truncation = Truncation([X.source, X.target], omega, lattice)
    with work(progress, max_memory):
        source = truncation.of(X.source)
        target = truncation.of(X.target)
        dual_source = truncation.dual(source)
        dual_target = truncation.dual(target)
        last_term = source.resolution()._lift(X._entries, target.resolution())[-1]
        return Morphism._of(dual_target, dual_source, last_term.transposed())
