"""Finite posets, and their representations from dimensions and maps."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .. import graded
from ..graded import GradedMatrix
from ..linalg import Columns, check_prime, hstack, offsets
from ..runtime import Integers
from .arguments import as_count, as_matrix, brief
from .orders import Cover, Order
from .representations import GivenBases, Representation


class Poset(Order):
    """A finite poset.

    Parameters
    ----------
    covers : iterable of pairs (a, b)
        Each says a < b. Elements are any hashable values. Pairs that others imply are allowed.
    elements : iterable, optional
        Elements in no pair.

    Examples
    --------
    >>> P = mh.Poset.zigzag("><")
    >>> X = P.module({0: 1, 1: 2, 2: 1}, {(0, 1): [[1], [0]], (2, 1): [[0], [1]]})
    >>> mh.end(X).dim, X.thickness()
    (2, 2)
    """

    @staticmethod
    def zigzag(arrows: str) -> Poset:
        """The elements 0..n for n arrows: ``>`` at place i is i -> i + 1, and ``<`` the reverse.

        Parameters
        ----------
        arrows : str

        Returns
        -------
        Poset

        Examples
        --------
        >>> mh.Poset.zigzag("><").covers
        ((0, 1), (2, 1))
        """
        if not isinstance(arrows, str) or set(arrows) - set("<>"):
            raise ValueError(f"arrows must be a string of '>' and '<'; got {brief(arrows)}")
        covers = [(i, i + 1) if arrow == ">" else (i + 1, i) for i, arrow in enumerate(arrows)]
        return Poset(covers, elements=[0])

    def module(
        self, dims: Mapping[Hashable, int], maps: Mapping[Cover, Any], p: int = 2
    ) -> Representation[Poset]:
        """The representation with these dimensions and maps, which must commute.

        Parameters
        ----------
        dims : dict
            The dimension at each element; 0 for one that is left out.
        maps : dict
            For each cover ``(a, b)``, a ``dims[b] x dims[a]`` integer matrix. A map from or to a
            space of dimension 0 may be left out.
        p : int
            The prime.

        Returns
        -------
        Representation

        Examples
        --------
        >>> mh.Poset([("a", "b")]).module({"a": 2, "b": 1}, {("a", "b"): [[1, 1]]}).rank("a", "b")
        1
        """
        p = check_prime(p)
        if not isinstance(dims, Mapping) or not isinstance(maps, Mapping):
            raise ValueError("dims and maps must be dicts: {a: n} and {(a, b): matrix}")
        sizes = np.zeros(len(self), np.int64)
        for name, dim in dims.items():
            sizes[self._number(name, "a key of dims")] = as_count(dim, f"dims[{name!r}]")
        arrows = self._arrows(maps, sizes, p)
        starts = offsets(sizes)
        total = int(starts[-1])
        poset_grades = self._grades[graded.sweep_order(self._grades)]
        # Every basis vector is a generator, and equals its image along each cover.
        relations = [Columns.zeros(total, 0, p)]
        grades = [self._grades[:0]]
        for (a, b), arrow in arrows.items():
            images = arrow._replace(rows=arrow.rows + int(starts[b]), num_rows=total)
            basis = Columns.units(range(starts[a], starts[a + 1]), total, p)
            relations.append(images.plus(basis, -1))
            grades.append(self._grades[[b] * sizes[a]])
        births = self._grades.repeat(sizes, axis=0)
        presentation = GradedMatrix(births, np.concatenate(grades), hstack(relations), poset_grades)
        minimal = graded.minimize(presentation)
        bases = GivenBases(starts, minimal.projection)
        module = Representation._on_poset(self, minimal.matrix, bases)
        collapsed = (graded.dimensions(module._groebner, self._grades) != sizes).nonzero()[0]
        if len(collapsed):
            raise ValueError(self._disagreement(arrows, sizes, int(collapsed[0]), p))
        return module

    def _arrows(
        self, maps: Mapping[Cover, Any], sizes: Integers, p: int
    ) -> dict[tuple[int, int], Columns]:
        """The maps by numbers of elements, targets ascending."""
        if unknown := maps.keys() - set(self._covers):
            raise ValueError(f"maps has the key {unknown.pop()!r}, which is not a cover (a, b)")
        arrows = {}
        for cover in sorted(self._covers, key=lambda pair: self._numbers[pair[1]]):
            a, b = (self._numbers[name] for name in cover)
            shape = (int(sizes[b]), int(sizes[a]))
            meaning = "dims[b] x dims[a]"
            if cover not in maps and 0 not in shape:
                middle = self._grades[[self._numbers[c] for c in self._lower[cover[1]]]]
                if (middle >= self._grades[a]).all(axis=1).sum() > 1:  # other pairs imply this one
                    continue
                raise ValueError(f"maps has no matrix for the cover {cover!r}")
            arrows[a, b] = as_matrix(maps.get(cover, []), f"maps[{cover!r}]", shape, p, meaning)
        return arrows

    def _disagreement(
        self, arrows: dict[tuple[int, int], Columns], sizes: Integers, top: int, p: int
    ) -> str:
        """Name two paths with different composites, knowing that some end at ``top``."""
        for start in range(top - 1, -1, -1):
            reached = {start: (Columns.identity(int(sizes[start]), p), [start])}
            for (a, b), arrow in arrows.items():
                if a in reached and b <= top:
                    so_far, way_to_a = reached[a]
                    composite = arrow @ so_far
                    path = [*way_to_a, b]
                    known, other = reached.setdefault(b, (composite, path))
                    if not known.equals(composite):
                        first, second = (
                            " -> ".join(repr(self._elements[i]) for i in way)
                            for way in (other, path)
                        )
                        return f"the maps do not commute: {first} differs from {second}"
        raise AssertionError("commuting maps always keep their dimensions")
