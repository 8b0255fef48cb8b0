"""The reader of PNG and TIFF files, through Pillow."""

from __future__ import annotations

import io
import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from multipers_hom.modules.display import counted
from multipers_hom.runtime import TooLargeError, require_memory

from .text import TOO_LARGE, FileFormatError, PathLike

_SIGNATURES = b"\x89PNG\r\n\x1a\n", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
_BYTES_PER_PIXEL = 32  # four channels, and copies of them
_GREY_MODES = "1", "L", "I", "F", "I;16", "I;16L", "I;16B", "I;16N"
_BITS_PER_SAMPLE = 258  # a tag of TIFF's
_PNG_DEPTH = 24  # the place of the bits per sample in the file
_DAMAGE = OSError, SyntaxError, ValueError, EOFError, TypeError, KeyError, struct.error


class Picture(NamedTuple):
    pixels: NDArray[Any]  # channels last, and pages first if there are several; masked if clear
    description: str


def is_picture(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def picture_from_bytes(data: bytes, path: PathLike) -> Picture:
    """Colours are three channels, unless all are grey. Opacity is none, but masks where it is 0."""
    pages = _pages(data, path)
    if len({page.shape for page in pages}) > 1:
        raise FileFormatError.at(
            path, None, "its pages differ in size or colours, so are no volume"
        )
    pixels = np.ma.stack(pages) if len(pages) > 1 else pages[0]
    if pixels.shape[-1] == 3 and (pixels == pixels[..., :1]).filled(True).all():
        pixels = pixels[..., :1]
    size = " x ".join(map(str, pixels.shape[:-1]))
    description = f"{size} pixels with {counted(pixels.shape[-1], 'channel')}"
    if clear := int(np.ma.getmaskarray(pixels)[..., 0].sum()):
        description += f", of which {clear:,} are transparent and never enter"
    return Picture(pixels, description)


def _pages(data: bytes, path: PathLike) -> list[Any]:
    try:
        from PIL import Image, ImageSequence, UnidentifiedImageError
    except ImportError as error:
        raise ImportError(f"reading {path} needs Pillow; install multipers_hom[images]") from error
    pages = []
    count = 0
    try:
        with Image.open(io.BytesIO(data), formats=["PNG", "TIFF"]) as picture:
            for page in ImageSequence.Iterator(picture):
                count += page.width * page.height
                require_memory(_BYTES_PER_PIXEL * count, f"reading {path}", TOO_LARGE)
                _require_all_bits(page, data, path)
                pages.append(_pixels(page))
    except (TooLargeError, FileFormatError):
        raise
    except (*_DAMAGE, Image.DecompressionBombError) as error:
        is_unknown = isinstance(error, UnidentifiedImageError)
        reason = "it is damaged, or of a kind that Pillow lacks" if is_unknown else error
        raise FileFormatError.at(path, None, f"the picture cannot be read: {reason}") from None
    return pages


def _require_all_bits(page: Any, data: bytes, path: PathLike) -> None:
    is_png = page.format == "PNG"
    bits = data[_PNG_DEPTH] if is_png else np.max(page.tag_v2.get(_BITS_PER_SAMPLE, 1))
    if bits > 8 and page.mode not in _GREY_MODES:
        raise FileFormatError.at(
            path,
            None,
            f"it has several channels of {bits} bits, of which Pillow keeps only 8; "
            "save the array as .npy",
        )


def _pixels(page: Any) -> Any:
    if page.mode in _GREY_MODES:
        values = np.array(page)[..., np.newaxis]
        is_clear = values == page.info.get("transparency", np.nan)
    else:
        colours = np.array(page.convert("RGBA"))
        values = colours[..., :3]
        is_clear = (colours[..., 3:] == 0).repeat(3, axis=-1)
    return np.ma.masked_array(values, is_clear)
