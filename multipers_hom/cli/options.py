"""The commands and their flags."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from typing import Any

from .. import __version__
from ..adapters.files.rivet_headers import DATATYPES
from ..adapters.files.writing import FORMATS
from ..applications.complexes import FAMILIES
from ..filtered.points import COMPLEXES
from ..homs import ALGORITHMS
from . import commands

_NUMBERS = re.compile(r"[-+]?[0-9.][-+0-9.,eE]*")
_UNITS = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
# How the library's advice names an argument, and how the command line does.
_AS_FLAGS = {
    r"use relative_betti with family='(\w+)'": r"use --family \1",
    r"\b(algorithm|complex|datatype|family|metric)=['\"](\w+)['\"]": r"--\1 \2",
    r"\b(degree|columns|function|metric)=(\d*)": r"--\1 \2",
    r"\bdegrees=": "--keep-degrees",
    r", or use read_points for a table": "",
    r"\bmax_(memory|scale)\b=?": r"--max-\1",
    r"\btime_limit\b(.*), or None": r"--time-limit\1, or inf",
    r"^direction\b": "--direction",
    r"\bp=(\d+)": r"--field \1",
    r"(?<=so )p(?= must)|^p(?= must)|(?<=that )p\b|(?<=same )p\b": "--field",
    r"Leave degree out": "Leave --degree out",
    r"a coarser grid": "a coarser grid with --grid",
    r", or coarsen the grades with X\.restrict\(grid\)": "",
    r"pass points\.T": "transpose the table",
    r"(--\w+) (?= |$)": r"\1",
}


def with_flags(message: str) -> str:
    for pattern, replacement in _AS_FLAGS.items():
        message = re.sub(pattern, replacement, message)
    return message


def _vector(text: str) -> float | list[float]:
    try:
        values = [float(word) for word in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(
            f"expected a number, or one per axis like 1,2; got {text!r}"
        ) from None
    return values if len(values) > 1 else values[0]


def _list(text: str) -> list[float]:
    values = _vector(text)
    return values if isinstance(values, list) else [values]


def _size(text: str) -> float:
    if not (match := re.fullmatch(r"([0-9]+\.?[0-9]*(?:e[0-9]+)?) ?([kmgt]?)b?", text.lower())):
        raise ArgumentTypeError(f"expected a size such as 500MB or 4GB; got {text!r}")
    return float(match[1]) * _UNITS[match[2]]


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"expected COLUMN=VALUE; got {text!r}")
    return column, value


def _names(text: str) -> list[str]:
    return text.split(",")


def _shared_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("input and output").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--field", type=int, metavar="P", help="the prime (default: the file's, or 2)")
    add("--degree", type=int, help="of homology, for a chain complex or points (points: 1)")
    add("--datatype", choices=DATATYPES, help="for a file of RIVET's that lacks this flag")
    add("--max-memory", type=_size, metavar="SIZE", help="refuse larger work, e.g. 4GB")
    add = parser.add_argument_group("when the file is a table of points").add_argument
    add("--columns", type=_names, metavar="X,Y", help="coordinates, by name or 0-based position")
    add("--where", type=_condition, action="append", metavar="COLUMN=VALUE", help="keep these rows")
    add("--values", type=_names, metavar="F,G", help="columns to filter by, instead of density")
    add("--function", choices=("knn", "kde"), help="the density estimate (default: knn)")
    add("--complex", choices=COMPLEXES, help="delaunay is the one to use (default: alpha)")
    add("--metric", metavar="NAME", help="one of SciPy's, or precomputed for a distance matrix")
    add("--keep-degrees", type=_list, metavar="0,5,10", help="of degree_rips (default: all)")
    add("--max-scale", type=float, metavar="R", help="leave out later simplices")


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="multipers-hom",
        description="Exact homomorphisms between multiparameter persistence modules. "
        "A file is scc2020, sccsum, any of RIVET's, OFF, or a table of points or distances.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    choices = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(function: Callable[..., Any], output: str | None = None) -> Callable[..., Any]:
        sub = choices.add_parser(
            function.__name__, help=function.__doc__, description=function.__doc__
        )
        sub.set_defaults(command=function, output=None, Y=None, shift=0.0)
        if function is commands.ext:
            sub.add_argument("i", type=int, help="the cohomological degree")
        sub.add_argument("X", help="a file")
        if function in (commands.hom, commands.ext):
            sub.add_argument("Y", nargs="?", help="another file (default: X again)")
        if function in (commands.hom, commands.end, commands.ext):
            sub.add_argument(
                "--shift", type=_vector, metavar="V", help="map into Y[V]: 0.1 or 0.1,0"
            )
        if function in (commands.hom, commands.end):
            sub.add_argument("--algorithm", choices=ALGORITHMS, default="auto")
        if output:
            sub.add_argument("-o", "--output", metavar="FILE", help=output)
        if function in (commands.info, commands.decompose, commands.prune):
            sub.add_argument("--format", choices=FORMATS, default="scc2020", help="of --output")
        if function in (commands.decompose, commands.cycles, commands.plot):
            about = "for lifetimes (default: the ranges of the axes)"
            sub.add_argument("--direction", type=_vector, metavar="V", help=about)
        _shared_flags(sub)
        return sub.add_argument

    command(commands.info, "write the presentation as scc2020")
    command(commands.hom, "write the basis as .npz, for load_hom")
    command(commands.end, "write the basis as .npz, for load_hom")
    command(commands.resolve)
    command(commands.ext)
    add = command(commands.decompose, "write the summands as .sccsum")
    add("--seed", type=int, default=0, help="affects the time and the generators only")
    add("--sort", choices=("size", "lifetime"), default="size", help="the greatest first")
    add = command(commands.cycles, "write them as CSV, a row per cell")
    add("--count", type=int, default=5, metavar="N", help="of summands (default: 5)")
    add = command(commands.distance)
    add("Y", help="another file")
    add(
        "--direction",
        type=_vector,
        metavar="V",
        help="the shift per unit (default: 1 on each axis)",
    )
    add("--time-limit", type=float, default=60, metavar="S", help="seconds, or inf (default: 60)")
    add = command(commands.prune, "write the pruning as scc2020")
    add("--eps", type=_vector, required=True, help="a number, or one per axis: 0.1,0.02")
    add = command(commands.profile)
    add("--eps", type=_vector, nargs="+", help="the shifts (default: 0 to 10%% of each axis)")
    for function, output in (commands.betti, None), (commands.plot, "the picture (default: X.png)"):
        add = command(function, output)
        add("--family", choices=FAMILIES, help="default: intervals, or hooks if they are too many")
        add("--grid", type=_vector, metavar="N", help="N evenly spaced points per axis, or 5,4")
    add("--kind", choices=commands.PICTURES, default="hilbert")
    add("--eps", type=_vector, help="for --kind pruning (default: 1%% of each axis)")
    add("--count", type=int, metavar="N", help="of summands, cycles or bars")
    add("--point", type=_vector, metavar="A", help="for --kind barcode: the line is at A for t = 0")
    doc = commands.compile.__doc__
    sub = choices.add_parser("compile", help=doc, description=doc)
    sub.set_defaults(command=commands.compile, json=False, max_memory=None)
    return parser


def parse(arguments: Sequence[str]) -> Namespace:
    """Also take ``--shift -1,2`` and ``--shift 1 2``, which argparse alone would not."""
    words: list[str] = []
    for word in arguments:
        last = words[-1] if words else ""
        numeric = _NUMBERS.fullmatch(word)
        if numeric and (last.partition("=")[0] in ("--shift", "--point")):
            words[-1] += ("," if "=" in last else "=") + word
        else:
            words.append(word)
    return _parser().parse_args(words)
