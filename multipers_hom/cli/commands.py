"""What each command computes. A command returns facts by name, and perhaps a ``table`` of rows."""

from __future__ import annotations

import zipfile
from argparse import Namespace
from math import comb
from pathlib import Path
from typing import Any

import numpy as np

from .. import homs
from ..adapters import write
from ..applications import decomposition, interleavings, prunings
from ..applications.complexes import relative_betti
from ..applications.decomposition.longest_lived import LongestCycle, longest_cycles
from ..filtered import Homology
from ..graded.grids import extent, trimmed_extent
from ..modules import Module, internals
from ..modules.arguments import as_count, as_direction, as_grade
from ..runtime import Floats, TooLargeError, atomic_write
from ..warmup import compile_kernels
from .inputs import load, load_inputs, load_pair, tell

Report = dict[str, Any]
PICTURES = ("hilbert", "summands", "pruning", "profile", "betti", "barcode", "cycles")
_DEFAULT_HOOKS = 45_000  # a 20 x 20 grid


def _described(module: Module) -> Report:
    return {
        "field": module.p,
        "parameters": module.num_parameters,
        **({"axes": list(module.parameter_names)} if module.parameter_names else {}),
        "generators": len(module.generators),
        "relations": len(module.relations),
    }


def _written(options: Namespace, value: Any) -> Report:
    if options.output is None:
        return {}
    if isinstance(value, homs.HomSpace):
        homs.save_hom(value, options.output)
    else:
        write(value, options.output, format=options.format)
    return {"output": options.output}


def _direction(module: Module, options: Namespace) -> Floats:
    if options.direction is None:
        return module.axis_ranges()
    return as_direction(options.direction, module.num_parameters)


def _width(module: Module) -> Floats:
    low, high = trimmed_extent(internals.presentation(module))
    return high - low


def info(options: Namespace) -> Report:
    """Sizes, thickness and the range of the grades; or what a saved basis holds."""
    if Path(options.X).is_file() and zipfile.is_zipfile(options.X) and options.output is None:
        space = homs.load_hom(options.X)
        return {
            "dim": space.dim,
            "source": _described(space.source),
            "target": _described(space.target),
        }
    module = load(options)
    minimal = module.minimize()
    low, high = extent(internals.presentation(module))
    return _described(module) | {
        "minimal_generators": len(minimal.generators),
        "minimal_relations": len(minimal.relations),
        "thickness": module.thickness(),
        "lowest_grade": low.tolist(),
        "highest_grade": high.tolist(),
        **_written(options, module),
    }


def hom(options: Namespace) -> Report:
    """A basis of Hom(X, Y)."""
    source, target = load_pair(options)
    space = homs.hom(source, target.shift(options.shift), options.algorithm)
    return {"dim": space.dim, "field": source.p, **space.stats} | _written(options, space)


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
    return _described(module) | {"ranks": list(map(len, betti)), "table": table}


def ext(options: Namespace) -> Report:
    """The dimension of Ext^i(X, Y)."""
    source, target = load_pair(options)
    dim = homs.ext(options.i, source, target.shift(options.shift)).dim
    return {"dim": dim, "i": options.i, "field": source.p}


def decompose(options: Namespace) -> Report:
    """The indecomposable summands, with their lifetimes."""
    summands = decomposition.decompose(load(options), options.seed)
    summary = summands.summary()
    direction = _direction(summands.module, options)
    lifetimes = summands.lifetimes(direction).tolist()
    table = [
        {"summand": i, **line._asdict(), "lifetime": lifetimes[i]} for i, line in enumerate(summary)
    ]
    if options.sort == "lifetime":
        table.sort(key=lambda row: -row["lifetime"])
    in_order = [summands[row["summand"]] for row in table] if options.output is not None else []
    return {
        "summands": len(summands),
        "intervals": sum(line.is_interval for line in summary),
        "layer_thickness": summands.layer_thickness(),
        "lifetimes_along": direction.tolist(),
        **_written(options, in_order or summands),
        "table": table,
    }


def cycles(options: Namespace) -> Report:
    """Where the longest-lived summands lie in the data: a cycle for each."""
    module = _with_cycles(load(options), options)
    direction = _direction(module, options)
    count = as_count(options.count, "--count", 1)
    features = longest_cycles(decomposition.decompose(module), count, direction)
    table = [
        {
            "summand": summand,
            "lifetime": lifetime,
            "grade": cycle.grade.tolist(),
            "cells": cycle.cells.tolist(),
            "coefficients": cycle.coefficients.tolist(),
        }
        for summand, lifetime, cycle in features
    ]
    report: Report = {"lifetimes_along": direction.tolist(), "table": table}
    if options.output is not None:
        with atomic_write(options.output) as stream:
            stream.write(_cycles_as_csv(features, module.num_parameters).encode())
        report["output"] = options.output
    return report


def _with_cycles(module: Module, options: Namespace) -> Module:
    if not isinstance(module, Homology):
        raise ValueError(
            f"{options.X} holds a module, and cycles need points, distances or simplices"
        )
    return module


def _cycles_as_csv(features: list[LongestCycle], d: int) -> str:
    """A row per cell. Points are numbered from 0, among the rows that --where keeps."""
    size = features[0].cycle.cells.shape[1] if features else 0
    rows: list[list[object]] = [
        ["summand", "lifetime", *(f"grade{i + 1}" for i in range(d)), "coefficient"]
    ]
    rows[0] += [f"point{i + 1}" for i in range(size)]
    for summand, lifetime, cycle in features:
        cells = np.column_stack([cycle.coefficients, cycle.cells]).tolist()
        rows += [[summand, lifetime, *cycle.grade.tolist(), *cell] for cell in cells]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def distance(options: Namespace) -> Report:
    """The interleaving distance between X and Y, and the summands that it matches."""
    direction = 1 if options.direction is None else options.direction
    found = interleavings.interleaving_distance(*load_pair(options), direction, options.time_limit)
    if not found.is_exact:
        tell(f"only bounds were proved in {options.time_limit:g} s; --time-limit gives more time")
    return {
        **({"distance": found.upper} if found.is_exact else {}),
        "exact": found.is_exact,
        "lower": found.lower,
        "upper": found.upper,
        "direction": found.direction.tolist(),
        "table": [match._asdict() for match in found.matches()],
    }


def prune(options: Namespace) -> Report:
    """Bjerkevik's pruning."""
    pruned = prunings.prune(load(options), options.eps)
    facts = {"eps": options.eps, **_described(pruned), "thickness": pruned.thickness()}
    return facts | _written(options, pruned)


def profile(options: Namespace) -> Report:
    """The dimension of Hom(X, X[2 eps]) for several eps."""
    module = load(options)
    epsilons = options.eps or prunings.default_shifts(internals.presentation(module)).tolist()
    dims = prunings.shift_profile(module, epsilons).tolist()
    table = [{"eps": eps, "dim": dim} for eps, dim in zip(epsilons, dims, strict=True)]
    return _described(module) | {"table": table}


def _even_grid(module: Module, sides: Floats) -> list[Floats]:
    return list(
        map(
            np.unique,
            map(np.linspace, *trimmed_extent(internals.presentation(module)), sides.astype(int)),
        )
    )


def _relative_betti(module: Module, options: Namespace) -> dict[Any, int]:
    """Where the defaults are past a limit, this changes the options to what fits, and says so."""
    d = module.num_parameters
    grid = None
    if options.grid is not None:
        sides = as_grade(options.grid, "--grid", d, finite=True)
        if ((sides < 1) | (sides > 1e6) | (sides % 1 != 0)).any():
            raise ValueError(
                f"--grid counts points per axis, from 1 to a million; got {options.grid}"
            )
        grid = _even_grid(module, sides)
    chosen = options.family
    options.family = options.family or "intervals"
    try:
        return relative_betti(module, grid, options.family)
    except TooLargeError:
        if chosen not in (None, "hooks") or (chosen and grid is not None):
            raise
    options.family = "hooks"
    if grid is None:
        options.grid = max(n for n in range(1, 21) if comb(n + 1, 2) ** d <= _DEFAULT_HOOKS)
        grid = _even_grid(module, np.full(d, options.grid))
    shape = " x ".join(str(len(axis)) for axis in grid)
    tell(
        f"the default is past the limit, so these are hooks on a {shape} "
        "grid; choose with --family and --grid"
    )
    return relative_betti(module, grid, "hooks")


def betti(options: Namespace) -> Report:
    """Betti numbers relative to a family of intervals."""
    found = _relative_betti(load(options), options)
    totals = np.bincount([i for i, _ in found], list(found.values())) if found else np.zeros(1)
    table = [
        {
            "degree": i,
            "multiplicity": count,
            "births": interval.births.tolist(),
            "deaths": interval.deaths.tolist(),
        }
        for (i, interval), count in found.items()
    ]
    grid = {} if options.grid is None else {"grid": options.grid}
    return {"family": options.family, **grid, "totals": totals.astype(int).tolist(), "table": table}


def plot(options: Namespace) -> Report:
    """Draw the Hilbert function, summands, cycles, a barcode, or another invariant."""
    from .. import plot as pictures  # first, for its word on a missing matplotlib

    # isort: split
    from matplotlib.figure import Figure

    options.output = options.output or f"{Path(options.X).stem}.png"
    module, points = load_inputs(options)[0]
    wide = options.kind in ("summands", "pruning")
    figure = Figure(figsize=(11, 4) if wide else (6.4, 4.8), layout="constrained")
    ax = figure.add_subplot()
    if options.kind == "pruning":
        pictures.pruning(
            module, _width(module) / 100 if options.eps is None else options.eps, ax=ax
        )
    elif options.kind == "betti":
        pictures.relative_betti(
            _relative_betti(module, options), parameter_names=module.parameter_names, ax=ax
        )
    elif options.kind == "summands":
        pictures.summands(module, options.count or 4, direction=options.direction, ax=ax)
    elif options.kind == "barcode":
        pictures.barcode(module, options.point, options.direction, count=options.count or 40, ax=ax)
    elif options.kind == "cycles":
        if points is None or not isinstance(module, Homology):
            raise ValueError(f"--kind cycles draws on points, and {options.X} has no coordinates")
        pictures.cycles(
            module, points, options.count or 3, image=False, direction=options.direction, ax=ax
        )
    else:
        draw: Any = getattr(pictures, options.kind.replace("profile", "shift_profile"))
        draw(module, ax=ax)
    with atomic_write(options.output) as stream:
        figure.savefig(stream, format=Path(options.output).suffix[1:] or "png", dpi=150)
    return {"output": options.output}


def compile(_: Namespace) -> Report:
    """Compile every kernel now, so that no later run or worker waits for it."""
    return {"kernels": compile_kernels()}
