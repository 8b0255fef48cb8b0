import signal
import threading

import numpy as np
import pytest
from hypothesis import given
from support import seeds, small_primes

from multipers_hom.bilinear import (
    REFUTED,
    SOLVED,
    UNDECIDED,
    BilinearSystem,
    backjump,
    breakout_search,
    learn_clauses,
)


def matrix_equations(rng, n, p, density):
    """A B = 1 for n x n matrices with some entries fixed at 0. Each row and column is a node."""
    ends = np.argwhere(
        np.kron([[0, 1], [1, 0]], np.ones((n, n))) * rng.random((2 * n,) * 2) > 1 - density
    )
    pairs = np.argwhere((ends[:, 0, None] < n) & (ends[:, 1, None] == ends[:, 0]))
    equations = ends[pairs[:, 0], 0] * n + ends[pairs[:, 1], 1]
    constants = np.eye(n, dtype=np.int64).ravel()
    coefficients = rng.integers(1, p, len(pairs))
    return BilinearSystem.of(equations, pairs, coefficients, constants, len(ends), p), ends


@given(seeds, small_primes)
def test_both_searches_against_enumeration(rng, p):
    system, ends = matrix_equations(rng, 5 - p, p, 0.7)
    values = np.indices((p,) * len(ends), np.int8).reshape(len(ends), p ** len(ends)).T
    sides = values[:, system.factors].prod(axis=2, dtype=np.int8) @ system.terms.to_scipy()
    is_solvable = (sides % p == system.constants).all(axis=1).any()
    for equivalent in system, system.with_consequences():
        status, found = backjump(equivalent, ends, 10**6)
        assert status == (SOLVED if is_solvable else REFUTED)
        assert not is_solvable or not system.residuals(found).any()
    repaired = breakout_search(system, np.zeros(len(ends), np.int64), 200, rng)
    assert (repaired.residuals == system.residuals(repaired.values)).all()


@given(seeds)
def test_clause_learning_against_enumeration(rng):
    half = int(rng.integers(1, 7))
    count = int(rng.integers(1, 16))
    num_terms = int(rng.integers(8 * count))
    factors = rng.integers(half, size=(num_terms, 2)) + np.array([0, half])
    equations = rng.integers(count, size=num_terms)
    constants = rng.integers(2, size=count)
    system = BilinearSystem.of(equations, factors, np.ones(num_terms, int), constants, 2 * half, 2)
    values = np.indices((2,) * 2 * half).reshape(2 * half, -1).T
    sides = values[:, factors].prod(axis=2) @ np.eye(count, dtype=int)[equations]
    is_solution = (sides % 2 == constants).all(axis=1)
    status, found = learn_clauses(system, 10**4)
    assert status == (SOLVED if is_solution.any() else REFUTED)
    assert status == REFUTED or found.tolist() in values[is_solution].tolist()


@pytest.mark.parametrize(("inner", "expected"), [(3, REFUTED), (4, SOLVED)])
def test_clause_learning_knows_the_rank_of_the_identity(inner, expected):
    """A B = 1 for a 4 x inner matrix A. The refutation takes many conflicts."""
    i, j, k = np.indices((4, 4, inner)).reshape(3, -1)
    factors = np.column_stack([i * inner + k, (4 + j) * inner + k])
    identity = np.eye(4, dtype=np.int64)
    system = BilinearSystem.of(4 * i + j, factors, np.ones_like(i), identity.ravel(), 8 * inner, 2)
    status, found = learn_clauses(system, 10**4)
    assert status == expected
    A, B = found.reshape(2, 4, inner)
    assert (identity == A @ B.T % 2).all() == (status == SOLVED)
    assert expected == SOLVED or learn_clauses(system, 10).status == UNDECIDED


def test_ctrl_c_stops_the_search():
    rng = np.random.default_rng(0)
    system, ends = matrix_equations(rng, 30, 101, 1)
    backjump(system, ends, 10)  # compiled first, so that the signal meets the kernel itself
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        backjump(system, ends, 10**15)
    signal.signal(signal.SIGINT, previous)
