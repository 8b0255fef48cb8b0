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
from .module import Module, as_module
from .morphism import Morphism

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Copresentation(NamedTuple):
    """A minimal exact sequence ``0 -> X -> I^0 -> I^1`` of a truncated module.

    The injective at grade s is the field at every grade at or below s.
    """

    cogenerators: Floats  #: the grades of I^0
    corelations: Floats  #: the grades of I^1
    matrix: csr_array  #: a row per corelation and a column per cogenerator


class Box:
    """The grades at or below omega, for some modules."""

    def __init__(self, modules: list[Module], omega: Any, lattice: bool | None) -> None:
        for module in modules:
            module._require_euclidean("truncations or Matlis duals")
        grades = np.concatenate([module._graded.all_grades() for module in modules])
        if omega is None:
            omega = grades.max(axis=0) if len(grades) else 0
        self.omega = as_grade(omega, "omega", grades.shape[1], finite=True)
        values = np.append(grades, self.omega)
        whole = bool(((values == np.round(values)) & (abs(values) < 2**52)).all())
        if lattice and not whole:
            raise ValueError("lattice=True needs finite integer grades and an integer omega")
        self.lattice = whole if lattice is None else lattice

    def after(self, grades: Floats) -> Floats:
        with within_float64("the step after omega"):
            return grades + 1 if self.lattice else np.nextafter(grades, np.inf) + 0.0

    def cut(self, module: Module) -> Module:
        return module._like(truncated(module._graded, self.after(self.omega)))

    def dual_maps(self, cut: Module) -> list[GradedMatrix]:
        """The minimal free resolution of the dual."""
        if np.isinf(cut.generators).any():
            raise ValueError("a generator at -inf has no finitely presented dual; make it finite")
        return dual_resolution(cut.resolution()._maps, lambda a: self.after(-a))

    def dual(self, cut: Module) -> Module:
        module = cut._like(self.dual_maps(cut)[0])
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
        return Box([module], omega, lattice).cut(module)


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
    modules = [X.source, X.target] if isinstance(X, Morphism) else [as_module(X)]
    box = Box(modules, omega, lattice)
    with work(progress, max_memory):
        cuts = [box.cut(module) for module in modules]
        duals = [box.dual(cut) for cut in cuts]
        if not isinstance(X, Morphism):
            return duals[0]
        last = cuts[0].resolution()._lift(X._entries, cuts[1].resolution())[-1]
        return Morphism._of(duals[1], duals[0], last.transposed())
