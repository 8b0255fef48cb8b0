"""From an image, a volume or a signal to a cubical complex."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..modules.arguments import as_numbers, warn
from ..runtime import require_memory
from .cubes import Cubical, from_vertices

_MOST_CHANNELS = 8
_BYTES_PER_CELL = 200


def image_complex(image: ArrayLike, channels: bool | None) -> Cubical:
    pixels = as_numbers(image, "image", masked=np.inf)
    if channels is None and pixels.ndim > 2 and pixels.shape[-1] > _MOST_CHANNELS:
        raise ValueError(
            f"image has shape {pixels.shape}, which would mean {pixels.shape[-1]} parameters; "
            "put the channels last, or pass channels=False for a volume or channels=True to insist"
        )
    if channels is None and pixels.ndim > 2 and pixels.shape[0] <= 4 < pixels.shape[-1]:
        warn(
            f"image has shape {pixels.shape}, and is taken to have {pixels.shape[-1]} channels; if "
            "they come first, use np.moveaxis(image, 0, -1), or else pass channels=True"
        )
    if not (pixels.ndim > 2 if channels is None else channels):
        pixels = pixels[..., np.newaxis]
    if pixels.ndim < 2 or pixels.size == 0:
        raise ValueError(f"image must be an array with pixels; got shape {np.shape(image)}")
    shape = tuple(2 * side - 1 for side in pixels.shape[:-1])
    require_memory(
        _BYTES_PER_CELL * np.prod(shape, dtype=float), f"an image of shape {pixels.shape}"
    )
    return Cubical(from_vertices(pixels, shape))
