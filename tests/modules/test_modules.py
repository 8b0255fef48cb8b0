import pickle

import brute
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from support import (
    LARGE_PRIME,
    dense,
    multiset,
    paper_pair,
    parameters,
    primes,
    random_module,
    scrambled,
    seeds,
)

import multipers_hom as mh


@given(seeds, st.integers(1, 4), primes)
def test_dimensions_ranks_and_thickness(rng, d, p):
    X, points = random_module(rng, d, p, size=9), brute.box([4] * d)
    plain = brute.Pointwise(X, points)
    assert X.dim_at(points).tolist() == [plain.dims[a] for a in points]
    assert X.thickness() == max(plain.dims.values())
    assert X.is_zero() == (X.thickness() == 0)
    a, b, c = map(tuple, np.sort(rng.integers(4, size=(3, d)), axis=0))
    assert X.rank(a, c) == brute.rank(plain.map(a, c), p) == brute.rank(X.structure_map(a, c), p)
    composite = X.structure_map(b, c).astype(object) @ X.structure_map(a, b) % p
    assert np.array_equal(composite, X.structure_map(a, c))


@given(seeds, parameters)
def test_dimensions_of_many_generators(rng, d):
    births = rng.integers(40, size=(700, d))
    deaths = births + rng.integers(12, size=births.shape) * rng.integers(2, size=births.shape)
    X, points = mh.Module(births, deaths, scipy.sparse.eye(700)), rng.integers(50, size=(60, 1, d))
    alive = (births <= points).all(axis=2) & ~(deaths <= points).all(axis=2)
    assert np.array_equal(X.dim_at(points[:, 0]), alive.sum(axis=1))


@given(seeds, parameters, primes)
def test_minimize_and_sparsify(rng, d, p):
    X, points = random_module(rng, d, p, size=8), brute.box([4] * d)
    small, other, sparse = X.minimize(), scrambled(rng, X).minimize(), X.sparsify()
    assert multiset(small.generators) == multiset(other.generators)
    assert multiset(small.relations) == multiset(other.relations)
    assert small.minimize() == small
    assert brute.Pointwise(small, points).dims == brute.Pointwise(X, points).dims
    assert (dense(sparse.matrix) != 0).sum(axis=0).max(initial=0) <= X.thickness() + 1
    same = np.eye(len(X.generators))
    assert mh.Morphism(X, sparse, same).inverse() == mh.Morphism(sparse, X, same)


@given(seeds, st.floats(-1e6, 1e6), st.floats(-1e-3, 1e-3))
def test_shifts_are_undone_exactly(rng, u, v):
    X = mh.Module(rng.random((3, 2)), 1 + rng.random((2, 2)), np.ones((3, 2)))
    moved = pickle.loads(pickle.dumps(X.shift([u, v])))
    assert np.array_equal(moved.generators, X.generators - [u, v])
    assert moved.shift(v).shift([-u, -v]).shift(-v) == X


@given(seeds, parameters)
def test_a_shift_that_merges_grades(rng, d):
    moved = random_module(rng, d, 3).shift(-(2.0**54))
    again = mh.Module(moved.generators, moved.relations, moved.matrix, 3)
    assert moved.thickness() == again.thickness()
    assert {mh.end(moved, name).dim for name in ("exact", "direct")} == {mh.end(again).dim}


def test_infinite_grades():
    X = mh.Module([[-np.inf, 0], [1, 1]], [[np.inf, 2], [3, 3]], [[1, 0], [0, 1]])
    assert X.relations.tolist() == [[3, 3]]
    assert X.dim_at([[-1e300, 0], [2, 2], [np.inf, np.inf], [-np.inf, 5]]).tolist() == [1, 2, 1, 1]
    assert (X.thickness(), mh.end(X).dim, mh.end(X, "exact_dual").dim) == (2, 2, 2)


def test_values_are_immutable_and_picklable():
    generators = np.zeros((1, 2))
    X = mh.Module(generators, [[1, 1]], [[1]])
    generators += 5
    X.matrix.data[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        X.generators[0] = 1
    with pytest.raises(AttributeError):
        X.p = 3
    assert X.dim_at([[0, 0], [1, 1]]).tolist() == [1, 0]
    H = mh.end(X)
    Y, f, G = pickle.loads(pickle.dumps((X, H[0], H)))
    assert (Y, hash(Y), f, G[0]) == (X, hash(X), H[0], H[0])


def test_entries_of_any_size_are_read_modulo_p():
    for entry in 10**30 + 1, 2**63 + 5, -1, 2**62:
        X = mh.Module([[0], [0]], [[1]], [[entry], [-3]], LARGE_PRIME)
        assert dense(X.matrix).tolist() == [[entry % LARGE_PRIME], [LARGE_PRIME - 3]]
    repeated = scipy.sparse.coo_array((np.int8([100, 100]), ([0, 0], [0, 0])))
    assert dense(mh.Module([[0]], [[1]], repeated, 7).matrix).tolist() == [[200 % 7]]


def test_the_zero_module_fits_beside_any():
    zero, X = mh.Module([], [], []), mh.Module([[0, 0, 0]], [], [])
    assert (mh.hom(zero, X).dim, mh.hom(X, zero).dim, zero.thickness()) == (0, 0, 0)
    assert mh.direct_sum(zero, X) == X


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 0]], [[0, 1]], [[1]]), r"relation 0 at \(0, 1\) involves generator 0"),
        (([[0, 0]], [[1, 1], [2, 2]], [[1], [1]]), r"shape \(1, 2\).*transpose"),
        (([[0, 0]], [[1, 1, 1]], [[1]]), r"relations must have shape \(n, 2\)"),
        (([[0, np.nan]], [], []), r"generators\[0\]\[1\] is NaN"),
        (([[0, 0]], [[1, 1]], [[np.nan]]), "NaN"),
        (([[0, 0]], [[1, 1]], [[0.5]]), "integers"),
        (([[0, 0], [1]], [], []), "rectangular"),
        (([["a", "b"]], [], []), "real numbers"),
        ((None, [], []), "generators"),
        (([[2**53 + 1]], [], []), "rounds"),
        (([[np.inf, 0]], [], []), "never born"),
        *[(([[0]], [], [], p), "prime") for p in (4, 1, 0, -3, 2.5, "2", 2**31 + 11)],
    ],
)
def test_bad_presentations(arguments, message):
    with pytest.raises(ValueError, match=message):
        mh.Module(*arguments)


def test_bad_calls():
    X, Y = paper_pair()
    for call, message in [
        (lambda: mh.hom(X, paper_pair(2)[1]), "F_3 and F_2"),
        (lambda: mh.hom(X, mh.Module([[0]], [], [], 3)), "parameters, 2 and 1"),
        (lambda: mh.hom(X, "file.scc"), "Y must be a Module"),
        (lambda: mh.hom(X, Y, algorithm="B"), "algorithm must be one of"),
        (lambda: mh.hom(X, Y, max_memory="1GB"), "max_memory"),
        (lambda: X.shift([1, 2, 3]), "2 numbers"),
        (lambda: X.shift(np.inf), "finite"),
        (lambda: X.rank([1, 0], [0, 1]), "at or below"),
        (lambda: X.dim_at([[1, 2, 3]]), r"\(n, 2\)"),
        (lambda: X.restrict([[1, 0], [0]]), "ascending"),
        (lambda: mh.Morphism(Y, X, [[1, 0]]), "not graded"),
        (lambda: mh.Morphism(X, X.shift([0, 0]).shift([0, 1]).shift([0, -2]), [[1]]), "not graded"),
        (lambda: mh.Morphism(X, mh.Module([[0, 0]], [], [], 3), [[1]]), "not a homomorphism"),
        (lambda: mh.hom(X, Y)[0] @ mh.hom(X, Y)[0], "g after f"),
        (lambda: mh.hom(X, Y)[0] + mh.end(X)[0], "same source"),
        (lambda: mh.hom(X, Y).element([1, 1]), "1 integers"),
        (lambda: mh.hom(X, Y).coordinates(mh.end(X)[0]), "source and target"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@given(seeds, parameters)
def test_restriction_agrees_on_the_grid(rng, d):
    X, grid = random_module(rng, d, 3, side=6), [[0.5, 2, 4]] * d
    coarse, points = X.restrict(grid), [tuple(grid[0][i] for i in a) for a in brute.box([3] * d)]
    assert np.isin(coarse.generators, grid[0]).all()
    assert [coarse.rank(points[0], b) for b in points] == [X.rank(points[0], b) for b in points]
    assert np.array_equal(coarse.dim_at(points), X.dim_at(points))
