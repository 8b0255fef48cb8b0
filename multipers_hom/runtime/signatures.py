"""One signature per kernel: arguments are converted to the types that its annotations name.

Numba would compile a kernel anew for an array that is read-only, strided or narrower, and for a
NumPy scalar. Arguments that already match some compiled code never come here.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

_Copies = list[tuple[NDArray[Any], NDArray[Any]]]  # writable arrays, each with its stand-in

_DTYPES: dict[object, np.dtype[Any]] = {
    NDArray[np.float64]: np.dtype(np.float64),
    NDArray[np.int64]: np.dtype(np.int64),
    NDArray[np.int32]: np.dtype(np.int32),
    NDArray[np.bool_]: np.dtype(np.bool_),
}
_annotations = cache(get_type_hints)


def keep_one_signature(dispatcher: Any) -> None:
    """Make Numba's dispatcher convert the arguments before it thinks of compiling for them."""
    compile_for = dispatcher._compile_for_args
    function = dispatcher.py_func
    names = function.__code__.co_varnames[: function.__code__.co_argcount]

    def types(arguments: Sequence[object]) -> list[object]:
        return [dispatcher.typeof_pyval(argument) for argument in arguments]

    def code_for(*arguments: object) -> Callable[..., object]:
        copies: _Copies = []
        converted = _converted_all(arguments, names, function, copies)
        if types(converted) == types(arguments):
            return compile_for(*arguments)
        return lambda *_: _call_and_write_back(dispatcher, converted, copies)

    dispatcher._compile_for_args = code_for


def _converted_all(
    values: Sequence[object], names: Sequence[str], owner: Any, copies: _Copies
) -> list[object]:
    """The arguments of a function, or the fields of a named tuple."""
    annotations = _annotations(owner)
    return [
        _converted(value, annotations.get(name), copies)
        for name, value in zip(names, values, strict=True)
    ]


def _converted(value: Any, annotation: object, copies: _Copies) -> object:
    """``value`` as the annotated type, as far as that loses nothing."""
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        kind: Any = type(value)
        return kind._make(_converted_all(value, kind._fields, kind, copies))
    if isinstance(value, np.ndarray) and annotation in _DTYPES:
        dtype = _DTYPES[annotation]
        widens = value.dtype.kind == dtype.kind and np.can_cast(value.dtype, dtype)
        array = np.require(value, dtype if widens else None, ("C", "ALIGNED", "WRITEABLE"))
        if array is not value and value.flags.writeable:
            copies.append((value, array))
        return array
    if annotation is int and isinstance(value, np.integer) and np.can_cast(value.dtype, np.int64):
        return int(value)
    if annotation is float and isinstance(value, int | np.integer | np.floating):
        return float(value) if float(value) == value else value
    return value


def _call_and_write_back(
    dispatcher: Callable[..., object], arguments: Sequence[object], copies: _Copies
) -> object:
    """Cells that the kernel changes in a stand-in are changed in the caller's array too."""
    before = [array.copy() for _, array in copies]
    result = dispatcher(*arguments)
    for (original, array), old in zip(copies, before, strict=True):
        np.copyto(original, array, where=array != old)
    return result
