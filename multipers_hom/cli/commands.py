"""What each command computes. A command returns facts by name, and perhaps a ``table`` of rows."""

from __future__ import annotations

import zipfile
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from .. import homs
from ..adapters import write
from ..applications import decomposition, interleavings, prunings
from ..applications.decomposition.longest_lived import LongestCycle, longest_cycles
from ..filtered import Homology
from ..graded.grids import extent
from ..modules import Module, direction_or_ranges, internals
from ..modules.arguments import as_count
from ..runtime import atomic_write
from ..warmup import compile_kernels
from .betti_grids import betti_numbers
from .inputs import load, load_pair
from .messages import tell
from .reports import Report

_SORTED_BY = {
    "size": "size of the presentation, the largest first",
    "lifetime": "lifetime, the longest first",
}


def _describe(module: Module) -> Report:
    report: Report = {"field": module.p, "parameters": module.num_parameters}
    if module.parameter_names:
        report["axes"] = list(module.parameter_names)
    return report | {"generators": len(module.generators), "relations": len(module.relations)}


def _write_output(options: Namespace, value: Any) -> Report:
    """Write it if --output is given, and report that."""
    if options.output is None:
        return {}
    if isinstance(value, homs.HomSpace):
        homs.save_hom(value, options.output)
    else:
        write(value, options.output, format=options.format)
    return {"output": options.output}


def info(options: Namespace) -> Report:
    """Sizes, thickness and the range of the grades; or what a saved basis holds."""
    if Path(options.X).is_file() and zipfile.is_zipfile(options.X) and options.output is None:
        space = homs.load_hom(options.X)
        return {
            "dim": space.dim,
            "source": _describe(space.source),
            "target": _describe(space.target),
        }
    module = load(options)
    minimal = module.minimize()
    low, high = extent(internals.presentation(module))
    return _describe(module) | {
        "minimal_generators": len(minimal.generators),
        "minimal_relations": len(minimal.relations),
        "thickness": module.thickness(),
        "lowest_grade": low.tolist(),
        "highest_grade": high.tolist(),
        **_write_output(options, module),
    }


def hom(options: Namespace) -> Report:
    """A basis of Hom(X, Y)."""
    source, target = load_pair(options)
    space = homs.hom(source, target.shift(options.shift), options.algorithm)
    return {"dim": space.dim, "field": source.p, **space.stats} | _write_output(options, space)


def end(options: Namespace) -> Report:
    """A basis of End(X), or with --shift of Hom(X, X[V])."""
    return hom(options)


def resolve(options: Namespace) -> Report:
    """The graded Betti numbers of the minimal free resolution."""
    module = load(options)
    betti = module.betti()
    table = [
        {"degree": i, "rank": len(term), "grades": term.tolist()} for i, term in enumerate(betti)
    ]
    return _describe(module) | {"ranks": list(map(len, betti)), "table": table}


def ext(options: Namespace) -> Report:
    """The dimension of Ext^i(X, Y)."""
    source, target = load_pair(options)
    dim = homs.ext(options.i, source, target.shift(options.shift)).dim
    return {"dim": dim, "i": options.i, "field": source.p}


def decompose(options: Namespace) -> Report:
    """The indecomposable summands, with their lifetimes."""
    summands = decomposition.decompose(load(options), options.seed)
    summary = summands.summary()
    direction = direction_or_ranges(summands.module, options.direction)
    lifetimes = summands.lifetimes(direction).tolist()
    table = [
        {"summand": i, **line._asdict(), "lifetime": lifetimes[i]} for i, line in enumerate(summary)
    ]
    if options.sort == "lifetime":
        table.sort(key=lambda row: -row["lifetime"])
    report: Report = {
        "summands": len(summands),
        "intervals": sum(line.is_interval for line in summary),
        "layer_thickness": summands.layer_thickness(),
        "lifetimes_along": direction.tolist(),
        "sorted_by": _SORTED_BY[options.sort],
    }
    if options.output is not None:
        in_order = [summands[row["summand"]] for row in table]
        report |= _write_output(options, in_order or summands)  # a sum of none keeps its field
    return report | {"table": table}


def cycles(options: Namespace) -> Report:
    """Where the longest-lived summands lie in the data: a cycle for each."""
    module = load(options)
    if not isinstance(module, Homology):
        raise ValueError(
            f"{options.X} holds a module, and cycles need points, distances or simplices"
        )
    direction = direction_or_ranges(module, options.direction)
    count = as_count(options.count, "--count", 1)
    longest = longest_cycles(decomposition.decompose(module), count, direction)
    report: Report = {"lifetimes_along": direction.tolist(), "sorted_by": _SORTED_BY["lifetime"]}
    if options.output is not None:
        with atomic_write(options.output) as stream:
            stream.write(_cycles_as_csv(longest, module.num_parameters).encode())
        report["output"] = options.output
    elif not options.json:
        report["cells"] = "simplices or cubes, counted; --output or --json lists them"
    return report | {"table": [_cycle_row(found, options.json) for found in longest]}


def _cycle_row(found: LongestCycle, lists_cells: bool) -> Report:
    summand, lifetime, cycle = found
    row: Report = {"summand": summand, "lifetime": lifetime, "grade": cycle.grade.tolist()}
    if lists_cells:
        return row | {"cells": cycle.cells.tolist(), "coefficients": cycle.coefficients.tolist()}
    return row | {"cells": len(cycle.cells)}


def _cycles_as_csv(longest: list[LongestCycle], d: int) -> str:
    """A row per cell. Points are numbered from 0, among the rows that --where keeps."""
    points_per_cell = longest[0].cycle.cells.shape[1] if longest else 0
    header = ["summand", "lifetime"]
    header += [f"grade{i + 1}" for i in range(d)]
    header += ["coefficient"]
    header += [f"point{i + 1}" for i in range(points_per_cell)]
    lines = [",".join(header)]
    for summand, lifetime, cycle in longest:
        start = [summand, lifetime, *cycle.grade.tolist()]
        cells = np.column_stack([cycle.coefficients, cycle.cells]).tolist()
        lines += [",".join(map(str, start + cell)) for cell in cells]
    return "\n".join(lines) + "\n"


def distance(options: Namespace) -> Report:
    """The interleaving distance between X and Y, and the summands that it matches."""
    direction = 1 if options.direction is None else options.direction
    X, Y = load_pair(options)
    found = interleavings.interleaving_distance(X, Y, direction, options.time_limit)
    report: Report = {}
    if found.is_exact:
        report["distance"] = found.upper
    else:
        tell(f"only bounds were proved in {options.time_limit:g} s; --time-limit gives more time")
    if found.lower == np.inf:
        tell(
            "the distance is infinite, as X and Y differ in classes that live for ever along the "
            "direction; truncate, in Python, can end them"
        )
    return report | {
        "exact": found.is_exact,
        "lower": found.lower,
        "upper": found.upper,
        "direction": found.direction.tolist(),
        "sorted_by": "the shorter lifetime along the direction, the longest first",
        "table": [match._asdict() for match in found.matches()],
    }


def prune(options: Namespace) -> Report:
    """Bjerkevik's pruning."""
    pruned = prunings.prune(load(options), options.eps)
    facts = {"eps": options.eps, **_describe(pruned), "thickness": pruned.thickness()}
    return facts | _write_output(options, pruned)


def profile(options: Namespace) -> Report:
    """The dimension of Hom(X, X[2 eps]) for several eps."""
    module = load(options)
    epsilons = options.eps or prunings.default_shifts(internals.presentation(module)).tolist()
    dims = prunings.shift_profile(module, epsilons).tolist()
    table = [{"eps": eps, "dim": dim} for eps, dim in zip(epsilons, dims, strict=True)]
    return _describe(module) | {"table": table}


def betti(options: Namespace) -> Report:
    """Betti numbers relative to a family of intervals."""
    found = betti_numbers(load(options), options)
    totals = [0] * (1 + max((i for i, _ in found.multiplicities), default=0))
    for (i, _), count in found.multiplicities.items():
        totals[i] += int(count)
    table = [
        {
            "degree": i,
            "multiplicity": count,
            "births": interval.births.tolist(),
            "deaths": interval.deaths.tolist(),
        }
        for (i, interval), count in found.multiplicities.items()
    ]
    report: Report = {"family": found.family}
    if found.grid is not None:
        report["grid"] = found.grid
    return report | {"totals": totals, "table": table}


def compile(_: Namespace) -> Report:
    """Compile every kernel now, so that no later run or worker waits for it."""
    return {"kernels": compile_kernels()}
