"""The one place where a file becomes text: unpacked, decoded, and with plain line ends."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import zlib
from pathlib import Path

from multipers_hom.runtime import memory_limit, require_memory

PathLike = str | os.PathLike[str]

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {"\r\n": "\n", "\r": "\n", "\xa0": " ", "\u2212": "-", "\ufeff": "", "\x1a": ""}
_BYTES_PER_CHARACTER = 30  # while the text is split into numbers


class FileFormatError(ValueError):
    """A file cannot be read. The message names the file, the line and the cause."""

    @classmethod
    def at(cls, path: PathLike, line: int | None, problem: str) -> FileFormatError:
        return cls(f"{os.fspath(path)}{'' if line is None else f', line {line}'}: {problem}")


def read_text(path: PathLike) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise ValueError(f"path must be a file name; got {type(path).__name__}")
    what = f"reading {os.fspath(path)}"
    require_memory(_BYTES_PER_CHARACTER * Path(path).stat().st_size, what)
    data = Path(path).read_bytes()
    if data.startswith(b"\x1f\x8b"):
        data = _unpacked(data, path)
        require_memory(_BYTES_PER_CHARACTER * len(data), what)
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8":
            raise FileFormatError.at(path, None, f"the {error.encoding} text is cut off") from None
        text = data.decode("cp1252", "replace")  # a legacy code page can differ only in labels
    if "\0" in text:
        raise FileFormatError.at(path, None, "this is not a text file")
    for lookalike, plain in _LOOKALIKES.items():
        if lookalike[0] in text:
            text = text.replace(lookalike, plain)
    return text


def _unpacked(data: bytes, path: PathLike) -> bytes:
    """The content of a gzip file, or as much as shows that it is too large."""
    parts, most = [], memory_limit() // _BYTES_PER_CHARACTER
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while stream.tell() <= most and (part := stream.read(2**24)):
                parts.append(part)
    except (OSError, EOFError, zlib.error) as error:
        raise FileFormatError.at(path, None, f"the gzip data is damaged ({error})") from None
    return b"".join(parts)


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) // 4:  # UTF-16 without a mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
