"""Checking what callers pass, once, at the boundary. Each error names the argument."""

from __future__ import annotations

import inspect
import reprlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from numbers import Integral
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..linalg import Columns
from ..runtime import Floats

_BRIEF = reprlib.Repr()
_BRIEF.maxlevel = 2
_BRIEF.maxstring = 60
_BRIEF.maxother = 100
_PYTHON_INTEGERS = np.frompyfunc(int, 1, 1)  # unlike NumPy's, they compare exactly with floats
_LEAST_NORMAL = float(np.finfo(np.float64).smallest_normal)


def show(grade: Any) -> str:
    """A grade for a message, with every digit that matters."""
    return "(" + ", ".join(repr(float(x)).removesuffix(".0") for x in grade) + ")"


def brief(value: object) -> str:
    """A caller's value for a message: never a whole array."""
    if getattr(value, "ndim", 0):
        return f"an array of shape {np.shape(value)}"  # type: ignore[call-overload]
    return _BRIEF.repr(value)


def _package_frames() -> list[tuple[int, FrameType]]:
    """This package's calls on the stack, from the caller outwards, each with its stack level."""
    frames = []
    frame = inspect.currentframe()
    level = 0
    while frame is not None:
        if level and frame.f_globals.get("__name__", "").startswith("multipers_hom."):
            frames.append((level, frame))
        frame = frame.f_back
        level += 1
    return frames


def warn(message: str) -> None:
    """A warning that points at the caller's line, however deep in the package it arises."""
    inside = {level for level, _frame in _package_frames()}
    first_outside = next(level for level in count(1) if level not in inside)
    warnings.warn(message, stacklevel=first_outside)


def warn_once_per_call(message: str) -> None:
    """For a check that the steps of a public call repeat: only the first such warning is given.

    The mark is left among the locals of the outermost call, and so ends with it. Threads and
    workers, whose outermost call is in ``runtime``, leave the warning to the call that they serve.
    """
    _level, outermost = _package_frames()[-1]
    is_worker = outermost.f_globals["__name__"].startswith("multipers_hom.runtime")
    if not is_worker and "<warned>" not in outermost.f_locals:
        outermost.f_locals["<warned>"] = True
        warn(message)


def read_only(array: Any) -> Any:
    view = array.view()
    view.flags.writeable = False
    return view


def as_count(value: object, name: str, least: int = 0) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError(f"{name} must be an integer of at least {least}; got {brief(value)}")
    return int(value)


def as_choice(value: object, name: str, choices: Any) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{name} must be one of {', '.join(map(repr, choices))}; got {brief(value)}"
        )
    return value


def _has_mask(value: Any) -> bool:
    """NumPy drops a mask without a word, also from the items of a list."""
    if isinstance(value, (list, tuple)):
        kinds = set(map(type, value))
        is_nested = any(issubclass(kind, (list, tuple, np.ma.MaskedArray)) for kind in kinds)
        return is_nested and any(map(_has_mask, value))
    return isinstance(value, np.ma.MaskedArray) and bool(np.ma.is_masked(value))


def _refuse_masks(value: Any, name: str) -> None:
    if _has_mask(value):
        raise ValueError(f"{name} has masked entries; leave them out, or fill them with .filled()")


def _rounds_an_integer(value: Any, floats: Floats) -> bool:
    """Whether ``floats``, the float64 copy of ``value``, may have lost a digit of an integer."""
    dtype = getattr(value, "dtype", None)
    kind = getattr(dtype, "kind", "O")
    if kind == "f" and getattr(dtype, "itemsize", 8) <= 8:
        return False
    large = floats >= 2**53
    large |= floats <= -(2**53)
    large &= np.isfinite(floats)
    if not large.any():
        return False
    if kind in "iu":
        return True
    # Beside a float, NumPy and pandas round an integer at once, so look at each part alone.
    if hasattr(value, "iloc") and floats.ndim == 2:
        columns = np.flatnonzero(large.any(axis=0))
        return any(_rounds_an_integer(value.iloc[:, j], floats[:, j]) for j in columns)
    if isinstance(value, (list, tuple)) and floats.ndim > 1:
        rows = np.flatnonzero(large.reshape(len(value), -1).any(axis=1))
        return any(_rounds_an_integer(value[i], floats[i]) for i in rows)
    originals = np.asarray(value, object if dtype is None else None)[large]
    return bool((_PYTHON_INTEGERS(originals) != floats[large]).any())


def as_numbers(value: Any, name: str, *, masked: float | None = None) -> Floats:
    """A new float64 array without NaN, in which zero has one sign.

    Masked entries are refused, unless ``masked`` gives their value.
    """
    if masked is not None and _has_mask(value):
        if isinstance(value, (list, tuple)):
            return as_numbers([as_numbers(part, name, masked=masked) for part in value], name)
        filled = as_numbers(value.filled(0), name)
        np.copyto(filled, masked, where=value.mask)
        return filled
    _refuse_masks(value, name)
    try:
        given = np.asarray(value)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"its type is {given.dtype}")
        is_new = isinstance(value, (list, tuple))
        array = given.astype(np.float64, order="C", copy=not is_new)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a rectangular array of real numbers: {error}") from None
    if np.isnan(array.min(initial=0)):
        place = "".join(f"[{i}]" for i in np.argwhere(np.isnan(array))[0])
        raise ValueError(f"{name}{place} is NaN or missing; remove it or give it a value")
    if _rounds_an_integer(given if given.dtype.kind in "iu" else value, array):
        raise ValueError(f"{name} has an integer from 2**53 up, which float64 rounds; rescale it")
    array += 0.0
    return array


@contextmanager
def within_float64(what: str) -> Iterator[None]:
    """Refuse arithmetic on grades that overflows: +inf would silently mean "never"."""
    try:
        with np.errstate(over="raise"):
            yield
    except (FloatingPointError, OverflowError):
        raise ValueError(f"{what} moves grades beyond float64; rescale them") from None


def as_grades(value: Any, name: str, d: int | None = None) -> Floats:
    """An (n, d) array. A flat list is taken as grades with one parameter where that fits."""
    grades = as_numbers(value, name)
    if grades.size == 0 and grades.shape[0] == 0:
        known = grades.shape[1] if grades.ndim == 2 else 0
        if d is None or known in (0, d):
            return np.empty((0, d or known))
    if grades.ndim == 1 and d == 1:
        grades = grades.reshape(-1, 1)
    if grades.ndim != 2 or grades.shape[1] == 0 or d not in (None, grades.shape[1]):
        raise ValueError(
            f"{name} must have shape (n, {d or 'd'}), one row per grade and one column per "
            f"parameter; got shape {grades.shape}"
        )
    return grades


def as_grade(value: Any, name: str, d: int, *, finite: bool = False) -> Floats:
    """One grade, of shape (d,). A number means the diagonal."""
    grade = as_numbers(value, name)
    if grade.ndim == 0:
        grade = np.full(d, grade)
    if grade.shape != (d,):
        raise ValueError(
            f"{name} must be a number or {d} numbers, one per parameter; got shape {grade.shape}"
        )
    if finite and not np.isfinite(grade).all():
        raise ValueError(f"{name} must be finite; got {show(grade)}")
    return grade


def as_number(value: Any, name: str) -> float:
    number = as_numbers(value, name)
    if number.size != 1:
        raise ValueError(f"{name} must be one number; got {brief(value)}")
    return number.item()


def as_direction(value: Any, d: int) -> Floats:
    direction = as_grade(value, "direction", d, finite=True)
    if (direction < 0).any() or not direction.any():
        raise ValueError(
            f"direction must be non-zero, with no negative entry; got {show(direction)}"
        )
    if ((direction > 0) & (direction < _LEAST_NORMAL)).any():
        raise ValueError(
            f"direction {show(direction)} has an entry below {_LEAST_NORMAL:.3g}, where float64 "
            "loses digits; scale the direction up, or make that entry 0"
        )
    return direction


def as_names(value: Any, d: int) -> tuple[str, ...]:
    names = () if isinstance(value, str) or not np.iterable(value) else tuple(value)
    if len(names) != d or not all(isinstance(name, str) for name in names):
        raise ValueError(f"parameter_names must be {d} strings, one per axis; got {brief(value)}")
    return tuple(map(str, names))


def as_grid(value: Any, d: int) -> list[Floats]:
    """One strictly ascending list of coordinates per axis."""
    if not hasattr(value, "__len__") or len(value) != d:
        raise ValueError(
            f"grid must be {d} lists of coordinates, one per parameter; got {brief(value)}"
        )
    axes = [as_numbers(axis, f"grid[{i}]") for i, axis in enumerate(value)]
    for i, axis in enumerate(axes):
        if axis.ndim != 1 or not len(axis) or (axis[1:] <= axis[:-1]).any() or axis[-1] == np.inf:
            raise ValueError(
                f"grid[{i}] must be a list of strictly ascending coordinates below +inf, such as "
                f"np.linspace(0, 1, 5); got {axis}"
            )
    return axes


def as_residues(value: Any, name: str, p: int) -> NDArray[np.int64]:
    """Integers of any size, reduced modulo p. Whole floats are accepted."""
    _refuse_masks(value, name)
    try:
        array = np.asarray(value)
        if array.dtype.kind == "f" and isinstance(value, (list, tuple)):
            is_exact = (abs(array) < 2**53).all()
            array = array if is_exact else np.asarray(value, object)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array of integers: {error}") from None
    if array.dtype.kind == "u":
        return (array.astype(np.uint64) % np.uint64(p)).astype(np.int64)
    if array.dtype.kind in "bi":
        return array.astype(np.int64) % p
    if array.dtype.kind == "O" and all(isinstance(x, Integral) for x in array.flat):
        return np.array([int(x) % p for x in array.flat], np.int64).reshape(array.shape)
    floats = as_numbers(array, name)
    wrong = (floats != np.round(floats)) | (abs(floats) > 2**53)
    if wrong.any():
        raise ValueError(f"{name} must hold integers, read modulo {p}; got {floats[wrong][0]}")
    return floats.astype(np.int64) % p


def as_matrix(value: Any, name: str, shape: tuple[int, int], p: int, meaning: str) -> Columns:
    """A dense or scipy.sparse integer matrix of the given shape; ``meaning`` explains the shape."""
    is_sparse = hasattr(value, "tocoo")
    array: Any = value.tocoo() if is_sparse else as_residues(value, name, p)
    if array.shape != shape:
        if 0 in shape and array.shape in ((0,), (0, 0), (1, 0)):
            return Columns.zeros(*shape, p)
        hint = "; transpose it" if array.shape == shape[::-1] else ""
        raise ValueError(f"{name} must have shape {shape}, {meaning}; got {array.shape}{hint}")
    if is_sparse:
        values = as_residues(array.data, name, p)
        return Columns.from_entries(array.row, array.col, values, shape, p)
    return Columns.from_dense(array, p)
