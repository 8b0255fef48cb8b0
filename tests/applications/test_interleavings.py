import json
import pickle
import sys
from itertools import product

import gudhi
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse import identity
from support import (
    LARGE_PRIME,
    ROOT,
    noisy_ring,
    parameters,
    random_module,
    scrambled,
    seeds,
    small_primes,
    tangled_module,
)
from thresholds import as_if_large

import multipers_hom as mh
from multipers_hom.applications.interleavings import decision, maps, schedule, search, stages

CASES = json.loads((ROOT / "tests/data/interleavings.json").read_text())
PAIRS = {
    "resampled_h1": 589,
    "jittered_h1": 120,
    "thinned_h1": 155,
    "jittered_h0": 176,
    "image_h0": 309,
    "image_h1": 327,
}
few = settings(max_examples=settings().max_examples // 3)


def stored(name):
    return [mh.read(ROOT / f"tests/data/pairs/{name}_{side}.scc.gz") for side in "ab"]


def case_pair(case):
    d = len((case["X"]["gens"] + case["Y"]["gens"])[0])
    return [
        mh.Module(
            *(np.reshape(m[key], (-1, d)) for key in ("gens", "rels")), m["matrix"], case["p"]
        )
        for m in (case["X"], case["Y"])
    ]


def interleave(X, Y, f, g, eps):
    """By the definition, with the checks of the constructor."""
    f, g = mh.Morphism(X, Y.shift(eps), f.matrix), mh.Morphism(Y, X.shift(eps), g.matrix)
    return all(
        second.shift(eps) @ first
        == mh.Morphism(M, M.shift(2 * eps), identity(M.num_generators, int))
        for M, first, second in ((X, f, g), (Y, g, f))
    )


def distance(X, Y, direction=1):
    found = mh.interleaving_distance(X, Y, direction)
    if float(found) < np.inf:
        assert interleave(X, Y, *found.maps, found.upper * found.direction)
    else:
        assert found.maps is None
    return float(found)


def bounded(rng, d, p):
    """A random module that is zero from 6 on, so that distances are finite."""
    X = tangled_module(rng, (5, 5), p) if d == 2 and rng.integers(2) else random_module(rng, d, p)
    n = X.num_generators
    ends = [np.maximum(X.generators, 6 * axis) for axis in np.eye(d)]
    matrix = np.hstack([X.matrix.toarray(), *[np.eye(n, dtype=int)] * d])
    return mh.Module(X.generators, np.vstack([X.relations, *ends]), matrix, p)


def test_stored_cases():
    for case in CASES:
        X, Y = case_pair(case)
        expected = np.inf if case["distance"] is None else case["distance"]
        assert distance(X, Y) == expected
        if 0 < expected < np.inf:
            assert mh.interleaving(X, Y, np.nextafter(expected, 0)) is None
            assert interleave(X, Y, *mh.interleaving(X, Y, expected), expected)


@pytest.mark.parametrize("name", PAIRS)
def test_stored_pairs(name):
    assert distance(*stored(name)) == PAIRS[name]


@pytest.mark.parametrize("name", ["jittered_h1", "image_h1"])
def test_the_schedule_for_large_pairs_and_the_least_budgets_change_no_answer(monkeypatch, name):
    monkeypatch.setattr(schedule, "_LARGE", 0)
    monkeypatch.setattr(decision, "_ROUNDS", 1)
    assert distance(*stored(name)) == PAIRS[name]


def test_stages_and_transposes_change_no_stored_answer():
    with as_if_large(threads=1):
        for case in CASES[::3]:
            expected = np.inf if case["distance"] is None else case["distance"]
            assert distance(*case_pair(case)) == expected


@pytest.mark.parametrize("name", ["jittered_h1", "image_h0", "image_h1"])
def test_stages_transposes_and_clause_learning_on_stored_pairs(monkeypatch, name):
    monkeypatch.setattr(maps, "_WORTH_TRANSPOSING", 0)
    monkeypatch.setattr(stages, "_LARGE_SUMMAND", 2)
    monkeypatch.setattr(decision, "_STEPS", 0)
    assert distance(*stored(name)) == PAIRS[name]


@few
@given(seeds, small_primes, parameters)
def test_transposes_are_as_far_apart_as_the_modules(rng, p, d):
    def invertible(size):
        lower, upper = (np.tril(rng.integers(p, size=(size, size)), -1) for _ in "LU")
        matrix = (lower + np.eye(size, dtype=int)) @ (upper.T + np.eye(size, dtype=int))
        generators, relations = rng.integers(5, size=(2, size, d))
        return mh.Module(generators, relations + 4, matrix, p)

    X, Y = invertible(rng.integers(1, 4)), invertible(rng.integers(1, 4))
    v = rng.choice([0.5, 1, 2], d)
    expected = distance(X, Y, v)
    with as_if_large(threads=1):
        assert maps.DecomposedModules(X, Y, v).Z.matrix.row_grades.max(initial=-1) < 0
        assert distance(X, Y, v) == expected


def test_a_square_presentation_that_is_singular_is_not_transposed():
    X, Y = (mh.Module([[0, 0], [a, a]], [[4, 0], [0, 4]], [[1, 1], [0, 0]]) for a in (1, 4))
    with as_if_large(threads=1):
        assert distance(X, Y) == 3


def test_a_hard_time_does_not_hold_up_the_upper_bound(monkeypatch):
    X, Y = stored("image_h1")
    probes = []

    def undecided_at_first(equations, start, effort):
        probes.append((effort, equations.eps[0]))
        if effort == 1 and equations.eps[0] <= PAIRS["image_h1"]:
            return decision.Verdict()
        return decision.decide(equations, start, effort)

    monkeypatch.setattr(search, "decide", undecided_at_first)
    assert distance(X, Y) == PAIRS["image_h1"]
    above = [t for effort, t in probes if effort == 1 and t > PAIRS["image_h1"]]
    assert min(above) < 1.1 * PAIRS["image_h1"]
    assert probes[-1][0] > 1


@given(seeds, small_primes, parameters)
def test_decision_equals_enumeration(rng, p, d):
    X, Y = (random_module(rng, d, p, size=3) for _ in "XY")
    eps = rng.integers(4, size=d) / 2
    spaces = mh.hom(X, Y.shift(eps)), mh.hom(Y, X.shift(eps))
    if p ** sum(H.dim for H in spaces) <= 81:
        every = ([H.element(c) for c in product(range(p), repeat=H.dim)] for H in spaces)
        expected = any(interleave(X, Y, f, g, eps) for f, g in product(*every))
        assert (mh.interleaving(X, Y, eps) is not None) == expected


@few
@given(seeds)
def test_one_parameter_gives_the_bottleneck_distance(rng):
    diagrams = [np.sort(rng.integers(64, size=(rng.integers(1, 12), 2)) / 8) for _ in "XY"]
    X, Y = (
        scrambled(rng, mh.Module(bars[:, :1], bars[:, 1:], np.eye(len(bars)), LARGE_PRIME))
        for bars in diagrams
    )
    assert distance(X, Y) == pytest.approx(gudhi.bottleneck_distance(*diagrams, 0), abs=1e-12)


@few
@given(seeds, small_primes, parameters)
def test_it_is_a_metric_on_isomorphism_classes(rng, p, d):
    X, Y, Z = (bounded(rng, d, p) for _ in "XYZ")
    v = rng.choice([0.5, 1, 2], d)
    xy = distance(X, Y, v)
    assert xy == distance(scrambled(rng, Y), X, v) <= distance(X, Z, v) + distance(Z, Y, v)
    assert (xy == 0) == (mh.isomorphism(X, Y) is not None)
    assert distance(X, scrambled(rng, X), v) == 0


@few
@given(seeds, small_primes, parameters)
def test_shifts_and_prunings_stay_close(rng, p, d):
    X, v = bounded(rng, d, p), rng.random()
    assert distance(X, X.shift(v)) <= v
    assert distance(X, scrambled(rng, X.shift(0.75))) <= 0.75
    assert distance(X, mh.prune(X, 0.25)) <= max(2 * X.thickness() - 1, 0) * 0.25


@few
@given(seeds, small_primes)
def test_images_are_stable(rng, p):
    first = rng.random((6, 7, 2))
    second, degree = first + rng.normal(0, 0.03, first.shape), int(rng.integers(2))
    X, Y = (mh.from_image(image, degree, p) for image in (first, second))
    assert distance(X, Y) <= np.nextafter(abs(first - second).max(), 1)


@pytest.mark.parametrize("p", [3, 101, LARGE_PRIME])
def test_clouds_over_other_fields(p):
    rng = np.random.default_rng(0)
    clouds = noisy_ring(rng, 150), noisy_ring(rng, 150)
    X, Y = (mh.from_points(cloud, 1, "delaunay", p=p) for cloud in clouds)
    t = distance(X, Y)
    assert t > 0
    assert mh.interleaving(X, Y, np.nextafter(t, 0)) is None


def test_zero_modules_infinities_and_flat_directions():
    zero, free = mh.Module(np.empty((0, 2)), [], []), mh.Module([[0, 0]], [], [])
    box = mh.Module([[0, 0]], [[4, 0], [0, 10]], [[1, 1]])
    assert [distance(zero, X) for X in (zero, box, free)] == [0, 2, np.inf]
    assert [distance(box, zero, v) for v in ([0, 1], [1, 5], [0.5, 0])] == [5, 1, 4]
    assert [distance(free, mh.Module([[3, 0]], [], []), v) for v in np.eye(2)] == [3, np.inf]
    left = [mh.Module([[-np.inf, y]], [], []) for y in (0, 2)]
    assert (distance(*left), distance(left[0], free)) == (2, np.inf)
    assert distance(mh.Module([[0]], [[0.1]], [[1]]), mh.Module([[0]], [[1.1]], [[1]])) == 0.55
    with pytest.raises(ValueError, match="direction"):
        mh.interleaving_distance(box, box, [0, 0])
    with pytest.raises(ValueError, match=r"F_3|field"):
        mh.interleaving_distance(box, mh.Module([[0, 0]], [], [], 3))


def test_matches_join_the_summands_that_correspond():
    def bars(*ends):
        return mh.direct_sum(*(mh.Module([[a]], [[b]], [[1]]) for a, b in ends))

    X, Y = bars((0, 10), (20, 50), (70, 71)), bars((21, 50), (90, 91), (0, 9))
    found = pickle.loads(pickle.dumps(mh.interleaving_distance(X, Y)))
    first, second = mh.decompose(X), mh.decompose(Y)
    table = [
        (first[m.source].generators.item(), second[m.target].generators.item(), *m[2:])
        for m in found.matches()
    ]
    assert table == [(20, 21, True, True, 30, 29), (0, 0, True, True, 10, 9)]


def test_limits_give_bounds_or_errors_and_never_a_guess():
    X, Y = stored("jittered_h0")
    for seconds in 0, 0.05, 0.2:
        found = mh.interleaving_distance(X, Y, time_limit=seconds)
        assert found.lower <= PAIRS["jittered_h0"] <= found.upper
        assert found.maps is None or interleave(X, Y, *found.maps, found.upper)
    with pytest.raises(ValueError, match="not known"):
        float(mh.interleaving_distance(X, Y, time_limit=0))
    with pytest.raises(mh.TimeLimitError):
        mh.interleaving(X, Y, 176, time_limit=0)
    with pytest.raises(mh.TooLargeError):
        mh.interleaving_distance(X, Y, max_memory=1e5)
    for name, bad in ("direction", -1), ("time_limit", -1), ("n_jobs", "all"):
        with pytest.raises(ValueError, match=name):
            mh.pairwise_interleaving_distance([X], **{name: bad})


def test_progress_shows_the_bounds(capsys, monkeypatch):
    monkeypatch.setattr(sys.modules["multipers_hom.runtime.progress"], "_QUIET_SECONDS", 0)
    mh.interleaving_distance(*stored("thinned_h1"), progress=True)
    assert "from " in capsys.readouterr().err


def test_pairwise():
    rng = np.random.default_rng(1)
    modules = [bounded(rng, 2, 3) for _ in range(4)]
    expected = [[distance(X, Y) for Y in modules] for X in modules]
    found = pickle.loads(pickle.dumps(mh.pairwise_interleaving_distance(modules, n_jobs=2)))
    assert found.tolist() == found.lower.tolist() == expected
    assert found.is_exact.all()
    assert mh.pairwise_interleaving_distance(modules[:1], modules).tolist() == expected[:1]
    with pytest.warns(UserWarning, match="1 of 1 distances"):
        late = mh.pairwise_interleaving_distance(stored("image_h1"), time_limit=0)
    assert late.is_exact.tolist() == [[True, False], [False, True]]
    assert late.lower[0, 1] <= PAIRS["image_h1"] <= late[0, 1]
