"""Primitive idempotents of a matrix algebra A, in the manner of Parker's MeatAxe.

The *corner* of an idempotent e is the algebra eAe, and e is primitive when its corner is local. A
random element of the corner either splits e by Fitting's lemma or helps to build a certificate: a
subspace on which the corner acts as a field, with a nilpotent annihilator. Chance affects the time
alone. Elimination never mixes the blocks of block diagonal matrices, so idempotents respect blocks.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .batches import Batch
from .columns import Columns, hstack
from .echelon import echelon, rank, solve
from .polynomials import Polynomial, irreducible_factor
from .systems import nullspace

_POOL = 8
_TRIES = 3  # splits to try before the dearer work on a certificate begins


class Idempotent(NamedTuple):
    """``basis @ dual`` is an idempotent of the algebra, and ``dual @ basis`` the identity."""

    basis: Columns
    dual: Columns


class Primitive(NamedTuple):
    """An idempotent with a local corner, and a vector of its image that the radical kills."""

    idempotent: Idempotent
    socle: Columns


class _Algebra:
    """A spanning set, arranged once for drawing elements and for cutting out corners."""

    def __init__(self, spanning: Batch, rng: np.random.Generator) -> None:
        self._size = spanning.shape[0]
        self._p = spanning.p
        self._rng = rng
        self._flat, self._places = spanning.flattened(int(spanning.ids.max()) + 1)
        self._grouped = spanning.grouped()
        self._drawn: dict[int, Columns] = {}

    def element(self, idempotent: Idempotent, tries: int) -> Columns:
        """A random element of a corner. Corners share their draws, from a pool that tries widen."""
        number = int(self._rng.integers(_POOL * (tries + 1)))
        if number not in self._drawn:
            weights = self._rng.integers(self._p, size=(self._flat.num_columns, 1))
            vector = self._flat @ Columns.from_dense(weights, self._p)
            rows, columns = divmod(self._places[vector.rows], self._size)
            shape = (self._size, self._size)
            self._drawn[number] = Columns.from_entries(rows, columns, vector.values, shape, self._p)
        return idempotent.dual @ (self._drawn[number] @ idempotent.basis)

    def corner(self, idempotent: Idempotent) -> Batch:
        vectors, ids, columns = self._grouped
        left = Batch.of_columns(idempotent.dual @ vectors, ids, columns, self._size)
        return left.times_dense(idempotent.basis)


def primitive_idempotents(spanning: Batch, rng: np.random.Generator) -> list[Primitive]:
    """Primitive orthogonal idempotents that sum to 1, for the unital algebra with this span."""
    identity = Columns.identity(spanning.shape[0], spanning.p)
    algebra = _Algebra(spanning, rng)
    pending = [Idempotent(identity, identity)]
    finished = []
    while pending:
        idempotent = pending.pop()
        result = _split_or_certify(algebra, idempotent, rng)
        if isinstance(result, Columns):
            finished.append(Primitive(idempotent, result))
        else:
            pending += result
    return finished


def _split_or_certify(
    algebra: _Algebra, idempotent: Idempotent, rng: np.random.Generator
) -> list[Idempotent] | Columns:
    """Two idempotents that sum to this one; or, if it is primitive, a vector of its socle."""
    size = idempotent.basis.num_columns
    submodule = Columns.identity(size, idempotent.basis.p)
    corner = None
    previous = None
    tries = 0
    if size == 1:
        return submodule
    while True:
        element = algebra.element(idempotent, tries)
        factor = irreducible_factor(_vector_polynomial(element, rng), element.p, rng)
        singular = _evaluate(factor, element)
        power = singular
        for _ in range(size.bit_length()):
            power = power @ power
        if power.nnz:
            return _fitting_decomposition(idempotent, power)
        tries += 1
        if previous is not None and tries >= _TRIES:
            if corner is None:
                corner = algebra.corner(idempotent)
            # If the corner is local, both lie in its radical and lead down towards the socle.
            commutator = (element @ previous).plus(previous @ element, -1)
            lower = hstack([singular @ submodule, commutator @ submodule, submodule])
            submodule = _orbit(corner, lower.take(lower.lengths().nonzero()[0][:1]))
            if submodule.num_columns == len(factor) - 1 and _certified(corner, submodule):
                return submodule.take([0])
        previous = element


def _vector_polynomial(element: Columns, rng: np.random.Generator) -> Polynomial:
    """The minimal polynomial of the element on one non-zero vector."""
    size = element.num_rows
    p = element.p
    start = rng.integers(p, size=(size, 1))
    start[rng.integers(size)] = 1
    powers = [Columns.from_dense(start, p)]
    while (degree := rank(hstack(powers))) == len(powers):
        for _ in range(degree):
            powers.append(element @ powers[-1])
    return nullspace(hstack(powers[: degree + 1])).to_dense()[:, 0].tolist()


def _evaluate(f: Polynomial, element: Columns) -> Columns:
    identity = Columns.identity(element.num_rows, element.p)
    value = identity.scaled(f[-1])
    for coefficient in f[-2::-1]:
        value = (element @ value).plus(identity, coefficient)
    return value


def _fitting_decomposition(idempotent: Idempotent, power: Columns) -> list[Idempotent]:
    """Split into the kernel and the image of a matrix whose square has the same rank."""
    kernel = nullspace(power)
    image = echelon(power).basis
    duals = solve(hstack([kernel, image]), idempotent.dual)
    assert duals is not None
    kernel_rows, image_rows = np.split(np.arange(power.num_rows), [kernel.num_columns])
    return [
        Idempotent(idempotent.basis @ kernel, duals.take_rows(kernel_rows)),
        Idempotent(idempotent.basis @ image, duals.take_rows(image_rows)),
    ]


def _orbit(matrices: Batch, vectors: Columns) -> Columns:
    """A basis of the span of all products of a matrix with a vector."""
    return echelon(matrices.times(vectors).grouped().vectors).basis


def _certified(corner: Batch, submodule: Columns) -> bool:
    """Whether the corner is local, given an element that acts irreducibly on ``submodule``."""
    count = int(corner.ids.max()) + 1
    size = corner.shape[0]
    annihilator = nullspace(corner.times(submodule).flattened(count).vectors)
    if count - annihilator.num_columns != submodule.num_columns:
        return False
    flat, places = corner.flattened(count)
    ideal = echelon(flat @ annihilator).basis
    rows, columns = divmod(places[ideal.rows], size)
    matrices = Batch(ideal.entry_columns(), rows, columns, ideal.values, corner.shape, corner.p)
    space = Columns.identity(size, corner.p)
    while (smaller := _orbit(matrices, space)).num_columns < space.num_columns:
        space = smaller
    return space.num_columns == 0
