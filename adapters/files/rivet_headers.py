"""RIVET's two kinds of header, flags and fixed lines, read into one set of options."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from multipers_hom.modules.arguments import warn

from .text import Cursor

DATATYPES = ("points", "points_fn", "metric", "metric_fn", "bifiltration", "firep")
_FLAG = r"--?[A-Za-z](?<!-i)"  # and not a number, such as -inf
_DIRECTION = re.compile(r"\[\s*([-+])\s*\]\s*")
_ALIASES = {"--type": "--datatype", "--max-dist": "--maxdist", "-h": "--homology"}
# These say how RIVET should work and what it should print, not what the module is. Bins are among
# them: they coarsen the module to save time, and we keep it exact.
_IGNORED = re.compile(
    r"-[xyvkbf]|--([xy]bins|verbosity|koszul|num[-_]?threads|betti|minpres|binary|format|bounds"
    r"|barcodes)"
)


@dataclass
class RivetHeader:
    """What a file's header says. Each list has an item for the x axis and one for the y axis."""

    datatype: str = "points"
    labels: list[str | None] = field(default_factory=lambda: [None, None])
    is_reversed: list[bool] = field(default_factory=lambda: [False, False])
    degree: int | None = None
    max_distance: float = float("inf")
    function: str | None = None  # as after --function
    bifiltration: str | None = None  # as after --bifil
    is_old: bool = False  # then the lines that only points and metrics have are still to be read

    def reversed_axes(self) -> list[int]:
        return [axis for axis in (0, 1) if self.is_reversed[axis]]

    def names(self, *defaults: str) -> tuple[str, ...] | None:
        """The labels. A reversed axis is negated, and so is its name."""
        if not defaults and not any(self.labels):
            return None
        named = zip(self.labels, defaults or ("x", "y"), self.is_reversed, strict=True)
        names = []
        for label, default, is_reversed in named:
            name = label or default
            names.append(f"-{name}" if is_reversed else name)
        return tuple(names)

    def wants_function(self) -> bool:
        return self.function is not None or self.bifiltration == "function"

    def read_label(self, cursor: Cursor, axis: int) -> None:
        """A line of an old header. ``[-]`` before the label reverses the axis."""
        label = cursor.next()
        if label is None:
            cursor.fail("the file ends before the label of an axis")
        if mark := _DIRECTION.match(label):
            self.is_reversed[axis] = mark[1] == "-"
            label = label[mark.end() :]
        self.labels[axis] = label


def read_rivet_header(cursor: Cursor, datatype: str | None) -> RivetHeader:
    """From a cursor before the first flag or the keyword. ``datatype`` overrides the flag."""
    header = RivetHeader()
    unknown = _read_flags(cursor, header)
    header.datatype = datatype or header.datatype
    if cursor.peek().lower() in ("points", "metric", "bifiltration", "firep"):
        header.datatype = (cursor.next() or "").lower()
        header.is_old = True
        if header.datatype in ("bifiltration", "firep"):
            header.read_label(cursor, 0)
            header.read_label(cursor, 1)
            unknown += _read_flags(cursor, header)
    for line, flag in unknown:
        if header.datatype != "firep":
            cursor.fail(f"{flag[:40]} is no flag of RIVET's; remove it", line)
        warn(f"{cursor.path}, line {line}: ignoring {flag[:40]}, which is no flag of RIVET's")
    return header


def _read_flags(cursor: Cursor, header: RivetHeader) -> list[tuple[int, str]]:
    """Returns the flags that are not known, with their lines."""
    unknown = []
    while re.match(_FLAG, cursor.peek()):
        line = cursor.next() or ""
        for flag, value in _flags_of_line(line):
            if not _IGNORED.fullmatch(flag) and not _apply_flag(header, flag, value, cursor):
                unknown.append((cursor.line, flag))
    return unknown


def _flags_of_line(line: str) -> Iterator[tuple[str, str]]:
    """Each flag under its usual name, with its value. A label runs to the end of its line."""
    is_label = line.lower().startswith(("--xlabel", "--ylabel"))
    parts = [line] if is_label else re.split(rf"\s+(?={_FLAG})", line)
    for part in parts:
        flag, *value = re.split(r"[\s=]+|(?<=^-[A-Za-z])(?=[0-9])", part, maxsplit=1)
        yield _ALIASES.get(flag.lower(), flag.lower()), "".join(value)


def _apply_flag(header: RivetHeader, flag: str, value: str, cursor: Cursor) -> bool:
    """Returns whether the flag is known."""
    if flag in ("--xlabel", "--ylabel"):
        header.labels["xy".index(flag[2])] = value or None
    elif flag in ("--xreverse", "--yreverse"):
        header.is_reversed["xy".index(flag[2])] = True
    elif flag == "--datatype":
        if value.lower() not in DATATYPES:
            cursor.fail(f"--datatype must be one of {', '.join(DATATYPES)}; got {value[:40]!r}")
        header.datatype = value.lower()
    elif flag == "--homology":
        if not re.fullmatch("[0-9]{1,3}", value):
            cursor.fail(f"--homology takes a degree, such as 1; got {value[:40]!r}")
        header.degree = int(value)
    elif flag == "--maxdist":
        header.max_distance = parse_max_distance(value, cursor)
    elif flag == "--function":
        header.function = value.lower()
    elif flag == "--bifil":
        header.bifiltration = value.lower().removesuffix("rips")
        if header.bifiltration not in ("degree", "function"):
            cursor.fail(f"--bifil must be degree or function; got {value[:40]!r}")
    else:
        return False
    return True


def parse_max_distance(text: str, cursor: Cursor) -> float:
    values = cursor.numbers(text)
    if len(values) != 1 or values[0] < 0:
        cursor.fail(
            f"expected the greatest distance, one number that is not negative; got {text[:40]!r}"
        )
    return values[0]
