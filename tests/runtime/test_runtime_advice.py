"""Doing as the runtime's errors say gives the answer."""

import sys
from unittest.mock import patch

import numpy as np
from advice import advice, follow
from support import ANNULUS, paper_pair

import multipers_hom as mh
from multipers_hom.runtime import in_parallel, work


def test_advice():
    X = mh.read(ANNULUS)
    bar = mh.Module([[0, 0]], [[0.1, 0]], [[1]])
    small, other = paper_pair()

    def allocate(size):
        with work():
            return len(np.empty(size))

    def without_joblib():
        with patch.dict(sys.modules, joblib=None):
            in_parallel(abs, [(-1,)], 2, "")

    cases = [
        advice(
            lambda: mh.hom_module(bar, X, max_memory=1e6),
            lambda: mh.hom_module(bar, X, max_memory=1e9).num_generators > 0,
            lambda: mh.hom_module(bar, bar, max_memory=1e6).num_generators == 1,
        ),
        advice(
            lambda: mh.interleaving(small, other, 9, time_limit=0),
            lambda: mh.interleaving(small, small, 9, time_limit=600),
        ),
        advice(lambda: allocate(2**59), lambda: allocate(5) == 5),
        advice(without_joblib, lambda: in_parallel(abs, [(-1,)], 1, "") == [1]),
    ]
    follow(cases, "runtime/limits.py", "runtime/parallel.py", "runtime/running.py")
