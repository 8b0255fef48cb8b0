"""From an image, a volume or a signal to a cubical complex."""

from __future__ import annotations

from math import prod

import numpy as np
from numpy.typing import ArrayLike

from ..modules.arguments import as_numbers, brief, warn
from ..runtime import Flags, Floats, require_memory
from .complexes import NamedComplex
from .cubes import Cubical, from_vertices

MOST_CHANNELS = 8
_BYTES_PER_CELL = 200


def image_complex(image: ArrayLike, channels: bool | None, superlevel: ArrayLike) -> NamedComplex:
    """The arguments are those of ``Filtration.from_image``."""
    pixels = _with_channels_last(image, channels)
    is_negated = _as_flags(superlevel, pixels.shape[-1])
    if is_negated.any():
        # The pixels are floats by now, so no integer type wraps round. A masked one must still
        # never enter, so it is read again with the value that becomes +inf.
        negated = 0.0 - as_numbers(image, "image", masked=-np.inf).reshape(pixels.shape)
        pixels = np.where(is_negated, negated, pixels)
    shape = tuple(2 * side - 1 for side in pixels.shape[:-1])
    require_cells(shape, f"an image of shape {pixels.shape}")
    names = [f"-channel {i}" if flag else f"channel {i}" for i, flag in enumerate(is_negated)]
    return NamedComplex(Cubical(from_vertices(pixels, shape)), tuple(names))


def require_cells(shape: tuple[int, ...], what: str) -> None:
    require_memory(_BYTES_PER_CELL * prod(shape), what, Cubical.remedy)


def _with_channels_last(image: ArrayLike, channels: bool | None) -> Floats:
    pixels = as_numbers(image, "image", masked=np.inf)
    if channels is None:
        channels = pixels.ndim > 2
        if channels:
            _check_guessed_channels(pixels.shape)
    if not channels:
        pixels = pixels[..., np.newaxis]
    if pixels.ndim < 2 or pixels.size == 0:
        raise ValueError(f"image must be an array with pixels; got shape {np.shape(image)}")
    return pixels


def _check_guessed_channels(shape: tuple[int, ...]) -> None:
    if shape[-1] > MOST_CHANNELS:
        raise ValueError(
            f"image has shape {shape}, which would mean {shape[-1]} parameters; "
            "put the channels last, or pass channels=False for a volume or channels=True to insist"
        )
    if shape[0] <= 4 < shape[-1]:
        warn(
            f"image has shape {shape}, and is taken to have {shape[-1]} channels; if "
            "they come first, use np.moveaxis(image, 0, -1), or else pass channels=True"
        )


def _as_flags(superlevel: ArrayLike, count: int) -> Flags:
    flags = as_numbers(superlevel, "superlevel")
    if flags.shape not in ((), (count,)) or not np.isin(flags, (0, 1)).all():
        raise ValueError(
            f"superlevel must be True, False, or {count} of them, one per channel; "
            f"got {brief(superlevel)}"
        )
    return np.broadcast_to(flags == 1, count)
