"""Threads: their number never shows, and their errors reach the caller."""

import os
import subprocess
import sys

import joblib
import numpy as np
import pytest
from support import ANNULUS
from thresholds import as_if_large

import multipers_hom as mh
from multipers_hom.runtime import in_threads, thread_count


def test_the_result_does_not_depend_on_the_threads():
    image = np.floor(4 * np.random.default_rng(0).random((24, 24, 2)))
    results = []
    for threads in 1, 3:
        with as_if_large(threads):
            X = mh.from_image(image, 0, p=3)
            basis, summands = mh.end(X).to_sparse(), list(mh.decompose(X))
            results.append((basis.indices.tolist(), basis.data.tolist(), summands))
    assert results[0] == results[1]


def test_limits_on_threads():
    code = "from multipers_hom.runtime import thread_count; print(thread_count())"
    environment = os.environ | {"NUMBA_NUM_THREADS": "1"}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment) == b"1\n"
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        assert joblib.Parallel(2)(joblib.delayed(thread_count)() for _ in range(2)) == [1, 1]


def test_an_error_in_a_thread_reaches_the_caller():
    with as_if_large():
        with pytest.raises(ZeroDivisionError):
            in_threads(lambda k: 1 // k, [2, 1, 0, 3], None)
        assert mh.hom_dim(X := mh.read(ANNULUS), X, "exact_dual") == 11669
