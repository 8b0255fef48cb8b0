"""Signed barcodes and generalised ranks, against dense linear algebra at every grid point."""

import pickle
from collections import Counter
from itertools import product

import brute
import numpy as np
import pytest
from advice import advice, follow
from hypothesis import given
from hypothesis import strategies as st
from support import (
    ANNULUS,
    below,
    noisy_ring,
    paper_pair,
    primes,
    random_module,
    scrambled,
    seeds,
    small_primes,
)
from thresholds import as_if_large, several_blocks

import multipers_hom as mh

KINDS = "hooks", "rectangles"
SIDES = {1: 8, 2: 6, 3: 3, 4: 2}
dimensions = st.sampled_from([1, 2, 2, 2, 3, 3, 4])


def glued_module(rng, d, p, size, side):
    """Generators that are seldom comparable, and relations a little above a few of them."""
    generators = rng.integers(side, size=(size, d))
    heights = side - 1 - generators[:, 0] + rng.integers(-1, 2, size)
    generators[:, -1] = heights.clip(0, side - 1)
    chosen = rng.integers(size, size=(size + rng.integers(size), 3))
    relations = generators[chosen[:, :2]].max(axis=1) + rng.integers(2, size=(len(chosen), d))
    allowed = below(generators, relations)
    matrix = rng.integers(1, p, size=allowed.shape) * allowed * (rng.random(allowed.shape) < 0.6)
    return mh.Module(generators, relations, matrix, p)


def some_module(rng, d, p):
    if rng.random() < 0.3:
        return random_module(rng, d, p, size=6, side=SIDES[d])
    return glued_module(rng, d, p, rng.integers(2, 8), SIDES[d])


def rank_of_bars(S, s, t):
    """From the definitions of a hook and a rectangle."""
    is_alive = ~(S.deaths <= t).all(axis=1) if S.kind == "hooks" else (S.deaths > t).all(axis=1)
    return S.multiplicities[(S.births <= s).all(axis=1) & is_alive].sum()


def as_counter(S):
    ends = zip(map(tuple, S.births.tolist()), map(tuple, S.deaths.tolist()), strict=True)
    return dict(zip(ends, S.multiplicities.tolist(), strict=True))


def check_form(S):
    assert len(as_counter(S)) == len(S) and S.multiplicities.all()
    assert list(as_counter(S)) == sorted(as_counter(S))
    if S.kind == "hooks":
        assert (S.births <= S.deaths).all() and (S.births < S.deaths).any(axis=1).all()
        assert np.array_equal(np.isposinf(S.deaths).any(axis=1), np.isposinf(S.deaths).all(axis=1))
    else:
        assert (S.births < S.deaths).all()


@given(seeds, dimensions, primes)
def test_bars_give_every_rank(rng, d, p):
    X = some_module(rng, d, p)
    points = brute.box((SIDES[d] + 1,) * d)
    pointwise = brute.Pointwise(X, points)
    barcodes = [mh.signed_barcode(X, kind) for kind in KINDS]
    for S in barcodes:
        check_form(S)
    for s, t in product(points, repeat=2):
        if brute.leq(s, t) and rng.random() < 0.3:
            rank = brute.rank(pointwise.map(s, t), p)
            assert [rank_of_bars(S, s, t) for S in barcodes] == [rank, rank]


@pytest.mark.parametrize(("d", "p", "size"), [(2, 2, 150), (2, 5, 80), (3, 3, 30), (4, 3, 10)])
def test_a_large_tangled_block(d, p, size):
    rng = np.random.default_rng(d)
    X = glued_module(rng, d, p, size, side=size)
    barcodes = [mh.signed_barcode(X, kind) for kind in KINDS]
    ranks = []
    for _ in range(100):
        s = X.generators[rng.integers(size, size=2)].max(axis=0)
        t = np.maximum(s, X.relations[rng.integers(size)] - rng.integers(2, size=d))
        ranks.append(X.rank(s, t))
        assert [S.rank(s, t) for S in barcodes] == [ranks[-1]] * 2
    assert max(ranks) > 1


@pytest.mark.parametrize("degree", [0, 1])
def test_homology_at_its_own_grades(degree):
    rng = np.random.default_rng(1)
    X = mh.from_points(noisy_ring(rng, 200), degree, "delaunay", p=3)
    barcodes = [mh.signed_barcode(X, kind) for kind in KINDS]
    grades = np.vstack([X.generators, X.relations])
    for _ in range(100):
        s = X.generators[rng.integers(X.num_generators)]
        t = np.maximum(s, grades[rng.integers(len(grades), size=2), [0, 1]])
        assert [rank_of_bars(S, s, t) for S in barcodes] == [X.rank(s, t)] * 2


@given(seeds, dimensions, primes)
def test_bars_depend_neither_on_the_basis_nor_on_the_route(rng, d, p):
    X = several_blocks(rng, d, p)
    S = mh.signed_barcode(X)
    with as_if_large():
        assert mh.signed_barcode(scrambled(rng, X)) == S


@given(seeds, st.sampled_from([1, 2, 2, 3]), small_primes)
def test_hooks_on_a_grid_are_the_alternating_sum_of_betti_numbers(rng, d, p):
    X = some_module(rng, d, p)
    grid = [np.unique(rng.integers(-1, 2 * SIDES[d], size=4) / 2) for _ in range(d)]
    expected = Counter()
    for (degree, J), count in mh.relative_betti(X, grid, "hooks").items():
        death = J.deaths[0].tolist() if len(J.deaths) else [np.inf] * d
        expected[tuple(J.births[0].tolist()), tuple(death)] += (-1) ** degree * count
    assert as_counter(mh.signed_barcode(X, grid=grid)) == {k: m for k, m in expected.items() if m}
    for kind in KINDS:
        assert mh.signed_barcode(X, kind, grid) == mh.signed_barcode(X.restrict(grid), kind)


def test_the_annulus_has_its_known_number_of_hooks():
    assert len(mh.signed_barcode(mh.read(ANNULUS))) == 9058


def test_many_coordinates_on_many_axes():
    """Too many to number the possible hooks in 64 bits."""
    births, lengths = np.random.default_rng(0).random((2, 300, 4))
    S = mh.signed_barcode(mh.Module(births, births + lengths, np.eye(300, dtype=int)))
    order = births[:, 0].argsort()
    assert np.array_equal(S.to_multipers()[0], np.hstack([births, births + lengths])[order])


def test_generalized_ranks_see_more_than_the_bars():
    def upset(*births):
        return mh.Interval(births).module()

    a = [0, 2]
    c = [2, 0]
    first = mh.direct_sum(upset(a, c), upset([2, 2]))
    second = mh.direct_sum(upset(a), upset(c))
    assert mh.signed_barcode(first) == mh.signed_barcode(second)
    assert [mh.generalized_rank(X, mh.Interval([a, c])) for X in (first, second)] == [1, 0]


def test_infinite_grades_and_zero_modules():
    inf = np.inf
    X = mh.Module([[-inf, 0], [0, -inf]], [[0, 0], [-inf, 3], [inf, 1]], [[1, 1, 1], [1, 0, 0]])
    for kind in KINDS:
        S = mh.signed_barcode(X, kind)
        check_form(S)
        for s, t in product(product([-inf, -1, 0, 3, inf], repeat=2), repeat=2):
            assert not brute.leq(s, t) or S.rank(s, t) == X.rank(s, t)
        assert not np.isnan(S.lifetimes([1, 0])).any()
        for zero in mh.Module([], [], []), mh.Module([[1, 1]], [[1, 1]], [[1]]):
            assert mh.signed_barcode(zero, kind).deaths.shape == (0, 2)
            assert mh.generalized_rank(zero, mh.Interval([[1, 1]])) == 0
        assert len(mh.signed_barcode(paper_pair()[0], kind, [[0], [0]])) == 0
    assert mh.generalized_rank(X, mh.Interval([[-inf, 0], [0, -inf]], [[-inf, 3]])) == 1
    assert mh.generalized_rank(X, mh.Interval([[-inf, 0], [0, -inf]])) == 0
    assert mh.generalized_rank(X, []).shape == (0,)


def test_a_barcode_is_a_value():
    X = paper_pair()[1].with_parameter_names(["r", "f"])
    S = mh.signed_barcode(X)
    copy = pickle.loads(pickle.dumps(S))
    assert (copy, hash(copy), copy.parameter_names) == (S, hash(S), ("r", "f"))
    assert mh.signed_barcode(X, "rectangles") != S
    assert not copy.births.flags.writeable
    assert "multiplicity" in S._repr_html_()


def limit_to_colimit(X, points):
    """The limit and the colimit from all covers of a finite connected set of grades."""
    p = X.p
    pointwise = brute.Pointwise(X, points)
    starts = np.cumsum([0, *pointwise.dims.values()])
    part = {a: slice(start, end) for a, start, end in zip(points, starts, starts[1:], strict=False)}
    equations = [brute.zeros(0, starts[-1])]
    relations = [brute.zeros(starts[-1], 0)]
    for (a, b), arrow in pointwise.maps.items():
        equations.append(brute.zeros(len(arrow), starts[-1]))
        equations[-1][:, part[a]] = arrow
        equations[-1][:, part[b]] = -brute.eye(len(arrow))
        relations.append(brute.zeros(starts[-1], arrow.shape[1]))
        relations[-1][part[b]] = arrow
        relations[-1][part[a]] = -brute.eye(arrow.shape[1])
    images = brute.nullspace(np.vstack(equations), p)[0]
    images[part[points[0]].stop :] = 0
    return brute.rank(np.hstack([*relations, images]), p) - brute.rank(np.hstack(relations), p)


def random_intervals(rng, d, side, count):
    found = []
    while len(found) < count:
        births = rng.integers(side // 3, side, size=(rng.integers(1, 4), d))
        deaths = rng.integers(side // 2, side + 1, size=(rng.integers(4), d))
        try:
            found.append(mh.Interval(births, deaths))
        except ValueError:
            continue
    return found


@given(seeds, st.sampled_from([1, 2, 2, 2, 3]), small_primes)
def test_generalized_ranks_by_brute_force(rng, d, p):
    side = min(SIDES[d], 5)
    intervals = random_intervals(rng, d, side, 3)
    X = scrambled(rng, mh.direct_sum(some_module(rng, d, p), intervals[0].module(p)))
    box = brute.box((SIDES[d] + 1,) * d)
    expected = [limit_to_colimit(X, [a for a in box if a in J]) for J in intervals]
    assert expected[0] >= 1
    assert mh.generalized_rank(X, intervals).tolist() == expected
    assert mh.generalized_rank(X, intervals[1]) == expected[1]
    with as_if_large():
        assert mh.generalized_rank(X, iter(intervals)).tolist() == expected


def test_an_interval_ends_just_before_its_deaths():
    X = mh.Module([[0.1, 0.1]], [[0.7, 0.1]], [[1]])
    ends = 0.7, np.nextafter(0.7, 1)
    assert [mh.generalized_rank(X, mh.Interval([[0.1, 0.1]], [[x, 0.1]])) for x in ends] == [1, 0]


def test_refusals():
    X = paper_pair()[1]
    on_a_poset = mh.Poset.zigzag(">").module({0: 1}, {})
    for call, message in [
        (lambda: mh.signed_barcode(X, "hook"), "kind must be one of"),
        (lambda: mh.signed_barcode(X, grid=10), "grid must be 2 lists"),
        (lambda: mh.signed_barcode(on_a_poset), "finite poset"),
        (lambda: mh.signed_barcode(X).rank([1, 1], [0, 2]), "at or below"),
        (lambda: mh.generalized_rank(on_a_poset, []), "finite poset"),
        (lambda: mh.generalized_rank(X, [[0, 0], [1, 1]]), r"interval\[0\] must be an Interval"),
        (lambda: mh.generalized_rank(X, None), "interval must be an Interval"),
        (lambda: mh.generalized_rank(X, mh.Interval([[0]])), "1 parameter, but X has 2"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_advice():
    steps = np.arange(150)
    births = np.column_stack([steps, -steps, steps, steps, steps])
    wide = mh.Interval(births).module()
    coarse = [[0, 150]] * 5
    annulus = mh.read(ANNULUS)
    cases = [
        advice(
            lambda: mh.signed_barcode(wide),
            lambda: mh.signed_barcode(wide, grid=coarse).rank([0] * 5, [150] * 5) == 1,
        ),
        advice(
            lambda: mh.signed_barcode(annulus, max_memory=1e6),
            lambda: len(mh.signed_barcode(annulus, max_memory=1e9)) == 9058,
            lambda: len(mh.signed_barcode(annulus, grid=[[0.3], [0.2]], max_memory=1e6)) == 1,
        ),
    ]
    follow(cases, "applications/ranks")
