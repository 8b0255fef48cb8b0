"""Forcing the routes that only large inputs take on small ones."""

from contextlib import contextmanager
from math import inf
from unittest.mock import patch

from support import random_module

import multipers_hom as mh
from multipers_hom.applications.decomposition import blocks
from multipers_hom.applications.interleavings import maps, stages
from multipers_hom.applications.prunings import fixed_points, pair
from multipers_hom.homs import choice
from multipers_hom.runtime.chunks import Chunking


def an_eighth(_chunking, total, overhead=0):
    return max(total / 8, 1) if total > 1 else inf


@contextmanager
def as_if_large(threads=2):
    """All work is cut into chunks for this many threads, and all changes of generators pay."""
    with (
        patch.object(Chunking, "size", an_eighth),
        patch("multipers_hom.runtime.threads.thread_count", lambda: threads),
        patch("multipers_hom.runtime.chunks.thread_count", lambda: threads),
        patch.multiple(choice, _FEW_PAIRS=0, _TO_START=0, _TO_REBASE=0),
        patch.multiple(blocks, _LARGE_BLOCK=1, _ROUNDS=1),
        patch.object(pair, "_FEW_GENERATORS", 0),
        patch.object(fixed_points, "_FEW_ENTRIES", 0),
        patch.object(maps, "_WORTH_TRANSPOSING", 0),
        patch.multiple(stages, _LARGE_SUMMAND=2, _STEP=1),
    ):
        yield


def several_blocks(rng, d, p):
    return mh.direct_sum(*[random_module(rng, d, p, size=4) for _ in range(3)])
