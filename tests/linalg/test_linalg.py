import sys
from unittest.mock import patch

import brute
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import LARGE_PRIME, primes, seeds

from multipers_hom import linalg
from multipers_hom.linalg import Columns
from multipers_hom.linalg.dense import dense_echelon
from multipers_hom.linalg.polynomials import irreducible_factor


def random_matrix(rng, p, height=None):
    shape = rng.integers(30) if height is None else height, rng.integers(30)
    return rng.integers(p, size=shape) * (rng.random(shape) < rng.choice([0.05, 0.1, 0.5]))


@given(seeds, primes)
def test_nullspace_and_rank(rng, p):
    matrix = random_matrix(rng, p)
    sparse, rank = Columns.from_dense(matrix, p), brute.rank(matrix, p)
    basis = linalg.nullspace(sparse).to_dense().astype(object)
    assert linalg.rank(sparse) == rank
    assert not (matrix @ basis % p).any()
    assert basis.shape[1] == brute.rank(basis, p) == matrix.shape[1] - rank
    assert len(linalg.free_unknowns(sparse.transposed())) == basis.shape[1]


@given(seeds, primes)
def test_product_and_solve(rng, p):
    left = random_matrix(rng, p)
    right, other = random_matrix(rng, p, left.shape[1]), random_matrix(rng, p, len(left))
    a, b, c = (Columns.from_dense(matrix, p) for matrix in (left, right, other))
    assert np.array_equal((a @ b).to_dense(), left.astype(object) @ right % p)
    assert (a @ linalg.solve(a, a @ b)).equals(a @ b)
    solvable = brute.rank(np.hstack([left, other]), p) == brute.rank(left, p)
    assert (linalg.solve(a, c) is not None) == solvable


def test_columns_taller_than_each_level_of_the_accumulator():
    for height in 64, 65, 4096, 4097, 262_145:
        rows = [height - 1, 0, height // 2, height - 1]
        column = Columns.from_entries(rows, [0] * 4, [1, 2, 3, 3], (height, 1), 5)
        assert column.rows.tolist() == [0, height // 2, height - 1]
        assert column.values.tolist() == [2, 3, 4]


@given(seeds)
def test_irreducible_factor(rng):
    cubics = [1, 1, 0, 1], [1, 0, 1, 1]
    assert irreducible_factor((np.convolve(*cubics) % 2).tolist(), 2, rng) in cubics
    quadratics = [1, 0, 1], [2, 0, 1]  # -1 and -2 are not squares modulo 7
    square = np.convolve(*quadratics)
    assert irreducible_factor((np.convolve(square, square) % 7).tolist(), 7, rng) in quadratics


@given(seeds, st.sampled_from([2, 3, 127, 131, LARGE_PRIME]))
def test_dense_elimination(rng, p):
    height, inner, width = rng.integers(1, 70, 3)
    left = rng.integers(p, size=(height, inner)).astype(object)
    matrix = Columns.from_dense(left @ rng.integers(p, size=(inner, width)) % p, p)
    (basis, sources), sparse = dense_echelon(matrix), linalg.echelon(matrix)
    assert basis.equals(sparse.basis) and np.array_equal(sources, sparse.sources)


@pytest.mark.parametrize("p", [2, 3])
def test_elimination_that_turns_dense(p):
    rng = np.random.default_rng(p)
    # The first factor has an identity on top and the second on the left, so the rank is known.
    left = np.vstack([np.eye(450), rng.integers(p, size=(150, 450))])
    right = np.hstack([np.eye(450), rng.integers(p, size=(450, 250))])
    matrix = rng.permutation(rng.permutation(left @ right % p).T).astype(int)
    module = sys.modules["multipers_hom.linalg.echelon"]
    with patch.object(module, "dense_echelon", wraps=dense_echelon) as used:
        basis = linalg.nullspace(Columns.from_dense(matrix, p)).to_dense()
    assert used.called and basis.shape[1] == 150 and not (matrix @ basis % p).any()
