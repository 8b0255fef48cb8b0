"""Minimal injective resolutions: the free resolution of a bounded module, read backwards.

The injective at grade s is the field at every grade at or below s.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from numpy.typing import ArrayLike

from ..graded.resolutions import socle_functionals
from ..runtime import Floats, work
from .arguments import brief
from .duality import Copresentation, Truncation
from .module import Module
from .morphism import Morphism
from .operands import as_module

if TYPE_CHECKING:
    from scipy.sparse import csc_array, csr_array


class InjectiveResolution:
    """A minimal exact sequence ``0 -> X -> I^0 -> ... -> I^d -> 0`` of a truncated module.

    :func:`injective_resolution` makes one. At a grade a, a term has those of its injectives whose
    grade is at or above a, and a map is the part of its matrix on them.
    """

    def __init__(self, module: Module, truncation: Truncation) -> None:
        self._module = truncation.of(module)
        self._dual_maps = truncation.dual_maps(self._module)

    @property
    def module(self) -> Module:
        """The truncation that is resolved, on the generators of X."""
        return self._module

    @property
    def grades(self) -> list[Floats]:
        """The grades of the injectives in each of the d + 1 terms."""
        dual_terms = [self._dual_maps[0].row_grades]
        dual_terms += [matrix.column_grades for matrix in self._dual_maps]
        return [0.0 - term for term in dual_terms]

    @property
    def differentials(self) -> list[csr_array]:
        """Sparse matrices; number i is the map from I^i to I^(i+1)."""
        return [matrix.entries.to_scipy().T for matrix in self._dual_maps]

    @cached_property
    def embedding(self) -> csc_array:
        """The map X -> I^0, with a row per injective and a column per generator of X."""
        free = self._module.resolution()
        entries = socle_functionals(free._maps) @ free._projection
        # A needless generator is a combination of earlier ones, but by its own grade some of the
        # injectives that those reach have ended.
        births = self._module.generators[entries.entry_columns()]
        is_graded = (births <= self.grades[0][entries.rows]).all(axis=1)
        return entries._replace(values=entries.values * is_graded).tidied().to_scipy()

    def __len__(self) -> int:
        return len(self._dual_maps) + 1

    def __repr__(self) -> str:
        ranks = ", ".join(f"{len(term):,}" for term in self.grades)
        return f"<InjectiveResolution with ranks {ranks}>"


class InjectiveLift(NamedTuple):
    """A morphism, extended to the injective resolutions of its source and its target."""

    source: InjectiveResolution  #: the resolution of the source
    target: InjectiveResolution  #: the resolution of the target
    maps: list[csc_array]  #: number i goes from term i of the source to term i of the target


def injective_resolution(
    X: Module,
    omega: ArrayLike | None = None,
    *,
    lattice: bool | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> InjectiveResolution:
    """The minimal injective resolution of X truncated at omega.

    Parameters
    ----------
    X : Module
    omega, lattice
        As in :func:`dual`, whose cost and errors it has too.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    InjectiveResolution

    References
    ----------
    Jendrysiak, *Computing Homomorphisms of Poset Representations*, on the equivalence of injective
    and free resolutions.

    Examples
    --------
    >>> square = mh.Module([[0, 0]], [[2, 0], [0, 2]], [[1, 1]])
    >>> [grades.tolist() for grades in mh.injective_resolution(square).grades]
    [[[1.0, 1.0]], [[1.0, -1.0], [-1.0, 1.0]], [[-1.0, -1.0]]]
    """
    module = as_module(X)
    with work(progress, max_memory):
        return InjectiveResolution(module, Truncation([module], omega, lattice))


def injective_lift(
    f: Morphism,
    omega: ArrayLike | None = None,
    *,
    lattice: bool | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> InjectiveLift:
    """Extend a morphism to the minimal injective resolutions, both truncated at one omega.

    Parameters
    ----------
    f : Morphism
    omega, lattice
        As in :func:`dual`, whose cost and errors it has too.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    InjectiveLift
        The two resolutions, and a chain map that commutes with f and their embeddings.

    Examples
    --------
    >>> bar = mh.Module([[0]], [[2]], [[1]], p=3)
    >>> lift = mh.injective_lift(2 * mh.Morphism.identity(bar))
    >>> [matrix.toarray().tolist() for matrix in lift.maps]
    [[[2]], [[2]]]
    """
    if not isinstance(f, Morphism):
        raise ValueError(f"f must be a Morphism, such as hom(X, Y)[0]; got {brief(f)}")
    truncation = Truncation([f.source, f.target], omega, lattice)
    with work(progress, max_memory):
        source = InjectiveResolution(f.source, truncation)
        target = InjectiveResolution(f.target, truncation)
        lifts = source.module.resolution()._lift(f._entries, target.module.resolution())
        return InjectiveLift(source, target, [entries.to_scipy() for entries in reversed(lifts)])


def copresentation(
    X: Module,
    omega: ArrayLike | None = None,
    *,
    lattice: bool | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Copresentation:
    """The first two terms of :func:`injective_resolution`, and the map between them.

    Parameters
    ----------
    X : Module
    omega, lattice
        As in :func:`dual`, whose cost and errors it has too.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Copresentation

    Examples
    --------
    >>> mh.copresentation(mh.Module([[0]], [[3]], [[1]])).cogenerators
    array([[2.]])
    """
    resolution = injective_resolution(
        X, omega, lattice=lattice, progress=progress, max_memory=max_memory
    )
    return Copresentation(resolution.grades[0], resolution.grades[1], resolution.differentials[0])
