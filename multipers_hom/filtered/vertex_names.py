"""The caller's names for the vertices of a graph, where they are not 0, 1, 2 and so on."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..modules.arguments import brief
from ..runtime import Integers

Names = NDArray[Any]  # of int64 if all are integers, and else of objects


def as_name_array(names: Iterable[Any]) -> Names:
    """A tuple stays one name."""
    if getattr(names, "ndim", 1) != 1 or isinstance(names, str) or not np.iterable(names):
        raise ValueError(f"the names of vertices must be a list; got {brief(names)}")
    if isinstance(names, np.ndarray) and names.dtype.kind == "i":
        return names.astype(np.int64)
    listed = names.tolist() if hasattr(names, "tolist") else list(names)
    kinds = set(map(type, listed))
    if all(issubclass(kind, Integral) for kind in kinds):
        with suppress(OverflowError):
            return np.array([int(name) for name in listed], np.int64)
    for kind in kinds:
        if not issubclass(kind, Hashable):
            raise ValueError(f"a {kind.__name__} cannot be the name of a vertex")
    return np.fromiter(listed, object, len(listed))


class VertexNames:
    """Vertex i has the name ``array[i]``."""

    def __init__(self, array: Names) -> None:
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    def __getstate__(self) -> dict[str, Any]:
        return {"array": self.array}

    @staticmethod
    def of(names: Iterable[Any]) -> VertexNames:
        found = VertexNames(as_name_array(names))
        repeated = found.numbers(found.array) != np.arange(len(found))
        if repeated.any():
            raise ValueError(f"vertices lists {found.show(int(repeated.argmax()))} twice")
        return found

    @property
    def are_integers(self) -> bool:
        return self.array.dtype.kind == "i"

    @property
    def are_their_numbers(self) -> bool:
        return self.are_integers and np.array_equal(self.array, np.arange(len(self)))

    @cached_property
    def _by_name(self) -> dict[Any, int]:
        return {name: number for number, name in enumerate(self.array.tolist())}

    def numbers(self, names: Names) -> Integers:
        """Of each name; -1 if no vertex has it."""
        if self.are_integers and names.dtype.kind == "i" and len(self):
            order = self.array.argsort()
            found = order[self.array[order].searchsorted(names).clip(max=len(self) - 1)]
            return np.where(self.array[found] == names, found, -1)
        return np.array([self._by_name.get(name, -1) for name in names.tolist()], np.int64)

    def show(self, number: int) -> str:
        return brief(self.array[[number]].tolist()[0])
