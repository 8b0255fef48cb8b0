"""``time_limit`` and ``max_memory`` hold at every stage of every long call.

The clock and the gauge of memory are the tests' own, so nothing here depends on the machine.
"""

import inspect
import sys
import tracemalloc
from contextlib import suppress

import pytest
from long_calls import LONG_CALLS, Data
from support import public_calls

import multipers_hom as mh
from multipers_hom.runtime import limits, threads, time_limited

# Public calls that take about one pass over their arguments or their result.
QUICK = """
    compile_kernels direct_sum to_multipers write
    EndAlgebra.identity EndAlgebra.inverse EndAlgebra.product
    Filtration.with_parameter_names HomComplex.homology
    HomModule.generator_map HomSpace.coordinates HomSpace.element InterleavingDistance.matches
    Interval.from_module Interval.from_points Interval.module Module.axis_ranges Module.barcode
    Module.basis_at Module.dim_at Module.generator_lifetimes Module.is_interval Module.is_zero
    Module.lifetime Module.rank Module.reorder_parameters Module.round Module.shift
    Module.structure_map Module.with_parameter_names Morphism.at Morphism.identity Morphism.is_zero
    Morphism.shift Morphism.zero Page.save Poset.module Poset.zigzag Resolution.syzygy
    SignedBarcode.lifetimes SignedBarcode.rank SignedBarcode.to_multipers
    Features.leading Features.significant
"""
# These finish the work of `features` on demand, under the limits that it was given.
DEFERRED = "Features.labels Features.to_dict Features.to_pandas"
MOST_CALLS = 10_000  # of functions, between two looks at the clock
BUFFERS = 130_000  # bytes that do not grow with the input

each_call = pytest.mark.parametrize("name", LONG_CALLS)


def test_every_long_call_is_in_the_table_and_takes_the_limits():
    calls = dict(public_calls())
    long = {name.split()[0] for name in LONG_CALLS}
    assert set(calls) - set(QUICK.split()) - set(DEFERRED.split()) == long
    for name in long:
        assert {"progress", "max_memory"} <= set(inspect.signature(calls[name]).parameters), name


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return Data(400, tmp_path_factory.mktemp("limits"))


@pytest.fixture
def make(name, data, monkeypatch):
    """Gives the call on new inputs. It has run once, so it has nothing to compile or import."""
    if "multipers" in name:
        pytest.importorskip("multipers")
    monkeypatch.setattr(threads, "thread_count", lambda: 1)
    LONG_CALLS[name](data)(max_memory=1e12)
    return lambda: LONG_CALLS[name](data)


class Clock:
    """A second passes at each look."""

    def __init__(self):
        self.looks = 0

    def __call__(self):
        self.looks += 1
        return self.looks


def within(seconds, call):
    """Whether the call gave its whole answer."""
    with suppress(mh.TimeLimitError), pytest.MonkeyPatch.context() as patch:
        if "time_limit" not in inspect.signature(call).parameters:
            with time_limited(seconds):
                call()
            return True
        patch.setattr("warnings.warn", lambda *_, **__: None)
        is_exact = getattr(call(time_limit=seconds), "is_exact", True)
        return is_exact if isinstance(is_exact, bool) else is_exact.all()
    return False


@each_call
def test_time(name, make, monkeypatch):
    clock = Clock()
    monkeypatch.setattr(limits, "working_time", clock)
    call = make()
    since_look = {}  # the calls of functions after each look

    def count(_frame, event, _argument):
        since_look[clock.looks] = since_look.get(clock.looks, 0) + event.endswith("call")

    sys.setprofile(count)
    try:
        assert within(1e9, call)
    finally:
        sys.setprofile(None)
    total = clock.looks
    assert total > 1 and max(since_look.values()) < MOST_CALLS

    for seconds in total // 10, total // 2:
        call = make()
        clock.looks = 0
        is_whole = within(seconds, call)
        # Bounds may meet before their time is up; any other answer would have ignored the limit.
        assert not is_whole or "interleaving" in name
        assert clock.looks <= seconds + 10  # a few are for handing over the bounds so far


def traced(call, limit):
    """The peak of what the call allocates, whether it ends or is refused."""
    tracemalloc.start()
    try:
        with suppress(mh.TooLargeError):
            call(max_memory=limit)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@each_call
def test_memory(name, make, monkeypatch):
    monkeypatch.setattr(limits, "held_memory", lambda: tracemalloc.get_traced_memory()[0])
    monkeypatch.setattr(limits, "_NOISE", 0)
    needed = traced(make(), 1e12)
    for share in 0.7, 0.35:
        assert traced(make(), share * needed) <= 1.3 * share * needed + BUFFERS


@pytest.mark.parametrize("name", ["radical", "is_local"])
def test_an_algebra_with_half_a_million_unknowns_keeps_the_limit(name):
    chain = mh.Module([[grade] for grade in range(1000)], [], [])
    small = mh.Module([[0], [1]], [], [])
    getattr(mh.end(small), name)(max_memory=1e12)  # so that nothing is left to import
    assert traced(getattr(mh.end(chain), name), 2e6) <= 2e6
