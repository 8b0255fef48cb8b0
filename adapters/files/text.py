"""The one place where a file becomes text: unpacked, decoded, and with plain line ends."""

from __future__ import annotations

import codecs
import copy
import gzip
import io
import math
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, NoReturn

from multipers_hom.runtime import TooLargeError, memory_limit, require_memory

PathLike = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {"\r\n": "\n", "\r": "\n", "\xa0": " ", "\u2212": "-", "\ufeff": "", "\x1a": ""}
_COMMENT = re.compile(r"#[^\n]*")
_SEPARATOR = re.compile(r"\s*,\s*|\s+")
_NUMBER = re.compile(
    r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|inf(inity)?)", re.IGNORECASE | re.ASCII
)
_BYTES_PER_CHARACTER = 6  # the bytes, the text, and copies of it without comments
_BYTES_PER_LINE = 320  # as Python objects
_BYTES_PER_ENTRY = 80
_CHUNK = 2**16
TOO_LARGE = "Pass a larger max_memory, or read a smaller file."


class FileFormatError(ValueError):
    """A file cannot be read. The message names the file, the line and the cause."""

    @classmethod
    def at(cls, path: PathLike, line: int | None, problem: str) -> FileFormatError:
        return cls(f"{os.fspath(path)}{'' if line is None else f', line {line}'}: {problem}")


class NumberRow(NamedTuple):
    line: int
    values: list[float]


class Cursor:
    """Reads the lines of a text one by one, passing over blank ones and comments."""

    def __init__(self, text: str, path: PathLike, line: int = 0) -> None:
        self.text = _COMMENT.sub("", text)
        self.path = path
        self.position = 0
        self.line = line

    def next(self) -> str | None:
        """The next line that is not blank, stripped; or None at the end."""
        while self.position < len(self.text):
            end = self.text.find("\n", self.position)
            if end < 0:
                end = len(self.text)
            content = self.text[self.position : end].strip()
            self.position = end + 1
            self.line += 1
            if content:
                return content
        return None

    def copy(self) -> Cursor:
        return copy.copy(self)

    def peek(self) -> str:
        return self.copy().next() or ""

    def integers(self, what: str, count: int | None = None) -> list[int]:
        """The next line, as integers that are not negative. ``what`` names them in an error."""
        content = self.next()
        if content is None:
            self.fail(f"the file ends before {what}")
        words = content.split()
        plain = all(word.isascii() and word.isdigit() and len(word) < 19 for word in words)
        if not plain or count not in (None, len(words)):
            self.fail(f"expected {what}; got {content[:60]!r}")
        return [int(word) for word in words]

    def numbers(self, content: str) -> list[float]:
        """The numbers of the current line, between spaces or commas. ``inf`` is one."""
        values = []
        for word in _SEPARATOR.split(content.strip(", \t")):
            if not _NUMBER.fullmatch(word) or _overflows(word):
                self.fail(f"{word[:40]!r} is not a number")
            values.append(float(word))
        return values

    def rows_of_numbers(self) -> Iterator[NumberRow]:
        """All lines that are left."""
        require_room_for_entries(self.rest(), self.path)
        while (content := self.next()) is not None:
            yield NumberRow(self.line, self.numbers(content))

    def rest(self) -> str:
        return self.text[self.position :]

    @contextmanager
    def naming_the_file(self) -> Iterator[None]:
        """Put the file's name before an error about its content."""
        try:
            yield
        except TooLargeError:
            raise
        except ValueError as error:
            raise FileFormatError.at(self.path, None, str(error)) from None

    def fail(self, problem: str, line: int | None = None) -> NoReturn:
        raise FileFormatError.at(self.path, line or max(self.line, 1), problem)


def _overflows(word: str) -> bool:
    return word[-1].isdigit() and math.isinf(float(word))


def most_entries(text: str) -> int:
    """About how many entries a text has, whatever its separator."""
    # A run of spaces that lines up columns is one separator.
    spaces = min(text.count(" "), 2 * (text.count(" ") - text.count("  ")))
    return 1 + text.count("\n") + max(spaces, *map(text.count, ",;\t|"))


def require_room_for_entries(text: str, path: PathLike) -> None:
    """Before each line and each entry of a text becomes a Python object."""
    size = (
        3 * len(text) + _BYTES_PER_LINE * text.count("\n") + _BYTES_PER_ENTRY * most_entries(text)
    )
    require_memory(size, f"reading {path}", TOO_LARGE)


def read_text(path: PathLike) -> str:
    return decoded(read_bytes(path), path)


def read_bytes(path: PathLike) -> bytes:
    """The content of a file or a pipe, unpacked if it is gzipped."""
    if not isinstance(path, (str, os.PathLike)):
        raise ValueError(f"path must be a file name; got {type(path).__name__}")
    require_memory(_BYTES_PER_CHARACTER * Path(path).stat().st_size, f"reading {path}", TOO_LARGE)
    with open(path, "rb") as stream:
        data = _read_within_limit(stream, path)
    return _decompress(data, path) if data.startswith(b"\x1f\x8b") else data


def decoded(data: bytes, path: PathLike) -> str:
    """From any common encoding, with only "\\n" between lines."""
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


def _read_within_limit(stream: io.BufferedIOBase, path: PathLike) -> bytes:
    """The size of a pipe or of gzipped data shows only as it is read."""
    most = memory_limit() // _BYTES_PER_CHARACTER
    chunks = []
    size = 0
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk)
        size += len(chunk)
        if size > most:
            require_memory(_BYTES_PER_CHARACTER * size, f"reading {path}", TOO_LARGE)
    return b"".join(chunks)


def _decompress(data: bytes, path: PathLike) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            return _read_within_limit(stream, path)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise FileFormatError.at(path, None, f"the gzip data is damaged ({error})") from None


def _encoding(data: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    even_zeros = data[:200:2].count(0)
    odd_zeros = data[1:200:2].count(0)
    if max(even_zeros, odd_zeros) > len(data[:200]) // 4:  # UTF-16 without a mark
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"
