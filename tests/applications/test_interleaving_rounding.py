"""The last place of the distance and of its maps, against exact fractions."""

from fractions import Fraction
from math import inf, nextafter

import numpy as np
import pytest
from hypothesis import given
from scipy.sparse import csr_array, identity
from scipy.sparse.csgraph import maximum_bipartite_matching
from support import seeds
from test_interleavings import distance, few

import multipers_hom as mh
from multipers_hom.applications.interleavings import multiprecision
from multipers_hom.applications.interleavings.bar_matching import can_match
from multipers_hom.applications.interleavings.lines import _timeline


def free(*grade):
    return mh.Module([grade], [], [])


def is_rounded_up(found, exact):
    return nextafter(found, -inf) < exact <= found


def test_a_third_is_rounded_up():
    X = free(0)
    for Y in free(1), X.shift(1), X.shift(-1):
        assert distance(X, Y, 3) == nextafter(1 / 3, 1)
    assert mh.interleaving_distance(X, X.shift(1), 3, time_limit=0).upper > Fraction(1, 3)
    assert mh.pairwise_interleaving_distance([X, free(1)], direction=3)[0, 1] > Fraction(1, 3)
    with pytest.raises(ValueError, match="direction"):
        mh.interleaving_distance(X, free(1), 5e-324)


@few
@given(seeds)
def test_whole_grades_give_the_least_float_in_any_direction(rng):
    a, b = rng.integers(-50, 50, (2, 2)).tolist()
    v = (rng.integers(1, 100, 2) / 10).tolist()
    exact = max(abs(a[i] - b[i]) / Fraction(v[i]) for i in range(2))
    assert is_rounded_up(distance(free(*a), free(*b), v), exact)


@few
@given(seeds)
def test_any_grades_give_the_least_float_whose_shift_works(rng):
    birth, death = np.sort(rng.normal(size=2) * 10.0 ** rng.integers(-3, 3, 2)).tolist()
    v = float(rng.uniform(0.1, 10))
    X = mh.Module([[birth]], [[death]], [[1]])
    zero = mh.Module(np.empty((0, 1)), [], [])
    found = distance(X, zero, v)
    half = (Fraction(death) - Fraction(birth)) / 2
    assert found >= half / Fraction(v)
    assert is_rounded_up(found, half / Fraction(v)) or nextafter(found, 0) * v < half
    assert mh.interleaving(X, zero, found * v) is not None


def composites_are_structure_maps(f, g, eps):
    def structure_map(M):
        return mh.Morphism(M, M.shift(2 * eps), identity(M.num_generators, int))

    is_on_x = g.shift(eps) @ f == structure_map(f.source)
    return is_on_x and f.shift(eps) @ g == structure_map(g.source)


def test_the_maps_between_shifts_compose():
    X = free(0.4)
    found = mh.interleaving_distance(X, X.shift(0.1))
    assert found.upper == 0.4 - (0.4 - 0.1)
    assert composites_are_structure_maps(*found.maps, found.upper)


@few
@given(seeds)
def test_the_maps_of_any_shifted_modules_compose(rng):
    def box():
        corner = rng.integers(-9, 9, 2) / 10
        return mh.Module([corner], corner + np.diag(rng.integers(20, 30, 2) / 10), [[1, 1]])

    first = box()
    second = first if rng.integers(2) else box()
    X, Y = (M.shift(rng.integers(-5, 5) / 10) for M in (first, second))
    found = mh.interleaving_distance(X, Y, rng.choice([1, 3]))
    eps = found.upper * found.direction
    for f, g in found.maps, mh.interleaving(X, Y, eps):
        assert (f.source, g.source) == (X, Y)
        assert composites_are_structure_maps(f, g, eps)


@given(seeds)
def test_times_on_a_line_are_exact(rng):
    scales = rng.choice([1, 1, 1, 1e-17, 1e-310, 1e300], (20, 3))
    grades = rng.integers(-9, 9, (20, 3)) / 10 * scales
    direction = rng.choice([1, 0.1, 3, 1e-200], 3)
    timeline, ranks = _timeline(grades, grades[0], direction)
    exact = [
        max(
            (Fraction(a) - Fraction(start)) / Fraction(speed)
            for a, start, speed in zip(grade, grades[0], direction, strict=True)
        )
        for grade in grades
    ]
    for rank, time in zip(ranks, exact, strict=True):
        whole = time * timeline.units
        assert whole.denominator == 1
        assert timeline.keys[rank] == multiprecision.sort_keys(timeline.number(int(whole)))[0]
    assert ranks.argsort(kind="stable").tolist() == sorted(range(20), key=exact.__getitem__)


@given(seeds)
def test_matching_bars_agrees_with_scipy(rng):
    partners = rng.integers(8, size=(14, 2))
    partners = partners[partners[:, 0].argsort()]
    low = rng.integers(5, size=(rng.integers(4, 11), 2))
    high = low + rng.integers(3, 6, low.shape)
    fits = ((low[:, None] <= partners) & (partners < high[:, None])).all(axis=2)
    matched = maximum_bipartite_matching(csr_array(fits), "column")
    assert can_match(low, high, partners) == (matched >= 0).all()
