"""The reader of NumPy's .npy files. It never loads a pickle."""

from __future__ import annotations

import io
import math
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .text import FileFormatError, PathLike


def is_npy(data: bytes) -> bool:
    return data.startswith(b"\x93NUMPY")


def array_from_bytes(data: bytes, path: PathLike) -> NDArray[Any]:
    """The header is checked against the file's length, so it cannot ask for more memory."""
    stream = io.BytesIO(data)
    try:
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, is_fortran, dtype = np.lib.format.read_array_header_2_0(stream)
    except (ValueError, SyntaxError, TypeError, TokenError):
        raise FileFormatError.at(path, None, "the header of this .npy file is damaged") from None
    if dtype.kind not in "biuf":
        content = "pickled objects" if dtype.hasobject else f"entries of type {dtype}"
        problem = f"this .npy file holds {content}; save a plain array of real numbers"
        raise FileFormatError.at(path, None, problem)
    due = math.prod(shape) * dtype.itemsize
    found = len(data) - stream.tell()
    if found != due or min(shape, default=0) <= 0:
        problem = f"an array of shape {shape} has {due:,} bytes, and this .npy file has {found:,}"
        if found == due:
            problem = f"this .npy file has the shape {shape}, which is no list of values"
        raise FileFormatError.at(path, None, problem)
    flat = np.frombuffer(data, dtype, offset=stream.tell())
    return flat.reshape(shape, order="F" if is_fortran else "C")
