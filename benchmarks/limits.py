"""How well time_limit and max_memory hold, over the tests' table of all long calls."""

import ctypes
import gc
import tempfile
import time
from contextlib import suppress
from inspect import signature
from pathlib import Path
from unittest.mock import patch

import numpy as np

import multipers_hom as mh
from multipers_hom.runtime import limits, time_limited
from tests.long_calls import LONG_CALLS, Data

from .common import header, main, row

SECONDS = 2  # after which a call is stopped
LIMITS = 2e7, 5e7


def each_call(options):
    mh.compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        small = Data(100, Path(folder))
        large = Data(int(options.points or 20_000), Path(folder))
        for name, make in LONG_CALLS.items():
            if options.calls is None or name in options.calls.split(","):
                make(small)(max_memory=1e12)  # so that all is imported
                yield name, lambda make=make: make(large)


def stopped_in_time(call, **options):
    with suppress(mh.TimeLimitError, mh.TooLargeError):
        if "time_limit" in signature(call).parameters:
            call(time_limit=SECONDS, **options)
        else:
            with time_limited(SECONDS):
                call(**options)


def waits(options):
    """The longest wait between two looks at the clock, or from the last one to the end"""
    header("call", "seconds", "longest wait (s)")
    looks = []

    def clock():
        looks.append(time.perf_counter())
        return looks[-1]

    for name, make in each_call(options):
        call = make()
        looks.clear()
        with patch.object(limits, "working_time", clock):
            stopped_in_time(call)
        clock()
        row(name, looks[-1] - looks[0], float(np.diff(sorted(looks)).max()))


def resident(field):
    return 1024 * int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])


def memory(options):
    """The peak that a call adds to the process, over its max_memory (Linux)"""
    header("call", *(f"{limit / 1e6:.0f} MB" for limit in LIMITS))
    for name, make in each_call(options):
        ratios = []
        for limit in LIMITS:
            call = make()
            gc.collect()
            ctypes.CDLL("libc.so.6").malloc_trim(0)  # or the call could use what is free unseen
            Path("/proc/self/clear_refs").write_text("5")  # resets the peak
            before = resident("VmRSS")
            stopped_in_time(call, max_memory=limit)
            ratios.append((resident("VmHWM") - before) / limit)
        row(name, *ratios)


if __name__ == "__main__":
    main(
        [waits, memory], points="of the ring (default: 20,000)", calls="names, with commas between"
    )
