"""The commands and their flags."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from typing import Any

from .. import __version__
from ..adapters.files.distance_layouts import LAYOUTS
from ..adapters.files.rivet_headers import DATATYPES
from ..adapters.files.writing import FORMATS
from ..applications.complexes import FAMILIES
from ..applications.ranks import KINDS
from ..filtered.points import COMPLEXES
from ..homs import ALGORITHMS
from . import barcodes, commands, pages, pictures
from .data_files import READINGS
from .features import features
from .reports import Report

_NUMBERS = re.compile(r"[-+]?[0-9.][-+0-9.,eE]*")
_UNITS = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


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


def _metric_option(text: str) -> tuple[str, float | list[float]]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"expected NAME=NUMBER, such as p=3; got {text!r}")
    return name, _vector(value)


def _add_shared_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("input and output").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--field", type=int, metavar="P", help="the prime (default: the file's, or 2)")
    add("--degree", type=int, help="of homology, for a chain complex or points (points: 1)")
    add("--datatype", choices=DATATYPES, help="for a file of RIVET's that lacks this flag")
    add("--read-as", choices=READINGS, help="what a table or a .npy file holds")
    add("--max-memory", type=_size, metavar="SIZE", help="refuse larger work, e.g. 4GB")

    add = parser.add_argument_group("when the file is a table of points").add_argument
    add("--columns", type=_names, metavar="X,Y", help="coordinates, by name or 0-based position")
    add("--where", type=_condition, action="append", metavar="COLUMN=VALUE", help="keep these rows")
    add("--values", type=_names, metavar="F,G", help="columns to filter by, instead of density")
    add(
        "--function",
        choices=("knn", "kde", "degree", "hks"),
        help="the density estimate (default: knn); of a graph, degree (default) or hks",
    )
    add(
        "--complex",
        choices=COMPLEXES,
        help="delaunay is best (default: alpha, but for features and explore)",
    )
    add("--metric", metavar="NAME", help="one of SciPy's, or precomputed for a distance matrix")
    add(
        "--metric-option",
        type=_metric_option,
        action="append",
        metavar="NAME=VALUE",
        help="of the metric, such as p=3 for minkowski or w=1,2 for weights",
    )
    add("--boxsize", type=_vector, metavar="L", help="the sides of a periodic box: 10 or 10,20")
    add("--landmarks", type=int, metavar="N", help="keep only so many well-spread points")

    add = parser.add_argument_group("for a series").add_argument
    add("--dimension", type=int, metavar="N", help="the times in a point (default: 2)")
    add("--delay", type=int, metavar="N", help="between them (default: by the autocorrelation)")

    add = parser.add_argument_group("for an image").add_argument
    add("--superlevel", action="store_true", default=None, help="let bright pixels enter first")
    add("--channels", choices=("yes", "no"), help="whether an array's last axis lists channels")

    add = parser.add_argument_group("for tables, and for RIVET's points and distances").add_argument
    add("--keep-degrees", type=_list, metavar="0,5,10", help="of degree_rips (default: all)")
    add("--max-scale", type=float, metavar="R", help="leave out later simplices")

    add = parser.add_argument_group("when a distance matrix has two readings").add_argument
    add("--layout", choices=LAYOUTS, metavar="NAME", help=f"one of {', '.join(LAYOUTS)}")
    add("--labels", choices=("yes", "no"), help="whether numbers at the top or left are labels")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")


def _add_command(
    subparsers: Any, command: Callable[[Namespace], Report], output: str | None = None
) -> ArgumentParser:
    """A command that reads a file X. ``output`` says what --output writes, if it has that flag."""
    parser: ArgumentParser = subparsers.add_parser(
        command.__name__, help=command.__doc__, description=command.__doc__
    )
    parser.set_defaults(command=command, output=None, Y=None, shift=0.0, reorder_axes=None)
    parser.set_defaults(prefers_delaunay=command in (features, pages.explore))
    if command is commands.ext:  # it is written before the files
        parser.add_argument("i", type=int, help="the cohomological degree")
    parser.add_argument("X", help="a file")
    if output:
        parser.add_argument("-o", "--output", metavar="FILE", help=output)
    _add_shared_flags(parser)
    return parser


def _add_second_file(parser: ArgumentParser, *, required: bool) -> None:
    if required:
        parser.add_argument("Y", help="another file")
    else:
        parser.add_argument("Y", nargs="?", help="another file (default: X again)")
    about = "the axes of Y in a new order, by 0-based position or name"
    parser.add_argument("--reorder-axes", type=_names, metavar="1,0", help=about)


def _add_shift(parser: ArgumentParser) -> None:
    parser.add_argument("--shift", type=_vector, metavar="V", help="map into Y[V]: 0.1 or 0.1,0")


def _add_format(parser: ArgumentParser) -> None:
    parser.add_argument("--format", choices=FORMATS, default="scc2020", help="of --output")


def _add_lifetime_direction(parser: ArgumentParser) -> None:
    about = "for lifetimes (default: the ranges of the axes)"
    parser.add_argument("--direction", type=_vector, metavar="V", help=about)


def _add_grid(parser: ArgumentParser) -> None:
    about = "N evenly spaced points per axis, or 5,4"
    parser.add_argument("--grid", type=_vector, metavar="N", help=about)


def _add_family_and_grid(parser: ArgumentParser) -> None:
    about = "default: intervals, or hooks if they are too many"
    parser.add_argument("--family", choices=FAMILIES, help=about)
    _add_grid(parser)


def _add_algebra_commands(subparsers: Any) -> None:
    info = _add_command(subparsers, commands.info, "write the presentation as scc2020")
    _add_format(info)

    hom = _add_command(subparsers, commands.hom, "write the basis as .npz, for load_hom")
    _add_second_file(hom, required=False)
    end = _add_command(subparsers, commands.end, "write the basis as .npz, for load_hom")
    for parser in hom, end:
        _add_shift(parser)
        parser.add_argument("--algorithm", choices=ALGORITHMS, default="auto")

    _add_command(subparsers, commands.resolve)

    ext = _add_command(subparsers, commands.ext)
    _add_second_file(ext, required=False)
    _add_shift(ext)


def _add_summand_commands(subparsers: Any) -> None:
    decompose = _add_command(subparsers, commands.decompose, "write the summands as .sccsum")
    _add_format(decompose)
    _add_lifetime_direction(decompose)
    add = decompose.add_argument
    add("--seed", type=int, default=0, help="affects the time and the generators only")
    add("--sort", choices=("size", "lifetime"), default="size", help="the greatest first")

    cycles = _add_command(subparsers, commands.cycles, "write them as CSV, a row per simplex")
    _add_lifetime_direction(cycles)
    add = cycles.add_argument
    add("--count", type=int, default=5, metavar="N", help="of summands (default: 5)")


def _add_null(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("for the p-values of features").add_argument
    add("--null", choices=("uniform", "shuffle"), help="what chance alone gives, for p-values")
    add("--draws", type=int, default=99, metavar="N", help="from the null (default: 99)")
    add("--seed", type=int, default=0, help="of the draws")
    add("--jobs", type=int, metavar="N", help="workers for the draws; -1 for all cores")
    add("--window", type=_list, metavar="X0,Y0,X1,Y1", help="a box for --null uniform")


def _add_features_command(subparsers: Any) -> None:
    parser = _add_command(subparsers, features, "write the table as CSV")
    _add_null(parser)
    add = parser.add_argument
    add("--count", type=int, metavar="N", help="of rows (default: 10, and all for --output)")
    add("--clusters", metavar="FILE", help="with --degree 0, write each point's cluster as CSV")


def _add_shift_commands(subparsers: Any) -> None:
    distance = _add_command(subparsers, commands.distance)
    _add_second_file(distance, required=True)
    add = distance.add_argument
    about = "the shift per unit (default: 1 on each axis)"
    add("--direction", type=_vector, metavar="V", help=about)
    add("--time-limit", type=float, default=60, metavar="S", help="seconds, or inf (default: 60)")

    prune = _add_command(subparsers, commands.prune, "write the pruning as scc2020")
    _add_format(prune)
    add = prune.add_argument
    add("--eps", type=_vector, required=True, help="a number, or one per axis: 0.1,0.02")

    add = _add_command(subparsers, commands.profile).add_argument
    add("--eps", type=_vector, nargs="+", help="the shifts (default: 0 to 10%% of each axis)")


def _add_barcode_command(subparsers: Any) -> None:
    barcode = _add_command(subparsers, barcodes.barcode, "write all bars as CSV")
    _add_grid(barcode)
    _add_lifetime_direction(barcode)
    add = barcode.add_argument
    add("--kind", choices=KINDS, default="hooks")
    add("--count", type=int, metavar="N", help="list only the N longest bars")


def _add_plot_command(subparsers: Any) -> None:
    plot = _add_command(subparsers, pictures.plot, "the picture (default: X.png)")
    _add_lifetime_direction(plot)
    _add_family_and_grid(plot)
    _add_null(plot)
    add = plot.add_argument
    add("--kind", choices=pictures.KINDS, default="hilbert")
    add("--eps", type=_vector, help="for --kind pruning (default: 1%% of each axis)")
    add("--count", type=int, metavar="N", help="of summands, cycles, features or bars")
    add("--point", type=_vector, metavar="A", help="for --kind barcode: the line is at A for t = 0")


def _add_explore_command(subparsers: Any) -> None:
    explore = _add_command(subparsers, pages.explore, "the page (default: X.html)")
    _add_null(explore)
    add = explore.add_argument
    about = "coarsen the module until the page fits (default: 5MB)"
    add("--max-size", type=_size, default=5e6, metavar="SIZE", help=about)


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="multipers-hom",
        description="Exact homomorphisms between multiparameter persistence modules. "
        "A file is scc2020, sccsum, any of RIVET's, OFF, a table of points, distances or edges, "
        "a Perseus bitmap, PNG, TIFF or .npy.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    _add_features_command(subparsers)
    _add_algebra_commands(subparsers)
    _add_summand_commands(subparsers)
    _add_shift_commands(subparsers)
    _add_family_and_grid(_add_command(subparsers, commands.betti))
    _add_barcode_command(subparsers)
    _add_plot_command(subparsers)
    _add_explore_command(subparsers)
    about = commands.compile.__doc__
    compile = subparsers.add_parser("compile", help=about, description=about)
    compile.set_defaults(command=commands.compile, json=False, max_memory=None)
    return parser


def parse(arguments: Sequence[str]) -> Namespace:
    """Also take ``--shift -1,2`` and ``--shift 1 2``, which argparse alone would not."""
    words: list[str] = []
    for word in arguments:
        previous = words[-1] if words else ""
        flag, equals, _ = previous.partition("=")
        if flag in ("--shift", "--point", "--window") and _NUMBERS.fullmatch(word):
            words[-1] = f"{previous},{word}" if equals else f"{flag}={word}"
        else:
            words.append(word)
    return _parser().parse_args(words)
