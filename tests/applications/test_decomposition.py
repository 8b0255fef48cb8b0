import gc
import pickle
import weakref
from copy import copy
from itertools import product
from unittest.mock import patch

import brute
import numpy as np
import pytest
from hypothesis import given
from support import (
    ANNULUS,
    LARGE_PRIME,
    dense,
    multiset,
    parameters,
    primes,
    random_module,
    scrambled,
    seeds,
)
from thresholds import as_if_large, several_blocks

import multipers_hom as mh
from multipers_hom.applications.decomposition import block_diagonal, block_form

# The coefficients a, b of an irreducible x^2 + b x + a.
QUADRATICS = {2: (1, 1), 3: (1, 0), 5: (2, 0), LARGE_PRIME: (1, 0)}


def four_subspaces(operator, p):
    """A module with the endomorphisms of one matrix: those that commute with it."""
    n, one = len(operator), np.eye(len(operator), dtype=int)
    matrix = np.block([[one, 0 * one, one, one], [0 * one, one, one, np.array(operator)]])
    relations = np.repeat([[1, 4], [2, 3], [3, 2], [4, 1]], n, axis=0)
    return mh.Module(np.zeros((2 * n, 2)), relations, matrix, p)


def indecomposables(p):
    a, b = QUADRATICS[p]
    companion, one = np.array([[0, -a], [1, -b]]), np.eye(2, dtype=int)
    operators = (
        [[0]],
        [[1]],
        [[1, 1], [0, 1]],
        companion,
        np.block([[companion, one], [0 * one, companion]]),
    )
    return [
        *(four_subspaces(operator, p) for operator in operators),
        mh.Module([[0, 0]], [[2, 3]], [[1]], p),
        mh.Module([[0, 0]], [], [], p),
        mh.Module([[0, 1], [1, 0]], [[2, 2]], [[1], [-1]], p),
    ]


def check_maps(X, D):
    total = mh.Morphism.zero(X, X)
    for i, (into, onto) in enumerate(zip(D.inclusions, D.projections, strict=True)):
        assert (
            mh.Morphism(D[i], X, into.matrix) == into and mh.Morphism(X, D[i], onto.matrix) == onto
        )
        assert onto @ into == mh.Morphism.identity(D[i])
        assert D[i].minimize() == D[i] and not D[i].is_zero()
        total += into @ onto
    assert total == mh.Morphism.identity(X)


@given(seeds, primes)
def test_scrambled_sums_come_back(rng, p):
    known = indecomposables(p)
    chosen = rng.integers(len(known), size=rng.integers(1, 6)).tolist()
    X = scrambled(rng, mh.direct_sum(*(known[i] for i in chosen)))
    D = mh.decompose(X, seed=rng.integers(100))
    check_maps(X, D)
    found = [i for S in D for i, K in enumerate(known) if mh.isomorphism(S, K) is not None]
    assert sorted(found) == sorted(chosen)
    assert [multiset(S.relations) for S in mh.decompose(X)] == [multiset(S.relations) for S in D]
    assert mh.layer_thickness(X) == max(known[i].thickness() for i in chosen)


@given(seeds, parameters)
def test_summands_have_no_idempotents(rng, d):
    X = random_module(rng, d, 2, size=8, side=3)
    D = pickle.loads(pickle.dumps(mh.decompose(X)))
    check_maps(X, D)
    for summand, line in zip(D, D.summary(), strict=True):
        E = mh.end(summand)
        elements = map(E.element, product(range(2), repeat=E.dim))
        assert sum(f @ f == f for f in elements) == 2
        assert line == (*summand.matrix.shape, summand.thickness(), summand.is_interval())


@given(seeds, parameters, primes)
def test_isomorphisms_are_witnessed(rng, d, p):
    X = random_module(rng, d, p, size=9)
    Y = scrambled(rng, X)
    f = mh.isomorphism(X, Y)
    g = mh.Morphism(Y, X, f.inverse().matrix)
    assert g @ mh.Morphism(X, Y, f.matrix) == mh.Morphism.identity(X)
    assert f @ g == mh.Morphism.identity(Y)


def test_equal_betti_numbers_and_ranks_are_not_enough():
    X, Y, points = four_subspaces([[2]], 5), four_subspaces([[3]], 5), brute.box([5, 5])
    assert all(map(np.array_equal, X.betti(), Y.betti()))
    assert all(X.rank(a, b) == Y.rank(a, b) for a in points for b in points if brute.leq(a, b))
    assert mh.isomorphism(X, Y) is None
    assert mh.isomorphism(mh.direct_sum(X, X), mh.direct_sum(X, Y)) is None
    assert mh.isomorphism(mh.direct_sum(X, X), four_subspaces([[2, 1], [0, 2]], 5)) is None


@given(seeds, primes)
def test_the_algebra(rng, p):
    known, degrees = indecomposables(p), [1, 1, 1, 2, 2, 1, 1, 1]
    chosen = rng.integers(len(known), size=rng.integers(1, 4))
    spare = mh.Module([[0, 0]], [[0, 0]], [[1]], p)
    E = mh.end(scrambled(rng, mh.direct_sum(spare, *(known[i] for i in chosen))))
    radical, one = dense(E.radical()), E.coordinates(E.identity())
    semisimple = np.bincount(chosen, minlength=len(known)) ** 2 @ degrees
    assert brute.rank(radical, p) == len(radical) == E.dim - semisimple
    assert E.is_local() == (len(chosen) == 1)
    nilpotent = rng.integers(p, size=len(radical)) @ radical
    power = E.product(rng.integers(p, size=E.dim), nilpotent)
    for _ in range(5):
        power = E.product(power, power)
    assert not power.any()
    assert np.array_equal(E.product(E.inverse(one + nilpotent), one + nilpotent), one)
    with pytest.raises(ValueError, match="no inverse"):
        E.inverse(nilpotent)


def test_a_real_module():
    X = mh.read(ANNULUS)
    D = mh.decompose(X)
    assert (len(D), D.layer_thickness()) == (1398, 4)
    check_maps(X, D)
    assert mh.isomorphism(X, mh.direct_sum(*D[::-1])).kernel().is_zero()


@given(seeds, parameters, primes)
def test_summands_from_a_streamed_system(rng, d, p):
    X = scrambled(rng, several_blocks(rng, d, p))
    expected = mh.decompose(X)
    with as_if_large():
        found = mh.decompose(copy(X))
    assert len(found) == len(expected)
    assert mh.isomorphism(mh.direct_sum(X, *expected), mh.direct_sum(X, *found)) is not None


def test_a_module_is_decomposed_once_and_takes_its_summands_with_it():
    X = mh.direct_sum(*indecomposables(3))
    size = len(pickle.dumps(X))
    with patch.object(block_diagonal, "split", wraps=block_diagonal.split) as split:
        assert list(mh.decompose(X)) == list(mh.decompose(X))
        assert mh.isomorphism(X, X) is not None
        assert split.call_count == 1
        mh.decompose(X, seed=1)
        assert split.call_count == 2
    assert len(pickle.dumps(X)) == size
    kept = weakref.ref(block_form(X).rows)
    del X
    gc.collect()
    assert kept() is None


@pytest.mark.filterwarnings("error")
def test_a_table_where_the_range_of_the_grades_overflows():
    X = mh.Module([[-1.5e308, 0], [0, 1]], [[1.5e308, 2]], [[1], [0]])
    table = mh.decompose(X)._repr_html_()
    assert "<td>0</td><td>1</td><td>1</td><td>1</td>" in table and "lifetime" not in table
