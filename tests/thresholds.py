"""Forcing the routes that only large inputs take on small ones."""

import sys
from contextlib import contextmanager
from unittest.mock import patch

from support import random_module

import multipers_hom as mh

THRESHOLDS = {
    "homs.subsystems": {"_PIECE": 2, "_PER_CELL": 0},
    "homs.counting": {"_GROUP": 1, "_PER_GENERATOR": 0},
    "applications.decomposition.top_action": {"_BATCH": 1},
    "homs.choice": {"_FEW_PAIRS": 0, "_TO_START": 0, "_TO_UNTANGLE": 0},
    "homs.coordinates": {"_SLAB": 1},
    "graded.local_bases": {"_FOR_THREADS": 0},
    "applications.decomposition.blocks": {"_LARGE_BLOCK": 1},
    "applications.complexes.hooks": {"_UNKNOWNS_AT_ONCE": 500, "_HOOKS_AT_ONCE": 30},
}


@contextmanager
def as_if_large(threads=2):
    changes = [
        patch.multiple(sys.modules[f"multipers_hom.{name}"], **values)
        for name, values in THRESHOLDS.items()
    ]
    changes.append(patch("multipers_hom.runtime.threads.thread_count", lambda: threads))
    try:
        for change in changes:
            change.start()
        yield
    finally:
        patch.stopall()


def several_blocks(rng, d, p):
    return mh.direct_sum(*[random_module(rng, d, p, size=4) for _ in range(3)])
