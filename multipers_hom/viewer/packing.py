"""Writing values and arrays compactly into the page. ``browser/contents.js`` reads them."""

from __future__ import annotations

import base64
import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..linalg import Columns
from ..runtime import require_memory

Part = dict[str, Any]  # of the page's contents: plain values, lists, arrays and other parts

_BYTES_PER_ENTRY = 48
_BYTES_OF_ZLIB = 300_000


def as_json(contents: Part) -> str:
    """It has no ``<``, so no label can end the element that holds it."""
    text = json.dumps(contents, default=_packed, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c")


def matrix_part(matrix: Columns) -> Part:
    return {"starts": matrix.ptr, "rows": matrix.rows, "values": matrix.values}


def _packed(array: NDArray[Any]) -> dict[str, str]:
    """Flat and without loss. Integers go as differences, and bytes of one significance together."""
    require_memory(_BYTES_PER_ENTRY * array.size + _BYTES_OF_ZLIB, "writing the page")
    flat = array.ravel()
    if flat.dtype.kind == "f":
        flat = flat.astype("<f8")
    elif flat.dtype != np.uint8:
        flat = np.diff(flat, prepend=0).astype("<i4")
    planes = flat.view(np.uint8).reshape(-1, flat.itemsize).T
    deflated = base64.b64encode(zlib.compress(planes.tobytes()))
    return {"dtype": flat.dtype.name, "deflated": deflated.decode()}
