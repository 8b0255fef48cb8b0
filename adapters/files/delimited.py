"""Delimited text, such as CSV: its lines, its separator, and the entries of each line."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from multipers_hom.runtime import steps

from .numerals import is_number
from .text import FileFormatError, PathLike

# A line, in which an entry that has quotation marks at both of its ends may hold line breaks.
_RECORD = re.compile(r'((?:(?<![^\n,;\t| ])"(?:[^"]|"")*+"(?=[\n,;\t| ])|[^\n])*+)\n')
SAMPLE = 200  # lines that decide the separator or the header


class Line(NamedTuple):
    number: int
    text: str


class Record(NamedTuple):
    """A line, cut at its separators."""

    line: int
    entries: list[str]


class _Score(NamedTuple):
    """What a separator makes of a sample of the lines; all 0 unless it splits most of them."""

    numbers: int = 0
    share: float = 0  # of the entries that are numbers
    digits: int = 0  # in those numbers


def numbered_lines(text: str) -> Iterator[Line]:
    """Those that are not blank. Lines that a quoted entry spans are joined, as the first one."""
    records = _RECORD.findall(text + "\n") if '"' in text else text.split("\n")
    number = 1
    for record in steps(records, "finding lines"):
        joined = record.replace("\n", " ")
        if record.strip(' \t,;|"'):
            yield Line(number, joined)
        number += 1 + record.count("\n")


def split_lines(lines: list[Line], separator: str, path: PathLike) -> list[Record]:
    texts = [line.text for line in lines]
    if separator == " ":
        texts = [text.replace("\t", " ").strip() for text in texts]
    # With the empty line, an open quotation mark on the last line also runs on, and is noticed.
    reader = csv.reader([*texts, ""], delimiter=separator, skipinitialspace=True)
    records = []
    for count, line in enumerate(steps(lines, "splitting lines"), 1):
        try:
            entries = [entry.strip() for entry in next(reader)]
        except csv.Error as error:
            raise FileFormatError.at(path, line.number, f"cannot split this row: {error}") from None
        if reader.line_num != count:
            problem = "a quotation mark is not closed on this line"
            raise FileFormatError.at(path, line.number, problem)
        records.append(Record(line.number, entries or [""]))
    return records


def find_separator(lines: list[Line]) -> str:
    """The one that gives most numbers, unless it does so by cutting numbers in pieces."""
    scores = {separator: _score(lines, separator) for separator in ";\t|, "}
    best = max(scores, key=scores.__getitem__)
    if best not in ", " or scores[best].numbers == 0:
        return best
    # Commas and spaces also stand within numbers. A separator that keeps as many digits is right.
    for separator in ";\t|":
        if scores[separator].digits >= scores[best].digits:
            return separator
    return "," if scores[","].digits > scores[best].digits else best


def _score(lines: list[Line], separator: str) -> _Score:
    sample = [line for line in lines[-SAMPLE:] if line.text.count('"') % 2 == 0]
    try:
        rows = [record.entries for record in split_lines(sample, separator, "")]
    except FileFormatError:
        return _Score()
    if 2 * sum(len(entries) > 1 for entries in rows) < len(rows):
        return _Score()
    filled = [entry for entries in rows for entry in entries if entry]
    numbers = list(filter(is_number, filled))
    digits = sum(map(str.isdigit, "".join(numbers)))
    return _Score(len(numbers), len(numbers) / max(len(filled), 1), digits)
