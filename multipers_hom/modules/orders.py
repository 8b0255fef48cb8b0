"""A finite poset as an order on its elements, embedded in Z^d. It knows no modules."""

from __future__ import annotations

import graphlib
from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any

import numpy as np

from ..runtime import Floats, require_memory
from .arguments import brief
from .order_embedding import embed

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


class Order:
    """All of a :class:`Poset` that its representations need."""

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

    @property
    def elements(self) -> tuple[Hashable, ...]:
        """All elements, smaller ones first."""
        return self._elements

    @property
    def covers(self) -> tuple[Cover, ...]:
        """The pairs that the poset was made from."""
        return self._covers

    def _number(self, element: Any, name: str) -> int:
        if not isinstance(element, Hashable) or element not in self._numbers:
            raise ValueError(f"{name} must be an element of the poset; got {brief(element)}")
        return self._numbers[element]

    def _elements_at(self, grades: Floats) -> list[Hashable]:
        """The elements with these grades, whose first coordinate is their number."""
        return [self._elements[int(i)] for i in grades[:, 0]]

    def __len__(self) -> int:
        return len(self._elements)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Order):
            return NotImplemented
        return self is other or (self._elements, self._covers) == (other._elements, other._covers)

    def __hash__(self) -> int:
        return hash(self._covers)

    def __repr__(self) -> str:
        return f"<Poset: {len(self):,} elements, {len(self._covers):,} covers>"
