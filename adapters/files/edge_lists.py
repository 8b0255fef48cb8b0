"""The reader of edge lists: two vertices on each line, and perhaps a weight."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from multipers_hom.filtered.graph_inputs import end_columns
from multipers_hom.modules.arguments import warn
from multipers_hom.modules.display import counted
from multipers_hom.runtime import Floats

from . import numerals
from .delimited import SAMPLE, Line, Record, numbered_lines, split_lines
from .formats import require_no_header
from .text import Cursor, FileFormatError, PathLike, require_room_for_entries

_SEPARATORS = "\t;|, "  # the later ones also stand within names and numbers
_COMMENT = re.compile(r"\s*[#%]")
_INTEGER = re.compile(r"([-+]?[0-9]{1,18})([.,]0*)?")
_SCIENTIFIC = re.compile(r"[0-9]\.[0-9]+e\+[0-9]{2}")  # as numpy.savetxt writes an integer
_INFINITY = re.compile(r"\+?inf(inity)?", re.IGNORECASE)
_ATTRIBUTES = re.compile(r"[ \t]+\{('weight': ([^,{}]*))?\}[ \t]*$", re.MULTILINE)  # networkx's
_BRACES = re.compile(r"^\S+ \S+ \{('.*)?\}\s*$", re.MULTILINE)  # with any attributes
_LEAST_EDGES = 6  # fewer points have the pattern of a graph by chance
_WEIGHT_COLUMNS = "weight", "length", "distance"
_NUMBERED_COLUMN = re.compile(r"(node|vertex)[ _]?[12ab]", re.IGNORECASE)
_HEAD = 10_000  # characters in which a header is looked for


class EdgeFile(NamedTuple):
    edges: list[tuple[Any, Any, float]]
    description: str


class _Columns(NamedTuple):
    names: list[str]
    rows: list[Record]


def has_edge_header(text: str) -> bool:
    """Whether one of the first lines names the columns of an edge list, and no coordinates."""
    return any(map(_is_edge_header, text[:_HEAD].split("\n")[:20]))


def looks_like_edges(text: str) -> bool:
    """Whether lines have two vertices and perhaps a weight, in a pattern that is rare for points.

    That is: networkx's braces follow; or the vertices are names, of which some stand in both
    columns; or they are most of the numbers up to some n, and no edge is a loop or is repeated.
    """
    if _BRACES.search(text[:_HEAD]):
        return True
    edges = []
    for line in numbered_lines(text):
        if _COMMENT.match(line.text):
            continue
        fields = re.split(
            r" *[,;|\t] *" if re.search(r"[,;|\t]", line.text) else " +", line.text.strip()
        )
        if len(fields) not in (2, 3) or not all(map(_may_be_vertex, fields[:2])):
            return False
        edges.append(fields[:2])
    tails = {tail for tail, _ in edges}
    heads = {head for _, head in edges}
    vertices = tails | heads
    numbers = [int(vertex) for vertex in vertices if numerals.is_number(vertex)]
    if not numbers:
        return not tails.isdisjoint(heads)
    distinct = {frozenset(edge) for edge in edges if edge[0] != edge[1]}
    is_simple = len(distinct) == len(edges) >= _LEAST_EDGES
    return is_simple and len(numbers) == len(vertices) >= 0.8 * max(numbers)


def _may_be_vertex(field: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,18}", field)) or not numerals.is_number(field)


def _is_edge_header(line: str) -> bool:
    separator = r"[,;|\t]" if re.search(r"[,;|\t]", line) else " "
    fields = [field.strip('#% "').casefold() for field in re.split(separator, line)]
    names = list(filter(None, fields))
    is_plain = len(names) <= 3 or any(name in names for name in _WEIGHT_COLUMNS)
    return end_columns(names) is not None and is_plain and not {"x", "y"} <= set(names)


def edges_from_text(text: str, path: PathLike, columns: list[str] | None = None) -> EdgeFile:
    """``columns`` are those of the two ends and perhaps of the weight, by name or position."""
    require_no_header(Cursor(text, path), allow_unknown=True)
    require_room_for_entries(text, path)
    table = _table(_ATTRIBUTES.sub(r" \2", text), path, columns)
    tail, head, *weight = _chosen_columns(table, columns, path)
    ends = _vertex_names(table.rows, [tail, head], path)
    weights = _weights(table.rows, weight[0], path) if weight else np.ones(len(table.rows))
    edges = list(zip(ends[::2], ends[1::2], weights.tolist(), strict=True))
    about = "with weights" if weight else "without weights"
    return EdgeFile(edges, f"{counted(len(edges), 'edge')}, {about}")


def _table(text: str, path: PathLike, columns: list[str] | None) -> _Columns:
    all_lines = list(numbered_lines(text))
    lines = [line for line in all_lines if not _COMMENT.match(line.text)]
    if not lines:
        raise FileFormatError.at(path, None, "the file has no edges")
    separator = _separator(lines)
    rows = split_lines(lines, separator, path)
    widths = Counter(map(_width, rows))
    width = max(widths, key=lambda width: (widths[width], width))
    start = _first_edge(rows, width, columns)
    above = rows[:start]
    if start == len(rows):
        raise FileFormatError.at(path, rows[-1].line, "the file has no edges below its header")
    if not above:  # NumPy and SNAP write a header as a comment
        comments = [line for line in all_lines if line.number < rows[0].line][-1:]
        texts = [Line(line.number, line.text.lstrip("#% \t").replace('"', "")) for line in comments]
        above = split_lines(texts, separator, path)
    rows = rows[start:]
    names = above[-1].entries if above and _width(above[-1]) >= width - 1 else []
    if names and _width(above[-1]) == width - 1:
        names = ["", *names] if end_columns(names) else []  # R gives its row names no header
    for row in rows:
        if width < 2:
            raise FileFormatError.at(path, row.line, "expected two vertices, and perhaps a weight")
        if _width(row) != width:
            problem = f"this row has {counted(_width(row), 'field')}, and most have {width}"
            raise FileFormatError.at(path, row.line, problem)
    return _Columns(names[:width], [Record(row.line, row.entries[:width]) for row in rows])


def _separator(lines: list[Line]) -> str:
    """The first that most lines have outside quotes, and not only within their last word."""
    sample = [re.sub(r'"[^"]*"', "x", line.text).strip() for line in lines[-SAMPLE:]]
    for separator in _SEPARATORS:
        having = [text for text in sample if separator in text]
        is_decimal = separator == "," and all(
            re.fullmatch(r"[^,\s]+ +[^,\s]+ +[-+]?[0-9]+,[0-9]+", text) for text in having
        )
        if 2 * len(having) > len(sample) and not is_decimal:
            return separator
    return " "


def _width(row: Record) -> int:
    """Without the empty fields at its end."""
    return max((i + 1 for i, entry in enumerate(row.entries) if entry), default=0)


def _first_edge(rows: list[Record], width: int, columns: list[str] | None) -> int:
    """Pass over titles, and a header that its names or the numbers below it give away."""
    for i, row in enumerate(rows[:20]):
        if _width(row) <= width and _names_columns(row.entries, columns):
            return i + 1
    start = next(i for i, row in enumerate(rows) if _width(row) == width)
    last_rows = rows[start + 1 :][-SAMPLE:]
    numeric = [
        column
        for column in range(width)
        if last_rows and all(_is_weight("".join(row.entries[column:][:1])) for row in last_rows)
    ]
    if not numeric:
        return 0
    for i, row in enumerate(rows):
        if any(map(_is_weight, row.entries)) and (_width(row) == width or i + 1 >= start):
            is_title = _width(row) != width and not _is_weight(row.entries[0]) and 0 in numeric
            if not is_title:
                return i
    return 0


def _names_columns(entries: list[str], columns: list[str] | None) -> bool:
    if end_columns(entries) or sum(bool(_NUMBERED_COLUMN.fullmatch(name)) for name in entries) == 2:
        return True
    return any(name in entries for name in columns or () if not name.isdecimal())


def _is_weight(entry: str) -> bool:
    return numerals.is_number(entry) or bool(_INFINITY.fullmatch(entry))


def _chosen_columns(table: _Columns, columns: list[str] | None, path: PathLike) -> list[int]:
    width = len(table.rows[0].entries)
    folded = [name.casefold() for name in table.names]
    if columns is not None:
        positions = {str(i): i for i in range(width)} | {name: i for i, name in enumerate(folded)}
        if len(columns) not in (2, 3) or not all(name.casefold() in positions for name in columns):
            known = ", ".join(table.names) or f"0 to {width - 1}"
            problem = f"columns must be two ends and perhaps a weight, of {known}"
            raise FileFormatError.at(path, None, f"{problem}; got {','.join(columns)}")
        return [positions[name.casefold()] for name in columns]
    usable = [i for i in range(width) if i > 0 or folded[:1] != [""]]  # an index has no name
    ends = end_columns(table.names) or usable[:2]
    others = [i for i in usable if i not in ends]
    named = [folded.index(name) for name in _WEIGHT_COLUMNS if name in folded]
    weight = [i for i in named if i in others][:1] or others
    if len(ends) < 2 or len(weight) > 1:
        raise FileFormatError.at(
            path,
            table.rows[0].line,
            f"there are {width} columns; choose two ends and perhaps a weight with columns=",
        )
    return [*ends, *weight]


def _vertex_names(rows: list[Record], ends: list[int], path: PathLike) -> list[Any]:
    """Tail, head, tail, head, ...: integers if all are, and else the texts."""
    texts = [row.entries[i] for row in rows for i in ends]
    if "" in texts:
        raise FileFormatError.at(path, rows[texts.index("") // 2].line, "a vertex is missing")
    numbers = {text: _integer(text) for text in dict.fromkeys(texts)}
    others = [text for text, number in numbers.items() if number is None]
    if not others:
        return [numbers[text] for text in texts]
    fractions = list(filter(numerals.is_number, others))
    odd = (fractions or others)[0]
    line = rows[texts.index(odd) // 2].line
    if fractions == others:
        problem = f"{odd[:40]!r} is neither a whole number nor a name of a vertex"
        raise FileFormatError.at(path, line, problem)
    if fractions or 2 * len(others) < len(numbers):
        warn(f"{path}, line {line}: {odd[:40]!r} is unlike most vertices, but is taken as one")
    return texts


def _integer(text: str) -> int | None:
    if whole := _INTEGER.fullmatch(text):
        return int(whole[1])
    if _SCIENTIFIC.fullmatch(text) and float(text).is_integer() and float(text) < 2**53:
        return int(float(text))
    return None


def _weights(rows: list[Record], i: int, path: PathLike) -> Floats:
    column = [row.entries[i] for row in rows]
    if (doubtful := numerals.first_doubtful(column)) is not None:
        raise FileFormatError.at(
            path,
            rows[doubtful].line,
            f"the mark in {column[doubtful]!r} may group thousands or mark decimals",
        )
    weights = []
    for row, text in zip(rows, column, strict=True):
        value = numerals.value(text)
        if _INFINITY.fullmatch(text):
            value = np.inf
        elif value is None or not 0 <= value < np.inf:
            problem = f"{text[:40]!r} is no weight, which is a number from 0 up"
            raise FileFormatError.at(path, row.line, problem)
        weights.append(value)
    return np.array(weights)
