"""Shifts round, and every map that comes out must pass the constructor's checks all the same."""

import numpy as np
import pytest
from support import random_map, random_module

import multipers_hom as mh


def checked(f):
    fresh = [mh.Module(X.generators, X.relations, X.matrix, X.p) for X in (f.source, f.target)]
    mh.Morphism(*fresh, f.matrix)
    return f


def is_near(X, Y):
    return all(
        np.allclose(a, b, rtol=0, atol=1e-14)
        for a, b in [(X.generators, Y.generators), (X.relations, Y.relations)]
    )


def in_tenths(rng, d):
    X = random_module(rng, d, 3, side=6)
    return mh.Module(X.generators.reshape(-1, d) / 10, X.relations / 10, X.matrix, 3)


def test_the_maps_of_a_distance_compose():
    for birth, step in [(0.4, 0.1), *np.random.default_rng(0).random((20, 2))]:
        X = mh.Module([[birth]], [], [])
        R = mh.interleaving_distance(X, X.shift(step))
        f, g = R.maps
        assert checked(g.shift(R.upper) @ f).at(1).tolist() == [[1]]
        assert checked(f.shift(R.upper) @ g).at(1).tolist() == [[1]]


def test_a_map_is_shifted_back_into_its_homology():
    for low, high in [(-0.8, -0.3), *np.sort(np.random.default_rng(0).normal(size=(30, 2)))]:
        K = mh.Filtration.from_image([[low]])
        L = mh.Filtration.from_image([[high]])
        v = mh.least_shift(K, L)
        f = mh.induced_map(K, L, degree=0, shift=v)
        (cycle,) = L.homology(0).cycles(checked(f.shift(-v)))
        assert cycle.cells.tolist() == [[0]] and high <= cycle.grade[0] < high + 1e-15
        assert f.shift(-v).shift(v) == f


@pytest.mark.parametrize("d", [1, 2, 3])
def test_shifts_sums_and_products_are_morphisms_between_nearly_the_shifted_modules(d):
    rng = np.random.default_rng(d)
    moved = 0
    for _ in range(60):
        X = in_tenths(rng, d)
        u, v, w = rng.integers(4, size=(3, d)) / 10
        Y = in_tenths(rng, d).shift(rng.integers(3) / 10)
        f = random_map(rng, X, Y.shift(u))
        other = random_map(rng, X, Y.shift(u))
        g = random_map(rng, Y, X.shift(v))
        for step in w, -u:
            shifted = checked(f.shift(step))
            assert is_near(shifted.source, X.shift(step))
            assert is_near(shifted.target, f.target.shift(step))
            assert checked(shifted + other.shift(step)) == (f + other).shift(step)
            assert shifted.shift(-step) == f
            moved += (shifted.source, shifted.target) != (X.shift(step), f.target.shift(step))
        there_and_back = checked(g.shift(u) @ f)
        assert there_and_back.source == X or there_and_back.target == X
        assert is_near(there_and_back.target, X.shift(u + v))
        assert not ((g.matrix @ f.matrix - there_and_back.matrix).toarray() % 3).any()
        assert is_near(checked(f.shift(u + v) @ there_and_back).target, Y.shift(2 * u + v))
        checked(g.shift(u).shift(w) @ f.shift(w))
    assert moved


def test_a_middle_module_may_differ_by_rounding_and_by_no_more():
    X = mh.Module([[0.0]], [[1.0]], [[1]])
    first = mh.Morphism.identity(X.shift(0.3))
    second = mh.Morphism.identity(X.shift(0.1).shift(0.2))
    assert first.source != second.source
    for product in first @ second, second @ first:
        assert checked(product).at(0).tolist() == [[1]]
    with pytest.raises(ValueError, match="is not the source of g"):
        mh.Morphism.identity(X.shift(0.3 + 1e-14)) @ first
