"""The greatest dimension, against that at every point."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import random_module, seeds

import multipers_hom as mh


@given(seeds, st.sampled_from([3, 4]))
def test_thickness_over_many_slices(rng, d):
    X = mh.direct_sum(*[random_module(rng, d, 3, size=8, side=8) for _ in range(6)])
    points = np.array(list(np.ndindex((8,) * d)))
    assert X.thickness() == X.dim_at(points).max()
