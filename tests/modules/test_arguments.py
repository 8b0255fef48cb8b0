import tracemalloc

import numpy as np
import pandas as pd
import pytest

import multipers_hom as mh
from multipers_hom.modules import direction_or_ranges
from multipers_hom.modules.arguments import as_numbers

ODD = 2**53 + 1


@pytest.mark.parametrize("no_edge", [np.inf, 1e300, np.finfo(float).max])
@pytest.mark.parametrize("container", [np.asarray, list, pd.DataFrame, np.ma.asarray])
def test_a_large_matrix_is_copied_once(no_edge, container):
    lengths = np.full((600, 600), no_edge)
    np.fill_diagonal(lengths, 0)
    given = container(lengths)
    tracemalloc.start()
    numbers = as_numbers(given, "lengths")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert type(numbers) is np.ndarray and np.array_equal(numbers, lengths)
    assert not np.shares_memory(numbers, lengths)
    assert peak < 1.5 * lengths.nbytes


@pytest.mark.parametrize(
    "value",
    [
        ODD,
        [ODD, 0.5],
        [np.int64(-ODD), np.inf],
        [[0.5, 1e300], [ODD, 0.5]],
        [np.array([0.5]), np.array([ODD])],
        np.array([ODD, 0.5], object),
        pd.DataFrame({"a": [1e300], "b": [ODD]}),
        pd.Series([ODD, 0.5], dtype=object),
    ],
)
def test_integers_that_float64_rounds_are_refused(value):
    with pytest.raises(ValueError, match="float64 rounds"):
        as_numbers(value, "grades")


def test_large_numbers_that_float64_holds_are_kept():
    assert as_numbers([[2**60, 1e300, np.inf]], "grades").tolist() == [[2**60, 1e300, np.inf]]


def test_the_default_direction_and_subnormal_ones():
    box = mh.Module([[0, 0]], [[4, 0], [0, 2]], [[1, 1]])
    assert direction_or_ranges(box, None).tolist() == [4, 2]
    assert direction_or_ranges(box, 3).tolist() == [3, 3]
    for direction in 5e-324, [1, 1e-310]:
        with pytest.raises(ValueError, match="loses digits"):
            box.lifetime(direction)
