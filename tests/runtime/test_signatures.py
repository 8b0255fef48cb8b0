"""A kernel is compiled once, whatever the layout and the width of its arguments."""

from typing import NamedTuple

import numpy as np
import pytest

from multipers_hom.runtime import KERNELS, Floats, Indices, Integers, kernel
from multipers_hom.runtime.processors import baselines


class Weighted(NamedTuple):
    table: Floats
    factor: float


@kernel
def _add_column(weighted: Weighted, column: int, totals: Integers) -> None:
    for i in range(len(totals)):
        totals[i] += int(weighted.factor * weighted.table[i, column])


@kernel
def _first(values: Indices) -> int:
    return values[0]


KERNELS.pop()  # these two are not the package's
ADD_COLUMN = KERNELS.pop()
TABLE = np.array([[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]])


def mapped(path):
    np.save(path, TABLE)
    return np.load(path, mmap_mode="r")


@pytest.mark.parametrize(
    "make",
    [
        mapped,
        lambda _: np.asfortranarray(TABLE),
        lambda _: np.repeat(TABLE, 2, axis=1)[:, ::2],
        lambda _: TABLE.astype(np.float32),
        lambda _: np.frombuffer(bytearray(b"x" + TABLE.tobytes()), offset=1).reshape(3, 2),
    ],
    ids=["mapped", "by columns", "strided", "narrow", "unaligned"],
)
def test_any_array_takes_the_one_signature(make, tmp_path):
    totals = np.zeros(3, np.int64)
    _add_column(Weighted(make(tmp_path / "table.npy"), 10.0), 1, totals)
    _add_column(Weighted(TABLE, 1.0), 0, totals)
    assert totals.tolist() == [21, 43, 65]
    assert len(ADD_COLUMN.signatures) == 1


def test_any_scalar_takes_the_one_signature():
    totals = np.zeros(3, np.int64)
    for factor, column in (1.0, 0), (10, np.int32(1)), (np.float32(100), np.uint8(0)):
        _add_column(Weighted(TABLE, factor), column, totals)
    assert totals.tolist() == [121, 343, 565]
    assert len(ADD_COLUMN.signatures) == 1


def test_what_a_kernel_writes_reaches_a_converted_array():
    totals = np.ones(6, np.int32)
    _add_column(Weighted(TABLE, 1.0), 0, totals[::2])
    assert totals.tolist() == [2, 1, 4, 1, 6, 1]
    assert len(ADD_COLUMN.signatures) == 1


def test_no_argument_is_narrowed():
    assert _first(np.array([2**40])) == 2**40


def test_a_baseline_fits_only_with_all_its_features():
    nehalem = "+cx16,+popcnt,+sahf,+sse3,+sse4.1,+sse4.2,+ssse3"
    haswell = f"{nehalem},+avx,+avx2,+bmi,+bmi2,+f16c,+fma,+lzcnt,+movbe,+xsave"
    assert baselines(haswell) == ["x86-64-v3", "x86-64-v2", "generic"]
    assert baselines(haswell.replace("+fma", "-fma")) == ["x86-64-v2", "generic"]
    assert baselines(haswell.replace("+popcnt,", "")) == ["generic"]
    assert baselines("+crc,+fp-armv8,+neon") == baselines("") == ["generic"]
