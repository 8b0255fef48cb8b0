"""The names of parameters: which of two modules' axes measure the same thing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from numbers import Integral
from typing import Any

import numpy as np

from .arguments import brief, warn_once_per_call

Names = tuple[str, ...]

# Point clouds and RIVET files have several words for each of their two usual axes.
_SYNONYMS = {
    **dict.fromkeys(["distance", "radius", "diameter", "rips", "rips parameter"], "scale"),
    **dict.fromkeys(["knn distance", "density", "codensity", "kde", "knn"], "function"),
}
_MOST_COMPARED = 20  # different lists of names in one call


def _meaning(name: str) -> str:
    """A name without its case, and without the sign of a reversed axis."""
    plain = name.strip().removeprefix("-").casefold()
    return _SYNONYMS.get(plain, plain)


def _positions(wanted: Sequence[str], names: Names) -> list[int | None]:
    """For each wanted name the axis that has it, or else one of its meaning. None is used twice."""
    positions: list[int | None] = [None] * len(wanted)
    for key in str, _meaning:
        pairs = [(i, j) for i in range(len(wanted)) for j in range(len(names))]
        for i, j in sorted(pairs, key=lambda pair: pair[0] != pair[1]):  # axes that can stay, first
            if positions[i] is None and j not in positions and key(wanted[i]) == key(names[j]):
                positions[i] = j
    return positions


def _matching_order(wanted: Names, names: Names) -> list[int]:
    """The order of ``names`` that fits ``wanted``. Axes without a partner keep their order."""
    positions = _positions(wanted, names)
    unmatched = (j for j in range(len(names)) if j not in positions)
    return [next(unmatched) if j is None else j for j in positions]


def _are_reordered(first: Names, second: Names) -> bool:
    """Whether two axes are crossed, and neither agrees with the axis in its own position."""
    if len(first) != len(second):
        return False
    if first != second and sorted(first) == sorted(second):
        return True
    differ = [i for i in range(len(first)) if _meaning(first[i]) != _meaning(second[i])]
    return any(_meaning(first[i]) == _meaning(second[j]) for i in differ for j in differ)


def warn_of_reordered_parameters(names_by_argument: Mapping[str, Names | None]) -> None:
    """Warn if two modules have the same axis in different positions."""
    first_argument: dict[Names, str] = {}
    for argument, names in names_by_argument.items():
        if names is not None and len(first_argument) < _MOST_COMPARED:
            first_argument.setdefault(names, argument)
    for first, second in combinations(first_argument, 2):
        if _are_reordered(first, second):
            warn_once_per_call(
                f"{first_argument[first]} has the parameters {first} and {first_argument[second]} "
                f"has {second}, in another order, but axes are compared by position; call "
                f"reorder_parameters({_matching_order(first, second)}) on the latter, or "
                "with_parameter_names if only its names are wrong"
            )
            return


def as_permutation(order: Any, names: Names | None, d: int) -> list[int]:
    """The positions of all d axes, from a list of their positions or names."""
    items = list(order) if np.iterable(order) and not isinstance(order, str) else []
    positions: list[int | None] = []
    if all(isinstance(item, str) for item in items):
        positions = _positions(items, names or ())
    elif all(isinstance(item, Integral) and not isinstance(item, bool) for item in items):
        positions = [int(item) for item in items]
    if len(positions) != d or set(positions) != set(range(d)):
        known = "it has no names" if names is None else f"its names are {names}"
        raise ValueError(
            f"order must list each of the module's {d} parameters once, by position from 0 or by "
            f"name, and {known}; got {brief(order)}"
        )
    return [position for position in positions if position is not None]
