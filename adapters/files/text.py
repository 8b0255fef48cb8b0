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

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {"\r\n": "\n", "\r": "\n", "\xa0": " ", "\u2212": "-", "\ufeff": "", "\x1a": ""}
_COMMENT = re.compile(r"#[^\n]*")
_BETWEEN = re.compile(r"\s*,\s*|\s+")
_NUMBER = re.compile(
    r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|inf(inity)?)", re.IGNORECASE | re.ASCII
)
_BYTES_PER_CHARACTER = 30  # while the text is split into numbers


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
        while self.position < len(self.text):
            end = self.text.find("\n", self.position)
            end = len(self.text) if end < 0 else end
            content = self.text[self.position : end].strip()
            self.position, self.line = end + 1, self.line + 1
            if content:
                return content
        return None

    def copy(self) -> Cursor:
        return copy.copy(self)

    def peek(self) -> str:
        return self.copy().next() or ""

    def integers(self, what: str, count: int | None = None) -> list[int]:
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
        for word in _BETWEEN.split(content.strip(", \t")):
            if not _NUMBER.fullmatch(word) or (
                math.isinf(value := float(word)) and word[-1].isdigit()
            ):
                self.fail(f"{word[:40]!r} is not a number")
            values.append(value)
        return values

    def rows_of_numbers(self) -> Iterator[NumberRow]:
        """All lines that are left."""
        while (content := self.next()) is not None:
            yield NumberRow(self.line, self.numbers(content))

    def rest(self) -> str:
        return self.text[self.position :]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file's name before an error about its content."""
        try:
            yield
        except TooLargeError:
            raise
        except ValueError as error:
            raise FileFormatError.at(self.path, None, str(error)) from None

    def fail(self, problem: str, line: int | None = None) -> NoReturn:
        raise FileFormatError.at(self.path, line or max(self.line, 1), problem)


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
    parts = []
    most = memory_limit() // _BYTES_PER_CHARACTER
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
    even = data[:200:2].count(0)
    odd = data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) // 4:  # UTF-16 without a mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
