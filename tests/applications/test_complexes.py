import brute
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    dense,
    primes,
    random_map,
    random_module,
    scrambled,
    seeds,
    shared_json,
    tangled_module,
    worked_module,
)
from thresholds import as_if_large, several_blocks

import multipers_hom as mh
from multipers_hom.applications.complexes import FAMILIES
from multipers_hom.applications.complexes.families import known_count, members
from multipers_hom.applications.complexes.interval_family import interval_family

families = st.sampled_from(FAMILIES)


def by_points(betti):
    return {(i, interval.points): count for (i, interval), count in betti.items()}


def grid_of(shape):
    return [list(range(side)) for side in shape]


@pytest.mark.parametrize("family", FAMILIES)
def test_worked_examples(family):
    for case in shared_json("worked_examples.json")["relative_betti"]:
        expected = {}
        for entry in case[family]:
            rows = entry["picture"].split("/")[::-1]
            points = {(x, y) for y, row in enumerate(rows) for x, c in enumerate(row) if c == "1"}
            expected[entry["degree"], frozenset(points)] = entry["mult"]
        for p in case["primes"]:
            X = worked_module(case["module"], p)
            assert by_points(mh.relative_betti(X, grid_of(case["grid"]), family)) == expected


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("shape", [(4,), (4, 3), (2, 2, 2)])
def test_families_are_complete(shape, family):
    points = brute.box(shape)
    listed = [frozenset(points[i] for i in row.nonzero()[0]) for row in members(shape, family)]
    assert set(listed) == set(brute.family(shape, family))
    assert len(set(listed)) == len(listed) == (known_count(shape, family) or len(listed))


@settings(max_examples=30)
@given(seeds, st.sampled_from([(3, 2), (4, 2), (3, 3), (2, 2, 2)]), primes, families)
def test_against_a_direct_resolution(rng, shape, p, family):
    X = (
        tangled_module(rng, shape, p)
        if len(shape) == 2
        else random_module(rng, 3, p, 4, 3).shift(1)
    )
    expected = brute.relative_betti(X, shape, family)
    assert by_points(mh.relative_betti(X, grid_of(shape), family)) == expected


def test_a_resolution_of_length_two():
    X, grid = mh.Module([[0, 0], [1, 0]], [[2, 1], [3, 0]], [[0, 1], [1, -1]], 3), grid_of((4, 2))
    betti = mh.relative_betti(X, grid)
    assert by_points(betti) == brute.relative_betti(X, (4, 2), "intervals")
    assert [i for i, _ in betti] == [0, 0, 0, 0, 1, 1, 1, 2]
    for points in brute.family((4, 2), "intervals"):
        interval = mh.Interval.from_points(points, grid)
        homology = mh.hom_complex(mh.koszul_coresolution(interval), X).homology()
        assert homology == [betti.get((i, interval), 0) for i in range(len(homology))]
        chosen = mh.relative_betti(X, grid, intervals=[interval])
        assert chosen == {key: count for key, count in betti.items() if key[1] == interval}


@settings(max_examples=25)
@given(seeds, primes, families)
def test_euler_identities_and_own_grids(rng, p, family):
    shape = (4, 4)
    X = scrambled(rng, mh.direct_sum(tangled_module(rng, shape, p, 4), random_module(rng, 2, p)))
    betti = mh.relative_betti(X, grid_of(shape), family)
    for a in brute.box(shape):
        for b in brute.box(shape) if family in ("intervals", "hooks", "single_source") else [a]:
            if brute.leq(a, b):
                signed = [(-1) ** i * n for (i, J), n in betti.items() if {a, b} <= J.points]
                assert sum(signed) == X.rank(a, b)
    own = [np.unique(axis) for axis in np.vstack([X.generators, X.relations]).T]
    assert by_points(mh.relative_betti(X, family=family)) == by_points(
        mh.relative_betti(X, own, family)
    )
    first = dict(list(betti.items())[:1])
    chosen = mh.relative_betti(X, grid_of(shape), family, intervals=[J for _, J in first])
    assert first.items() <= chosen.items() <= betti.items()


def test_coresolutions_are_minimal():
    interval_family.cache_clear()
    corner = mh.Interval.from_points([(0, 4)], grid_of((5, 5)))
    assert [len(term) for term in mh.koszul_coresolution(corner).intervals] == [1, 1, 1]
    middle = mh.Interval.from_points([(0, 1), (1, 1), (1, 0), (2, 0)], grid_of((3, 2)))
    assert [len(term) for term in mh.koszul_coresolution(middle).intervals] == [1, 3, 3, 1]
    for points in brute.family((3, 3), "intervals"):
        K = mh.koszul_coresolution(mh.Interval.from_points(points, grid_of((3, 3))), p=3)
        assert len(K) <= 5 and max(map(len, K.intervals)) <= 6


def test_only_intervals_inside_the_support_count():
    X = mh.Module([[0, 1], [1, 0]], [[2, 1], [0, 2], [3, 0]], [[1, 1, 0], [1, 0, 1]])
    X = mh.truncate(X, [2, 1])
    assert mh.relative_betti(X, grid_of((10, 10))) == mh.relative_betti(X, grid_of((4, 3)))


@given(seeds, primes)
def test_hom_complex_of_any_complex(rng, p):
    A, B, X = (random_module(rng, 2, p).shift(i) for i in range(3))
    f = random_map(rng, A, B)
    K = [f.kernel(), f, f.cokernel()]
    C = mh.hom_complex(K, X)
    differentials = list(map(dense, C.differentials))
    for i, g in enumerate(K):
        for j, h in enumerate(C.spaces[i + 1]):
            assert C.spaces[i].element(differentials[i][:, j]) == h @ g
    ranks = [0, *(brute.rank(matrix, p) for matrix in differentials), 0]
    assert C.homology() == [H.dim - ranks[i] - ranks[i + 1] for i, H in enumerate(C.spaces)]
    assert C.homology()[2:] == [0, 0]  # Hom is left exact


def test_refusals():
    X = mh.Module([[0, 0]], [], [])
    one, bent = mh.Morphism.identity(X), mh.Interval([[0, 1], [1, 0]])
    with pytest.raises(mh.TooLargeError, match=r"1,497,925,315 .*coarser grid.*hooks"):
        mh.relative_betti(X, grid_of((10, 10)))
    for call, message in [
        (lambda: mh.relative_betti(mh.Module([[0] * 3], [], []), grid_of((5, 5, 5))), "coarser"),
        (lambda: mh.hom_complex([one, one], X), "not a complex"),
        (lambda: mh.hom_complex([one, mh.Morphism.identity(X.shift(1))], X), "does not start"),
        (lambda: mh.koszul_coresolution(bent, "hooks"), "not in the family"),
        (lambda: mh.relative_betti(X, grid_of((2, 2)), "hooks", intervals=[bent]), "not in the"),
        (lambda: mh.relative_betti(X, [[0, 2], [0, 2]], intervals=[bent]), "not a point of"),
        (lambda: mh.relative_betti(X, family="hooks", intervals=[bent]), "not in the"),
        (lambda: mh.relative_betti(X, intervals=[mh.Interval([[0]])]), "2 parameters"),
        (lambda: mh.relative_betti(X, family="boxes"), "family must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_coresolution_without_a_grid_sees_all_of_the_module():
    def square(side):
        return mh.Interval([[0, 0]], [[side, 0], [0, side]])

    K = mh.koszul_coresolution(square(2))
    for side, total in (1, 0), (2, 1), (3, 0):
        assert sum(mh.hom_complex(K, square(side).module(3)).homology()) == total


@given(seeds, primes)
def test_hooks_by_summand(rng, p):
    X, grid = scrambled(rng, several_blocks(rng, 2, p)), [np.arange(4)] * 2
    points = list(np.ndindex(4, 4))
    hooks = [mh.Interval([a], []) for a in points]
    hooks += [mh.Interval([a], [b]) for a in points for b in points if a < b and a[1] <= b[1]]
    with as_if_large():
        found = mh.relative_betti(X, grid, "hooks")
    assert found == mh.relative_betti(X, grid, "hooks", intervals=hooks)


def test_the_limit_on_hooks_holds_for_each_summand():
    def staircase(size, start):
        steps = np.arange(size)
        return mh.Interval(start + np.c_[steps, steps[::-1]]).module()

    grid = grid_of((500, 500))
    small = [staircase(3, start) for start in range(0, 490, 10)]
    betti = mh.relative_betti(mh.direct_sum(*small), grid, "hooks")
    assert np.bincount([degree for degree, _ in betti]).tolist() == [3 * 49, 2 * 49]
    large = staircase(100, 0)
    with pytest.raises(mh.TooLargeError, match=r"own 100 x 100 grid.*coarser grid.*signed_barcode"):
        mh.relative_betti(large, grid, "hooks")
    assert len(mh.relative_betti(large, [[0, 99], [0, 99]], "hooks")) == 3
    assert len(mh.signed_barcode(large)) == 199
