"""The compiled side of the runtime: decorators, array types, and the control block.

A long kernel takes a *control block* as its last argument, which :func:`.work.run` supplies. The
kernel calls :func:`stopped` once per step and returns early, with any value, when told to. It does
not raise: Numba leaks a kernel's arrays on an exception.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, NoReturn, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from .cache import KernelCache, note_source
from .sharing import load_or_compile
from .signatures import keep_one_signature

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]  # offsets, counts and orders
Indices = NDArray[np.int32]  # row numbers and field elements
Flags = NDArray[np.bool_]
Index = int  # a place in an array; inside kernels any machine integer
Residue = int  # an element of F_p, from 0 to p - 1
int64 = cast(Callable[[object], int], np.int64)  # widens in a kernel, so that helpers compile once

# Cells of the control block. STOP holds INTERRUPTED, or the bytes that did not fit within LIMIT.
STOP = 0
DONE = 1
LIMIT = 2
INTERRUPTED = -1

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list[Any] = []  # Numba's dispatcher of each kernel
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, keeping the machine code on disk where possible.

    Arguments are converted to the annotated types, so that it is compiled only once. A job in
    ``warmup.py`` must reach it, or wheels will lack its code.
    """
    note_source(function)
    if numba.config.DISABLE_JIT:
        return cast(Function, _needs_the_compiler)
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    files = KernelCache(function, dispatcher.targetctx)
    dispatcher._cache = files
    dispatcher.compile = partial(load_or_compile, dispatcher.compile, files)
    keep_one_signature(dispatcher)
    KERNELS.append(dispatcher)

    @wraps(function)
    def call(*arguments: object) -> object:
        try:
            return dispatcher(*arguments)
        except SystemError as error:
            # Numba runs Python code to hand arrays back, and wraps what a signal raises there.
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__ or cause.__context__
            raise (cause or error) from None

    return cast(Function, call)


def _needs_the_compiler(*_: object) -> NoReturn:
    raise RuntimeError(
        "multipers_hom computes in compiled kernels only, and NUMBA_DISABLE_JIT turns the "
        "compiler off; unset it"
    )


def helper(function: Function) -> Function:
    """Compile a function that only kernels call and that creates no array.

    Without reference counting, passing arrays to it costs nothing in an inner loop.
    """
    note_source(function)
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))


def subroutine(function: Function) -> Function:
    """A :func:`helper` that is large or called from many places, and so is not inlined."""
    note_source(function)
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


def allocating(function: Function) -> Function:
    """Compile a function that only kernels call and that creates arrays."""
    note_source(function)
    return cast(Function, register_jitable(function))


@intrinsic
def _top_bit(_context: object, word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: object, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], context.get_constant(numba.boolean, True))
        return builder.sub(context.get_constant(numba.int64, 63), zeros)

    return numba.int64(numba.int64), generate


@intrinsic
def _fresh_first(_context: object, array: Any) -> Any:
    """Read ``array[0]`` atomically, so that the compiler cannot hoist the read out of a loop."""

    def generate(context: Any, builder: Any, _signature: object, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 8)

    return numba.int64(array), generate


@intrinsic
def _fused(_context: object, a: Any, b: Any, c: Any) -> Any:
    def generate(_context: object, builder: Any, _signature: object, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return numba.float64(numba.float64, numba.float64, numba.float64), generate


fused_multiply_add = cast(Callable[[float, float, float], float], _fused)  # a b + c, rounded once
top_bit = cast(Callable[[int], int], _top_bit)  # position of the highest one of a non-zero word
_stop_cell = cast(Callable[[Integers], int], _fresh_first)


@helper
def stopped(control: Integers, done: int) -> bool:
    """Report ``done`` steps, and tell whether the kernel must return now."""
    control[DONE] = done
    return _stop_cell(control) != 0


@helper
def _affordable(control: Integers, size: int) -> bool:
    if size > control[LIMIT]:
        control[STOP] = size
    return bool(size <= control[LIMIT])


@allocating
def reserve(array: NDArray[Any], used: int, extra: int, control: Integers) -> NDArray[Any]:
    """Return ``array``, or a copy of its first ``used`` cells with room for ``extra`` more.

    Past the memory limit it stops the kernel instead: ask :func:`stopped` before writing.
    """
    if used + extra <= len(array):
        return array
    size = max(used + extra, 2 * len(array))
    # Such arrays come in pairs (rows and values), and the old pair lives during the copy.
    if not _affordable(control, 2 * (size + used) * array.itemsize):
        return array
    larger = np.empty(size, array.dtype)
    for i in range(used):
        larger[i] = array[i]
    return larger


@allocating
def grown_rows(table: NDArray[Any], rows: int, control: Integers) -> NDArray[Any]:
    """Like :func:`reserve`, for a table that must hold ``rows`` rows."""
    if rows <= len(table):
        return table
    size = max(rows, 2 * len(table))
    if not _affordable(control, 2 * size * table.shape[1] * table.itemsize):
        return table
    larger = np.empty((size, table.shape[1]), table.dtype)
    for i in range(len(table)):
        for j in range(table.shape[1]):
            larger[i, j] = table[i, j]
    return larger
