"""The command ``features``."""

from __future__ import annotations

import csv
import io
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..adapters.files.points import points_from_text
from ..adapters.files.text import read_text
from ..applications import features as library
from ..filtered import Filtration
from ..filtered.samples import Sample
from ..modules.arguments import as_count
from ..runtime import Floats, atomic_write
from .inputs import Input, check_output, read_inputs
from .reports import Report

_SHOWN_ROWS = 10


def features(options: Namespace) -> Report:
    """Which holes, voids or clusters are real: a score, a place and a p-value for each."""
    check_output("--clusters", options.clusters, options)
    count = None if options.count is None else as_count(options.count, "--count", 1)
    (given,) = read_inputs(options)
    if options.clusters is not None and given.degree != 0:
        raise ValueError("--clusters needs --degree 0")
    found = features_of(given, options)
    report: Report = {"features": len(found), "degree": given.degree, "sorted_by": "score"}
    if options.null is not None:
        report |= {"null": options.null, "draws": options.draws}
        report["p_values_from"] = found.null_description
    if given.degree == 0:
        labels = found.labels()
        report["clusters"] = int(labels.max(initial=-1)) + 1
        if options.clusters is not None:
            points = Sample(found.filtration).complex.names_of(np.arange(len(labels)))
            _write_csv(options.clusters, {"point": points, "cluster": labels})
    if options.output is not None:
        _write_csv(options.output, found[:count].to_dict())
        report["output"] = options.output
    report["table"] = [_row(feature, options.json) for feature in found[: count or _SHOWN_ROWS]]
    return report


def features_of(given: Input, options: Namespace) -> library.Features:
    """Tested against the null that the flags name."""
    if given.filtration is None:
        raise ValueError(
            f"{options.X} holds a module, and features need points, distances or simplices"
        )
    return library.features(
        given.filtration,
        given.degree,
        given.p,
        _null(given.filtration, options),
        options.draws,
        options.seed,
        options.jobs,
        window=_window(options.window),
    )


def _row(feature: library.Feature, is_json: bool) -> dict[str, Any]:
    """A terminal gets neither the cycle nor the columns that are empty."""
    row = {
        "score": feature.score,
        "p_value": feature.p_value,
        "center": None if feature.center is None else feature.center.tolist(),
        "size": feature.size,
        "point": feature.point,
        "summand": feature.summand,
    }
    if not is_json:
        return {name: value for name, value in row.items() if value is not None}
    cells, coefficients, grade = feature.cycle
    return row | {
        "grade": grade.tolist(),
        "cells": cells.tolist(),
        "coefficients": coefficients.tolist(),
    }


def _write_csv(path: str, columns: dict[str, Any]) -> None:
    """A missing number is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    cells = (np.where(column != column, "", column.astype(object)) for column in columns.values())
    writer.writerows(zip(*cells, strict=True))
    with atomic_write(path) as stream:
        stream.write(text.getvalue().encode())


def _window(numbers: list[float] | None) -> Floats | None:
    if numbers is None:
        return None
    if len(numbers) % 2:
        raise ValueError(
            f"--window is the low corner of a box and then the high one, such as 0,0,5,3; got "
            f"{len(numbers)} numbers"
        )
    return np.reshape(numbers, (2, -1))


def _null(
    filtration: Filtration, options: Namespace
) -> str | Callable[[np.random.Generator], Filtration] | None:
    """To shuffle the rows that --where picks is to pick others, which the filtration never saw."""
    if options.null != "shuffle" or not options.where:
        return options.null
    if not Path(options.X).is_file():
        raise ValueError(
            "--null shuffle with --where reads the other rows too, so it needs a file that is "
            "no pipe"
        )
    text = read_text(options.X)
    where = dict(options.where[:-1])
    points = points_from_text(text, options.X, options.columns, where)
    values = points_from_text(text, options.X, options.values, where) if options.values else None
    sample = Sample(filtration)
    return _OtherRows(points, values, len(sample.members), sample.options or {})


@dataclass
class _OtherRows:
    """A null that draws ``count`` of the rows. ``options`` are those of ``from_points``."""

    points: Floats
    values: Floats | None
    count: int
    options: dict[str, Any]
    null_name = "random rows of the table"

    def __call__(self, rng: np.random.Generator) -> Filtration:
        rows = rng.choice(len(self.points), self.count, replace=False)
        function: dict[str, Any] = {} if self.values is None else {"function": self.values[rows]}
        return Filtration.from_points(self.points[rows], **(function | self.options))
