"""Writing presentations: as scc2020, its sums, or firep."""

from __future__ import annotations

import gzip
import os
import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from multipers_hom.modules import Module, as_module, as_modules, direct_sum, internals
from multipers_hom.modules.arguments import as_choice, brief
from multipers_hom.runtime import Floats, atomic_write

from .text import PathLike

FORMATS = ("scc2020", "firep")


def write(X: Module | Iterable[Module], path: PathLike, *, format: str = "scc2020") -> None:
    """Write a module, a decomposition or a list of modules as text. Every float is kept exactly.

    Parameters
    ----------
    X : Module, Decomposition or list of Module
    path : str or path
        A name ending in ``.gz`` is gzipped. The file appears whole or not at all.
    format : "scc2020" or "firep"
        The name of the file plays no role. scc2020 records the field, and makes several modules
        an scc2020sum. firep is for RIVET: it records the names of the parameters, and makes
        several modules their direct sum.

    Raises
    ------
    ValueError
        For firep, unless there are two parameters, finite grades and the field F_2.

    Examples
    --------
    >>> mh.write(mh.Module([[0, 0.5]], [[1, 2]], [[1]]), "X.txt", format="firep")
    >>> Path("X.txt").read_text().splitlines()[3:]
    ['1 1 0', '1 2 ; 0', '0 0.5 ;']
    """
    if not isinstance(path, (str, os.PathLike)):
        raise ValueError(f"path must be a file name, as in write(X, path); got {brief(path)}")
    as_choice(format, "format", FORMATS)
    is_sum = isinstance(X, (list, tuple)) or hasattr(X, "inclusions")
    modules = _summands(X) if is_sum else [as_module(X)]
    if not internals.is_euclidean(modules[0]):
        raise ValueError(f"{format} cannot hold a representation of a poset; pickle it instead")
    if format == "firep":
        lines = _firep_lines(direct_sum(*modules))
    else:
        lines = _scc2020_lines(modules, is_sum)
    data = ("\n".join(lines) + "\n").encode()
    if os.fspath(path).endswith(".gz"):
        data = gzip.compress(data, mtime=0)
    with atomic_write(path) as stream:
        stream.write(data)


def _summands(X: Any) -> list[Module]:
    given = {f"summand {i}": part for i, part in enumerate(X)}
    # A sum of nothing would not record its field and parameters; a zero summand does.
    if not given:
        given = {"X": X.module.minimize() if hasattr(X, "module") else Module([], [], [])}
    return as_modules(**given)


def _scc2020_lines(modules: list[Module], is_sum: bool) -> list[str]:
    lines = ["scc2020sum", str(len(modules))] if is_sum else []
    p = modules[0].p
    for module in modules:
        if is_sum:
            lines += ["", _type_word(module)]
        lines += ["scc2020", str(module.num_parameters), *_block_lines(module, repr)]
    # Some programs for F_2 read no comments, but never look past the last cell.
    lines.insert(len(lines) if p == 2 else 1, f"# field: F_{p}")
    return lines


def _firep_lines(module: Module) -> list[str]:
    """With the old header, which every version of RIVET reads."""
    if module.p != 2 or module.num_parameters != 2 or np.isinf(module.generators).any():
        raise ValueError(
            f"firep holds only two parameters, finite grades and F_2; got {module!r}. Write scc2020"
        )
    # A label must stay on its line, and be neither a comment nor a mark that reverses the axis.
    labels = (
        " ".join(re.sub(r"#|^[\s[]+", " ", name).split())
        for name in module.parameter_names or ("", "")
    )
    header = [label or f"parameter {i}" for i, label in enumerate(labels, 1)]
    return ["firep", *header, *_block_lines(module, partial(np.format_float_positional, trim="-"))]


def _type_word(module: Module) -> str:
    if module.num_generators == 1:
        return "cyclic" if len(module.relations) else "free"
    return "interval" if module.is_interval() else "non-interval"


def _block_lines(module: Module, format_number: Callable[[float], str]) -> list[str]:
    """The line of sizes, the relations and the generators."""

    def grade_texts(grades: Floats) -> list[str]:
        return [" ".join(map(format_number, grade)) + " ;" for grade in grades.tolist()]

    # Relations without generators say nothing, and their block would be read as generators.
    if module.num_generators == 0:
        module = module.minimize()
    generators = module.generators
    relations = module.relations
    entries = internals.presentation(module).entries
    terms = list(map(" {}".format, entries.rows.tolist()))
    if module.p != 2:
        terms = list(map("{}:{}".format, terms, entries.values.tolist()))
    ptr = entries.ptr.tolist()
    boundaries = ["".join(terms[start:end]) for start, end in pairwise(ptr)]
    return [
        f"{len(relations)} {len(generators)} 0",
        *map(str.__add__, grade_texts(relations), boundaries),
        *grade_texts(generators),
    ]
