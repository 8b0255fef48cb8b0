"""Finite posets, and their representations from dimensions and maps."""

from __future__ import annotations

import graphlib
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .. import graded
from ..graded import GradedMatrix
from ..linalg import Columns, check_prime, hstack, offsets
from ..runtime import Floats, require_memory
from .arguments import as_count, as_matrix, brief
from .embedding import embed
from .representations import Representation

Cover = tuple[Hashable, Hashable]


def _sort_key(element: Hashable) -> tuple[Any, ...]:
    """A total order on elements. Their own will not do: sets compare by inclusion."""
    if isinstance(element, Real):
        return 0, element
    if isinstance(element, tuple):
        return 1, list(map(_sort_key, element))
    if isinstance(element, frozenset):
        return 2, sorted(map(_sort_key, element))
    return 3, str(element), type(element).__name__


class Poset:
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

    def __init__(self, covers: Iterable[Cover], *, elements: Iterable[Hashable] = ()) -> None:
        try:
            pairs = list(dict.fromkeys((a, b) for a, b in covers))
            names = {*elements, *(element for pair in pairs for element in pair)}
        except (TypeError, ValueError) as error:
            raise ValueError(f"covers must be pairs (a, b) of hashable elements: {error}") from None
        ordered = sorted(names, key=_sort_key)  # so that equal posets get one embedding
        number = {name: i for i, name in enumerate(ordered)}
        self._covers = tuple(sorted(pairs, key=lambda pair: (number[pair[1]], number[pair[0]])))
        self._lower: dict[Hashable, list[Hashable]] = {name: [] for name in ordered}
        for a, b in self._covers:
            self._lower[b].append(a)
        try:
            self._elements = tuple(graphlib.TopologicalSorter(self._lower).static_order())
        except graphlib.CycleError as error:
            cycle = " < ".join(map(repr, error.args[1]))
            raise ValueError(f"the covers contain a cycle: {cycle}") from None
        self._numbers = {name: i for i, name in enumerate(self._elements)}
        require_memory(4 * len(names) ** 2, f"a poset of {len(names):,} elements")
        below = np.eye(len(names), dtype=bool)
        for b, name in enumerate(self._elements):
            below[b] |= below[[self._numbers[a] for a in self._lower[name]]].any(axis=0)
        self._grades = embed(below)

    @staticmethod
    def zigzag(arrows: str) -> Poset:
        """The elements 0..n for n arrows: ``>`` at place i is i -> i + 1, and ``<`` the reverse."""
        if not isinstance(arrows, str) or set(arrows) - set("<>"):
            raise ValueError(f"arrows must be a string of '>' and '<'; got {brief(arrows)}")
        covers = [(i, i + 1) if arrow == ">" else (i + 1, i) for i, arrow in enumerate(arrows)]
        return Poset(covers, elements=[0])

    @property
    def elements(self) -> tuple[Hashable, ...]:
        """All elements, smaller ones first."""
        return self._elements

    @property
    def covers(self) -> tuple[Cover, ...]:
        """The pairs that the poset was made from."""
        return self._covers

    def module(
        self, dims: Mapping[Hashable, int], maps: Mapping[Cover, Any], p: int = 2
    ) -> Representation:
        """The representation with these dimensions and maps, which must commute.

        ``maps[a, b]`` is a ``dims[b] x dims[a]`` integer matrix, one for each cover. An element
        that ``dims`` leaves out has dimension 0, and a map from or to such a space may be left out.
        """
        p = check_prime(p)
        if not isinstance(dims, Mapping) or not isinstance(maps, Mapping):
            raise ValueError("dims and maps must be dicts: {a: n} and {(a, b): matrix}")
        sizes = np.zeros(len(self), np.int64)
        for name, dim in dims.items():
            sizes[self._number(name, "a key of dims")] = as_count(dim, f"dims[{name!r}]")
        arrows, starts = self._arrows(maps, sizes, p), offsets(sizes)
        total, sites = int(starts[-1]), self._grades[graded.sweep_order(self._grades)]
        # Every basis vector is a generator, and equals its image along each cover.
        relations, grades = [Columns.zeros(total, 0, p)], [self._grades[:0]]
        for (a, b), arrow in arrows.items():
            images = arrow._replace(rows=arrow.rows + int(starts[b]), num_rows=total)
            relations.append(
                images.plus(Columns.units(range(starts[a], starts[a + 1]), total, p), -1)
            )
            grades.append(self._grades[[b] * sizes[a]])
        births = self._grades.repeat(sizes, axis=0)
        whole = GradedMatrix(births, np.concatenate(grades), hstack(relations), sites)
        minimal, _, projection = graded.minimize(whole)
        module = Representation._over(self, minimal, (starts, projection))
        collapsed = (graded.dimensions(module._stairs, self._grades) != sizes).nonzero()[0]
        if len(collapsed):
            raise ValueError(self._disagreement(arrows, sizes, int(collapsed[0]), p))
        return module

    def _arrows(self, maps: Mapping[Cover, Any], sizes: Any, p: int) -> dict[Any, Columns]:
        """The maps by numbers of elements, targets ascending."""
        if strays := maps.keys() - set(self._covers):
            raise ValueError(f"maps has the key {strays.pop()!r}, which is not a cover (a, b)")
        arrows = {}
        for cover in sorted(self._covers, key=lambda pair: self._numbers[pair[1]]):
            a, b = (self._numbers[name] for name in cover)
            shape, meaning = (int(sizes[b]), int(sizes[a])), "dims[b] x dims[a]"
            if cover not in maps and 0 not in shape:
                middle = self._grades[[self._numbers[c] for c in self._lower[cover[1]]]]
                if (middle >= self._grades[a]).all(axis=1).sum() > 1:  # other pairs imply this one
                    continue
                raise ValueError(f"maps has no matrix for the cover {cover!r}")
            arrows[a, b] = as_matrix(maps.get(cover, []), f"maps[{cover!r}]", shape, p, meaning)
        return arrows

    def _disagreement(self, arrows: dict[Any, Columns], sizes: Any, top: int, p: int) -> str:
        """Name two paths with different composites, knowing that some end at ``top``."""
        for start in range(top - 1, -1, -1):
            reached = {start: (Columns.identity(int(sizes[start]), p), [start])}
            for (a, b), arrow in arrows.items():
                if a in reached and b <= top:
                    composite, path = arrow @ reached[a][0], [*reached[a][1], b]
                    known, other = reached.setdefault(b, (composite, path))
                    if not known.equals(composite):
                        first, second = (
                            " -> ".join(repr(self._elements[i]) for i in way)
                            for way in (other, path)
                        )
                        return f"the maps do not commute: {first} differs from {second}"
        raise AssertionError("commuting maps always keep their dimensions")

    def _number(self, element: Any, name: str) -> int:
        if not isinstance(element, Hashable) or element not in self._numbers:
            raise ValueError(f"{name} must be an element of the poset; got {brief(element)}")
        return self._numbers[element]

    def _named(self, grades: Floats) -> list[Hashable]:
        """The elements with these grades, whose first coordinate is their number."""
        return [self._elements[int(i)] for i in grades[:, 0]]

    def __len__(self) -> int:
        return len(self._elements)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Poset):
            return NotImplemented
        return self is other or (self._elements, self._covers) == (other._elements, other._covers)

    def __hash__(self) -> int:
        return hash(self._covers)

    def __repr__(self) -> str:
        return f"<Poset: {len(self):,} elements, {len(self._covers):,} covers>"
