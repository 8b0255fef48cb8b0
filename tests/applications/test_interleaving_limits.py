"""What the distance gives when time or memory run out, and the advice that it gives then."""

import pickle
import sys
from copy import copy
from itertools import count

import joblib
import numpy as np
import pytest
from advice import advice, follow
from test_interleavings import PAIRS, interleave, stored

import multipers_hom as mh
from multipers_hom.applications.interleavings import maps
from multipers_hom.applications.interleavings.direct_sum import DirectSum
from multipers_hom.applications.interleavings.lines import LineBarcodes

LIMITS = sys.modules["multipers_hom.runtime.limits"]


def bar(end):
    return mh.Module([[0]], [[end]], [[1]])


def holds(found, X, Y, distance):
    """The bounds enclose the distance, and the maps prove the upper one."""
    if not found.lower <= distance <= found.upper:
        return False
    if found.upper == np.inf:
        return found.maps is None
    f, g = found.maps
    is_between = (f.source, f.target) == (X, Y.shift(found.upper))
    return is_between and interleave(X, Y, f, g, found.upper)


@pytest.mark.parametrize("seconds_per_look", [1, 1e-4])  # without and with time to check the maps
def test_time_may_run_out_at_any_look_at_the_clock(monkeypatch, seconds_per_look):
    X, Y = stored("image_h1")
    mh.interleaving_distance(X, Y)  # compiled first, since waiting looks at the clock too
    looks = count()
    monkeypatch.setattr(LIMITS, "working_time", lambda: next(looks) * seconds_per_look)
    mh.interleaving_distance(copy(X), copy(Y), time_limit=1e9)
    total = next(looks)
    seen = set()
    for allowed in np.linspace(0, total - 3, 12):
        start = next(looks)
        found = mh.interleaving_distance(copy(X), copy(Y), time_limit=allowed * seconds_per_look)
        assert (next(looks) - start - allowed) * seconds_per_look < max(1, 10 * seconds_per_look)
        assert holds(found, X, Y, PAIRS["image_h1"])
        seen.add((found.lower, found.upper))
    assert len(seen) >= 4


def test_a_line_keeps_no_python_object_per_grade_and_looks_at_the_clock(monkeypatch):
    def on_a_line(n):
        ends = np.sort(np.random.default_rng(0).random((n, 2)))
        X = mh.Module(ends[:, :1], ends[:, 1:], np.eye(n))
        halves = [mh.modules.internals.presentation(M) for M in (X, X.shift(0.01))]
        Z = DirectSum(halves, np.ones(2 * n, int), np.array([0.3]))
        before = sys.getallocatedblocks()
        line = LineBarcodes(Z, 0)
        return line, sys.getallocatedblocks() - before

    on_a_line(5)
    line, objects = on_a_line(1000)
    assert objects < 500
    assert line.rule_out(np.array([0.009]))
    assert not line.rule_out(np.array([0.011]))
    monkeypatch.setattr(LIMITS, "working_time", count().__next__)
    with pytest.raises(mh.TimeLimitError), LIMITS.time_limited(1):
        line.rule_out(np.array([0.011]))


def refusal(X, Y):
    with pytest.raises(mh.TooLargeError) as caught:
        mh.interleaving_distance(X, Y, max_memory=2e6)
    return caught.value


def test_a_refusal_carries_the_bounds_and_the_maps():
    X, Y = stored("jittered_h0")
    error = pickle.loads(pickle.dumps(refusal(X, Y)))
    assert 0 < error.result.lower < error.result.upper < np.inf
    assert f"from {error.result.lower!r} to {error.result.upper!r}" in str(error)
    assert holds(error.result, X, Y, PAIRS["jittered_h0"])
    assert error.result.matches()


@pytest.mark.parametrize("stage", ["decompose", "isomorphism", "Morphism"])
def test_memory_may_run_out_at_any_stage(monkeypatch, stage):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(maps, stage, exhausted)
    found = refusal(bar(4), bar(5)).result
    assert holds(found, bar(4), bar(5), 1)
    assert found.is_exact == (stage == "Morphism")


@pytest.mark.parametrize("backend", ["sequential", pytest.param("loky", marks=pytest.mark.slow)])
def test_a_refusal_comes_back_from_a_worker(backend):
    X, Y = stored("jittered_h0")
    with (
        joblib.parallel_config(backend),
        pytest.raises(mh.TooLargeError, match=r"pair \(0, 1\)") as caught,
    ):
        mh.pairwise_interleaving_distance([X], [X, Y], n_jobs=2, max_memory=2e6)
    assert caught.value.result.upper < np.inf
    assert holds(caught.value.result, X, Y, PAIRS["jittered_h0"])


def test_advice():
    X, Y = stored("jittered_h0")
    exact = PAIRS["jittered_h0"]
    cut_short = mh.interleaving_distance(bar(4), bar(5), time_limit=0)

    def table(seconds):
        return mh.pairwise_interleaving_distance([bar(4), bar(5)], time_limit=seconds)

    with pytest.warns(UserWarning):
        late = table(0)
    cases = [
        advice(lambda: float(cut_short), lambda: cut_short.lower <= 1 <= cut_short.upper),
        advice(
            lambda: table(0),
            lambda: not late.is_exact[0, 1] and late.lower[0, 1] <= 1,
            lambda: table(1e6)[0, 1] == 1,
        ),
        advice(
            lambda: mh.interleaving(bar(4), bar(5), 1, time_limit=0),
            lambda: mh.interleaving(bar(4), bar(5), 1, time_limit=1e6),
        ),
        advice(
            lambda: mh.interleaving_distance(X, Y, max_memory=2e6),
            lambda: holds(refusal(X, Y).result, X, Y, exact),
            lambda: float(mh.interleaving_distance(X, Y, max_memory=2e9)) == exact,
            lambda: float(mh.interleaving_distance(bar(4), bar(5), max_memory=2e6)) == 1,
        ),
    ]
    follow(cases, "applications/interleavings", "bilinear")
