"""Messages on standard error, in which the library's advice names flags instead of arguments."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable

# How the library words a piece of advice, and how the command line does. They apply in this order.
_AS_FLAGS: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"use relative_betti with family='(\w+)'": r"use --family \1",
    r"use Module\.barcode": "use plot --kind barcode",
    r"use signed_barcode": "use the command barcode",
    r"in Python, pass gudhi\.CubicalComplex.*": "pass --read-as perseus",
    r"; for coordinates use from_points": "; for coordinates pass --read-as points",
    r"pass a matrix as scipy.*": "write the edges to a text file",
    r", or values of your own": "",
    r"\b(?<!no )(boxsize|landmarks)(?= must| is for| out\b)": r"--\1",
    r"pass a smaller k, or function=": "pass function=",
    r", or a function (that makes a Filtration|as null)": "",
    r"\bwindow=(\(low, high\))?|^window\b": "--window",
    r"^(draws|seed)\b": r"--\1",
    r"\bn_jobs\b": "--jobs",
    r"\bnull='(\w+)'": r"--null \1",
    r"\b(algorithm|complex|datatype|family|function|layout|metric)=['\"](\w+)['\"]": r"--\1 \2",
    r"\b(degree|columns|function|layout|metric)=(\d*)": r"--\1 \2",
    r"\blabels=True": "--labels yes",
    r"\blabels=False": "--labels no",
    r"\bdecimal=','": "--decimal comma",
    r"\bdecimal='\.'": "--decimal point",
    r"\bdegrees=": "--keep-degrees",
    r"^degrees\b(.*)range\(20\)": r"--keep-degrees\g<1>0,5,10",
    r"\bmetric_options are\b": "--metric-option is",
    r"\bmetric_options\b=?": "--metric-option",
    r", or use read_points for a table": "",
    r"use read_points$": "leave out --metric precomputed",
    r"\bmax_(memory|scale|size)\b=?": r"--max-\1",
    r"\btime_limit\b(.*), or None": r"--time-limit\1, or inf",
    r"\btime_limit\b=?": "--time-limit",
    r"^direction\b": "--direction",
    r"\bp=(\d+)": r"--field \1",
    r"(?<=so )p(?= must)|^p(?= must)|(?<=that )p\b|(?<=same )p\b": "--field",
    r"Leave degree out": "Leave --degree out",
    r"Write scc2020$": "Use --format scc2020",
    r"a coarser grid": "a coarser grid with --grid",
    r"fewer --keep-degrees": "fewer degrees with --keep-degrees",
    r"\(or 'auto'\)": "(or auto)",
    r"call reorder_parameters\(\[(.*?)\]\).*": r"pass --reorder-axes \1",
    r"--reorder-axes .*": lambda order: order[0].replace(", ", ","),
    r"^order must\b": "--reorder-axes must",
    r"pass (points|values)\.T": "transpose the table",
    r"(--\w+) (?= |$)": r"\1",
}


def tell(message: object) -> None:
    print(f"multipers-hom: {message}", file=sys.stderr, flush=True)


def with_flags(message: str) -> str:
    for pattern, replacement in _AS_FLAGS.items():
        message = re.sub(pattern, replacement, message)
    return message
