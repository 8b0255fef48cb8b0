"""Writing scc2020 presentations and their sums."""

from __future__ import annotations

import gzip
import os
from collections.abc import Iterable

from multipers_hom.modules import Module, as_module, as_modules, inside
from multipers_hom.modules.arguments import brief
from multipers_hom.runtime import Floats, atomic_write

from .text import PathLike


def write(X: Module | Iterable[Module], path: PathLike) -> None:
    """Write a module as scc2020, or a decomposition or list of modules as scc2020sum.

    Every float is kept exactly and the field is recorded. A name ending in ``.gz`` is gzipped.
    The file appears whole or not at all.
    """
    if not isinstance(path, (str, os.PathLike)):
        raise ValueError(f"path must be a file name, as in write(X, path); got {brief(path)}")
    if isinstance(X, (list, tuple)) or hasattr(X, "inclusions"):
        given = {f"summand {i}": part for i, part in enumerate(X)}  # type: ignore[arg-type]
        # A sum of nothing would not record its field and parameters; a zero summand does.
        if not given:
            given = {"X": X.module.minimize() if hasattr(X, "module") else Module([], [], [])}
        modules = as_modules(**given)
        lines = ["scc2020sum", str(len(modules))]
        for module in modules:
            lines += ["", _type_word(module), *_document(module)]
    else:
        modules = [as_module(X)]
        lines = _document(modules[0])
    if not inside.is_euclidean(modules[0]):
        raise ValueError("scc2020 cannot hold a representation of a poset; pickle it instead")
    # Some programs for F_2 read no comments, but never look past the last cell.
    lines.insert(len(lines) if modules[0].p == 2 else 1, f"# field: F_{modules[0].p}")
    data = "\n".join([*lines, ""]).encode()
    with atomic_write(path) as stream:
        stream.write(gzip.compress(data, mtime=0) if os.fspath(path).endswith(".gz") else data)


def _type_word(module: Module) -> str:
    if module.num_generators == 1:
        return "cyclic" if len(module.relations) else "free"
    return "interval" if module.is_interval() else "non-interval"


def _grade_texts(grades: Floats) -> list[str]:
    return [" ".join(map(repr, grade)) + " ;" for grade in grades.tolist()]


def _document(module: Module) -> list[str]:
    # Relations without generators say nothing, and their block would be read as generators.
    module = module if module.num_generators else module.minimize()
    generators, relations, entries = (
        module.generators,
        module.relations,
        inside.presentation(module).entries,
    )
    terms = list(map(" {}".format, entries.rows.tolist()))
    if module.p != 2:
        terms = list(map("{}:{}".format, terms, entries.values.tolist()))
    ptr = entries.ptr.tolist()
    boundaries = map("".join, map(terms.__getitem__, map(slice, ptr, ptr[1:])))
    return [
        "scc2020",
        str(module.num_parameters),
        f"{len(relations)} {len(generators)} 0",
        *map(str.__add__, _grade_texts(relations), boundaries),
        *_grade_texts(generators),
    ]
