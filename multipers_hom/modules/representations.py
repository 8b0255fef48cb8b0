"""Modules over a finite poset.

The poset is embedded in Z^d and the presentation knows the grades of its elements, so kernels,
resolutions and Ext are those of the poset and not of the embedding.
"""

from __future__ import annotations

from typing import Any, Generic, NamedTuple, TypeVar, cast

import numpy as np

from .. import graded
from ..graded import GradedMatrix
from ..linalg import Columns, block_diagonal, offsets, solve
from ..runtime import Floats, Integers, work
from .display import MOST_ROWS, counted, html_table
from .module import Module
from .orders import Order

P = TypeVar("P", bound=Order)  # the class of posets, which is defined in terms of this one


class GivenBases(NamedTuple):
    """The bases that the caller gave, for all elements one after the other."""

    starts: Integers  # where each element's vectors begin
    vectors: Columns  # in terms of the generators


class Representation(Module, Generic[P]):
    """A :class:`Module` over a finite poset, from :meth:`Poset.module`.

    Wherever a module takes a grade, this takes an element. Matrices at an element are in the bases
    that the maps were given in, not those of :meth:`basis_at`; ``minimize``, ``sparsify`` and
    :func:`direct_sum` keep them. ``generators`` and ``relations`` hold an embedding's coordinates;
    :meth:`betti` names their elements. Shifts, duals and grids are refused.
    """

    _poset: P
    _frames: GivenBases | None  # pickles know the given bases by this name

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._frames is not None:
            self._frames = GivenBases(*self._frames)  # version 0.1 has a plain tuple

    @staticmethod
    def _on_poset(
        poset: P, presentation: GradedMatrix, bases: GivenBases | None = None
    ) -> Representation[P]:
        module = object.__new__(Representation)
        module._graded = presentation
        module._poset = poset
        module._frames = bases
        return module

    def _derived(self, presentation: GradedMatrix, *others: Module) -> Module:
        return Representation._on_poset(self._poset, presentation)

    def _with_presentation(self, presentation: GradedMatrix, projection: Columns | None) -> Module:
        bases = self._frames
        if bases is not None and projection is not None:
            bases = bases._replace(vectors=projection @ bases.vectors)
        return Representation._on_poset(self._poset, presentation, bases)

    def _direct_sum(self, modules: list[Module]) -> Module:
        """At each element the basis is that of the first summand, then the second, and so on."""
        summands = cast(list[Representation[P]], modules)
        presentation = graded.graded_sum([summand._graded for summand in summands])
        if all(summand._frames is None for summand in summands):
            return self._derived(presentation)
        starts, vectors = zip(*(summand._given_or_own_bases() for summand in summands), strict=True)
        dims = np.diff(starts)
        elements = np.tile(np.arange(len(self._poset)), len(summands)).repeat(dims.ravel())
        by_element = block_diagonal(vectors).take(elements.argsort(kind="stable"))
        bases = GivenBases(offsets(dims.sum(axis=0)), by_element)
        return Representation._on_poset(self._poset, presentation, bases)

    def _given_or_own_bases(self) -> GivenBases:
        if self._frames is not None:
            return self._frames
        bases = [self.basis_at(a) for a in self._poset.elements]
        vectors = Columns.units(np.concatenate(bases), self.num_generators, self.p)
        return GivenBases(offsets(list(map(len, bases))), vectors)

    @property
    def poset(self) -> P:
        """The poset that this represents."""
        return self._poset

    def dim_at(self, grades: Any) -> Any:
        """The dimension at one element, or at each of a list of elements.

        Parameters
        ----------
        grades : element, or list of elements

        Returns
        -------
        int, or array of int

        Examples
        --------
        >>> Z = mh.Poset.zigzag(">").module({0: 2, 1: 1}, {(0, 1): [[1, 1]]})
        >>> Z.dim_at([0, 1])
        array([2, 1])
        """
        is_list = isinstance(grades, (list, range, np.ndarray)) or (
            isinstance(grades, tuple) and grades not in self._poset._numbers
        )
        numbers = [self._poset._number(a, "each grade") for a in (grades if is_list else [grades])]
        dims = graded.dimensions(self._groebner, self._poset._grades[numbers])
        return dims if is_list else int(dims[0])

    def thickness(self, *, progress: bool = False, max_memory: float | None = None) -> int:
        """The greatest dimension at any element.

        Parameters
        ----------
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        int

        Examples
        --------
        >>> Z = mh.Poset.zigzag(">").module({0: 2, 1: 1}, {(0, 1): [[1, 1]]})
        >>> Z.thickness()
        2
        """
        with work(progress, max_memory):
            return int(self.dim_at(list(self._poset.elements)).max(initial=0))

    def betti(self, **options: Any) -> list[Any]:
        """For each term of the minimal projective resolution, the list of its elements.

        Parameters
        ----------
        **options
            ``progress`` and ``max_memory``, as in :func:`hom`.

        Returns
        -------
        list of lists

        Examples
        --------
        >>> Z = mh.Poset.zigzag(">").module({0: 2, 1: 1}, {(0, 1): [[1, 1]]})
        >>> Z.betti()
        [[0, 0], [1]]
        """
        terms = super().betti(**options)
        return [self._poset._elements_at(grades) for grades in terms]

    def _grade(self, a: Any, name: str) -> Floats:
        return self._poset._grades[[self._poset._number(a, name)]]

    def _vectors_at(self, a: Any) -> Columns:
        if self._frames is None:
            return super()._vectors_at(a)
        starts, vectors = self._frames
        i = self._poset._number(a, "a")
        return vectors.take(np.arange(starts[i], starts[i + 1]))

    def _coordinates_at(self, vectors: Columns, a: Any) -> Integers:
        grade = self._grade(a, "a")
        basis = self._reduced_at(self._vectors_at(a), grade)
        found = solve(basis, self._reduced_at(vectors, grade))
        assert found is not None
        return found.to_dense()

    def _check_compatible(self, other: Module) -> None:
        if not isinstance(other, Representation) or other._poset != self._poset:
            raise ValueError("the modules are over different posets; build both from one Poset")
        super()._check_compatible(other)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Representation):
            return False
        mine = self._frames
        theirs = other._frames
        same_bases = mine is theirs or bool(mine and theirs and mine.vectors.equals(theirs.vectors))
        return same_bases and self._poset == other._poset and super().__eq__(other)

    __hash__ = Module.__hash__

    def __repr__(self) -> str:
        elements = counted(len(self._poset), "element")
        generators = counted(self.num_generators, "generator")
        return f"<Representation over F_{self.p} of a poset: {elements}, {generators}>"

    def _repr_html_(self) -> str:
        rows = [(a, self.dim_at([a])[0]) for a in self._poset.elements[:MOST_ROWS]]
        left_out = len(self._poset) - MOST_ROWS
        return html_table(repr(self)[1:-1], ["element", "dimension"], rows, left_out)
