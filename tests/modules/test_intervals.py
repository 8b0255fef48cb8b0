import pickle

import brute
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import parameters, primes, random_module, scrambled, seeds

import multipers_hom as mh

FAMILIES = {shape: brute.family(shape, "intervals") for shape in [(5,), (4, 3), (2, 2, 3)]}


@given(seeds, st.sampled_from(list(FAMILIES)), primes)
def test_hom_between_intervals(rng, shape, p):
    points, grid = brute.box(shape), list(map(range, shape))
    for _ in range(8):
        sets = [FAMILIES[shape][i] for i in rng.integers(len(FAMILIES[shape]), size=2)]
        intervals = [mh.Interval.from_points(members, grid) for members in sets]
        spare = mh.Module([points[3]], [points[3]], [[1]], p)  # so that neither is minimal
        X, Y = (scrambled(rng, mh.direct_sum(I.module(p), spare)) for I in intervals)  # noqa: E741
        assert X.dim_at(points).tolist() == [a in sets[0] for a in points]
        assert intervals[0].points == sets[0] == {a for a in points if a in intervals[0]}
        assert (
            mh.Interval.from_module(X) == intervals[0] == pickle.loads(pickle.dumps(intervals[0]))
        )
        H = mh.hom(X, Y, "interval")
        assert H.dim == mh.hom_dim(X, Y, "exact") == mh.hom_dim(X, Y, "interval")
        assert all(not mh.Morphism(X, Y, f.matrix).is_zero() for f in H)


def test_one_map_per_component():
    steps = np.arange(50)
    upset = mh.Interval(np.column_stack([steps, -steps]))
    downset = mh.Interval([[-99, -99]], np.column_stack([steps + 0.5, 0.5 - steps]))
    band = mh.Interval([[-99, -99]], [[50, -99], [-99, 1], *np.column_stack([steps + 1, -steps])])
    assert mh.hom(upset.module(3), band.module(3), "interval").dim == 50
    assert mh.hom(upset.module(3), downset.module(3), "interval").dim == 1


@given(seeds, parameters.filter(lambda d: d < 3), primes)
def test_in_the_plane_intervals_are_the_thin_indecomposables(rng, d, p):
    X = random_module(rng, d, p, size=3)
    assert X.is_interval() == (X.thickness() == 1 and len(mh.decompose(X)) == 1)


def test_a_thin_indecomposable_with_a_twist_is_no_interval():
    births, tops = np.eye(3), 2 * np.eye(3)
    relations = [*(1 - np.eye(3)), *tops]
    for twist, expected in (1, True), (2, False):
        matrix = np.hstack([[[0, twist, 1], [1, 0, -1], [-1, -1, 0]], np.eye(3)])
        X = mh.Module(births, relations, matrix, 5)
        X = mh.Module(
            X.generators, [*X.relations, [1, 1, 1]], np.c_[X.matrix.toarray(), [1, 0, 0]], 5
        )
        assert (X.thickness(), len(mh.decompose(X)), X.is_interval()) == (1, 1, expected)


def test_corners_are_made_canonical():
    assert mh.Interval([[0, 0], [1, 1]], [[-5, 2], [3, 3]]) == mh.Interval([[0, 0]], [[0, 2]])


def test_what_is_not_an_interval():
    grid, free = [[0, 1, 2]] * 2, mh.Module([[0, 0], [1, 1]], [], [])
    for call, message in [
        (lambda: mh.Interval([[0, 1], [1, 0]], [[1, 1]]), "not connected"),
        (lambda: mh.Interval([[0, 0]], [[0, 0]]), "empty"),
        (lambda: mh.Interval([]), "at least one birth"),
        (lambda: mh.Interval.from_points([(0, 0), (2, 0)], grid), "not convex"),
        (lambda: mh.Interval.from_points([(0, 3)], grid), "within the shape"),
        (lambda: mh.end(free, "interval"), "X is not one"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
