"""Splitting the space that a matrix algebra acts on, until each corner algebra is proved local.

A random element either splits a piece by Fitting's lemma or helps to build a certificate: a
subspace on which the corner acts as a field, with a nilpotent annihilator. Chance affects the time
alone. Elimination never mixes the blocks of block-diagonal matrices, so pieces respect blocks.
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


class Piece(NamedTuple):
    """``basis @ dual`` is an idempotent of the algebra, and ``dual @ basis`` the identity."""

    basis: Columns
    dual: Columns


class LocalPiece(NamedTuple):
    """A piece with a local corner, and a vector of it that the corner's radical kills."""

    piece: Piece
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

    def element(self, piece: Piece, tries: int) -> Columns:
        """A random element of a corner. Pieces share their draws, from a pool that tries widen."""
        number = int(self._rng.integers(_POOL * (tries + 1)))
        if number not in self._drawn:
            weights = self._rng.integers(self._p, size=(self._flat.num_columns, 1))
            vector = self._flat @ Columns.from_dense(weights, self._p)
            entries = *divmod(self._places[vector.rows], self._size), vector.values
            self._drawn[number] = Columns.from_entries(*entries, (self._size,) * 2, self._p)
        return piece.dual @ (self._drawn[number] @ piece.basis)

    def corner(self, piece: Piece) -> Batch:
        vectors, ids, columns = self._grouped
        left = Batch.of_columns(piece.dual @ vectors, ids, columns, self._size)
        return left.times_dense(piece.basis)


def primitive_idempotents(spanning: Batch, rng: np.random.Generator) -> list[LocalPiece]:
    """Primitive orthogonal idempotents that sum to 1, for the unital algebra with this span."""
    identity = Columns.identity(spanning.shape[0], spanning.p)
    algebra = _Algebra(spanning, rng)
    pending = [Piece(identity, identity)]
    finished = []
    while pending:
        piece = pending.pop()
        result = _split_or_certify(algebra, piece, rng)
        if isinstance(result, Columns):
            finished.append(LocalPiece(piece, result))
        else:
            pending += result
    return finished


def _split_or_certify(
    algebra: _Algebra, piece: Piece, rng: np.random.Generator
) -> list[Piece] | Columns:
    size = piece.basis.num_columns
    submodule = Columns.identity(size, piece.basis.p)
    corner = None
    previous = None
    tries = 0
    if size == 1:
        return submodule
    while True:
        element = algebra.element(piece, tries)
        factor = irreducible_factor(_vector_polynomial(element, rng), element.p, rng)
        singular = _evaluate(factor, element)
        power = singular
        for _ in range(size.bit_length()):
            power = power @ power
        if power.nnz:
            return _fitting(piece, power)
        tries += 1
        if previous is not None and tries >= _TRIES:
            if corner is None:
                corner = algebra.corner(piece)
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


def _fitting(piece: Piece, power: Columns) -> list[Piece]:
    """Split into the kernel and the image of a matrix whose square has the same rank."""
    parts = nullspace(power), echelon(power).basis
    duals = solve(hstack(parts), piece.dual)
    assert duals is not None
    ranges = np.split(np.arange(power.num_rows), [parts[0].num_columns])
    return [
        Piece(piece.basis @ part, duals.take_rows(rows))
        for part, rows in zip(parts, ranges, strict=True)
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
