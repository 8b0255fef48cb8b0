"""From the caller's two modules to their direct sum, and from a matrix on it back to two maps."""

from __future__ import annotations

from fractions import Fraction
from math import inf

import numpy as np

from ...linalg import Columns, block_diagonal
from ...modules import Module, Morphism, internals
from ...runtime import Floats, TooLargeError
from ..decomposition import decompose, form_of, isomorphism
from .critical_values import float_at_least
from .direct_sum import DirectSum
from .transposes import Transpose, transpose, transposed_back

Maps = tuple[Morphism, Morphism]
_WORTH_TRANSPOSING = 20  # generators of a summand


class DecomposedModules:
    """X and Y, their decompositions, and the direct sum Z of all the summands.

    If a summand is large and both modules have transposes, Z is made of those instead.
    """

    def __init__(self, X: Module, Y: Module, direction: Floats) -> None:
        self._X = X
        self._Y = Y
        self.decompositions = (decompose(X), decompose(Y))
        forms = [form_of(each) for each in self.decompositions]
        self._transposes: tuple[Transpose, Transpose] | None = None
        largest = max(np.diff(form.rows).max(initial=0) for form in forms)
        if largest >= _WORTH_TRANSPOSING and (first := transpose(X)) and (second := transpose(Y)):
            self._transposes = (first, second)
            forms = [form_of(decompose(each.module)) for each in self._transposes]
        self._x, self._y = forms
        sizes = np.append(np.diff(self._x.rows), np.diff(self._y.rows))
        self.Z = DirectSum([self._x.matrix, self._y.matrix], sizes, direction)

    def identity(self) -> Columns | None:
        """The identity as a matrix on Z, if the two presentations differ only in their grades.

        It is then an interleaving at some shift, and a good map to start from.
        """
        if not internals.presentation(self._X).entries.equals(
            internals.presentation(self._Y).entries
        ):
            return None
        f = self._y.onto @ self._x.into
        g = self._x.onto @ self._y.into
        halves_swapped = np.roll(np.arange(self.Z.size), self.Z.first_of_y)
        return block_diagonal([f, g]).take_rows(halves_swapped)

    def matrices(self, h: Columns) -> tuple[Columns, Columns]:
        """The two blocks of h, on the caller's generators."""
        in_x, in_y = np.split(np.arange(self.Z.size), [self.Z.first_of_y])
        f = self._y.into @ h.take(in_x).take_rows(in_y) @ self._x.onto
        g = self._x.into @ h.take(in_y).take_rows(in_x) @ self._y.onto
        if self._transposes is None:
            return f, g
        first, second = self._transposes
        return transposed_back(g, second, first), transposed_back(f, first, second)


def checked_maps(X: Module, Y: Module, f: Columns, g: Columns, eps: Floats) -> Maps:
    """For matrices that are an interleaving of the very grades of X and Y.

    A module that is itself a shift is shifted on from its origin, which may round another way. The
    maps are then given between equal modules that are no shifts.
    """
    maps = _maps_if_interleaving(X, Y, f, g, eps)
    if maps is None:
        maps = _maps_if_interleaving(_without_origin(X), _without_origin(Y), f, g, eps)
    if maps is None:
        raise AssertionError("the search gave maps that are no interleaving")
    return maps


def unchecked_maps(X: Module, Y: Module, f: Columns, g: Columns, eps: Floats) -> Maps:
    """As :func:`checked_maps`, on the search's word, where no time or memory is left to check."""
    X = _without_origin(X)
    Y = _without_origin(Y)
    return internals.morphism(X, Y.shift(eps), f), internals.morphism(Y, X.shift(eps), g)


def _without_origin(module: Module) -> Module:
    return internals.module(internals.presentation(module), module)


def _maps_if_interleaving(X: Module, Y: Module, f: Columns, g: Columns, eps: Floats) -> Maps | None:
    """The maps, if they pass the definition, written as a caller would write it."""
    try:
        forward = Morphism(X, Y.shift(eps), f.to_scipy())
        backward = Morphism(Y, X.shift(eps), g.to_scipy())
        if backward.shift(eps) @ forward != _structure_map(X, 2 * eps):
            return None
        if forward.shift(eps) @ backward != _structure_map(Y, 2 * eps):
            return None
    except TooLargeError:  # a ValueError too, but no verdict on the maps
        raise
    except ValueError:
        return None
    return forward, backward


def _structure_map(module: Module, eps: Floats) -> Morphism:
    identity = Columns.identity(module.num_generators, module.p)
    return internals.morphism(module, module.shift(eps), identity)


def isomorphisms(X: Module, Y: Module) -> Maps | None:
    """An interleaving at the shift 0, if there is one."""
    f = isomorphism(X, Y)
    if f is None:
        return None
    zero = np.zeros(X.num_parameters)
    return checked_maps(X, Y, internals.entries(f), internals.entries(f.inverse()), zero)


def structure_maps(X: Module, Y: Module, eps: Floats) -> Maps | None:
    """The identities, if X and Y are shifts of one module and those interleave them at eps.

    Their rounded grades may lie a little further apart than eps, so the search would miss this.
    """
    if internals.shift_between(X, Y) is None:
        return None
    identity = Columns.identity(X.num_generators, X.p)
    return _maps_if_interleaving(X, Y, identity, identity, eps)


def time_between_shifts(X: Module, Y: Module, direction: Floats) -> float:
    """The time, rounded up, that lies between two shifts of one module; +inf for other modules."""
    shift = internals.shift_between(X, Y)
    if shift is None or shift[direction == 0].any():
        return inf
    steps = zip(abs(shift).tolist(), direction.tolist(), strict=True)
    return float_at_least(max(Fraction(step) / Fraction(speed) for step, speed in steps if speed))
