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
from ..applications import decomposition, prunings
from ..applications.complexes import relative_betti
from ..graded.grids import bulk, extent
from ..modules import Module, inside
from ..modules.arguments import as_grade
from ..runtime import Floats, TooLargeError, atomic_write
from ..warmup import compile_kernels
from .inputs import load, load_all, tell

Report = dict[str, Any]
PICTURES = ("hilbert", "summands", "pruning", "profile", "betti")
_DEFAULT_HOOKS = 45_000  # a 20 x 20 grid


def _described(module: Module) -> Report:
    return {
        "field": module.p,
        "parameters": module.num_parameters,
        "generators": len(module.generators),
        "relations": len(module.relations),
    }


def _written(options: Namespace, value: Any, writer: Any = write) -> Report:
    if options.output is None:
        return {}
    writer(value, options.output)
    return {"output": options.output}


def _width(module: Module) -> Floats:
    low, high = bulk(inside.presentation(module))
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
    minimal, (low, high) = module.minimize(), extent(inside.presentation(module))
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
    source, target = load_all(options)
    space = homs.hom(source, target.shift(options.shift), options.algorithm)
    return {"dim": space.dim, "field": source.p, **space.stats} | _written(
        options, space, homs.save_hom
    )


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
    source, target = load_all(options)
    dim = homs.ext(options.i, source, target.shift(options.shift)).dim
    return {"dim": dim, "i": options.i, "field": source.p}


def decompose(options: Namespace) -> Report:
    """The indecomposable summands, the largest first."""
    summands = decomposition.decompose(load(options), options.seed)
    summary = summands.summary()
    return {
        "summands": len(summands),
        "intervals": sum(line.is_interval for line in summary),
        "layer_thickness": summands.layer_thickness(),
        **_written(options, summands),
        "table": [{"summand": i, **line._asdict()} for i, line in enumerate(summary)],
    }


def prune(options: Namespace) -> Report:
    """Bjerkevik's pruning."""
    pruned = prunings.prune(load(options), options.eps)
    facts = {"eps": options.eps, **_described(pruned), "thickness": pruned.thickness()}
    return facts | _written(options, pruned)


def profile(options: Namespace) -> Report:
    """The dimension of Hom(X, X[2 eps]) for several eps."""
    module = load(options)
    epsilons = options.eps or prunings.default_shifts(inside.presentation(module)).tolist()
    dims = prunings.shift_profile(module, epsilons).tolist()
    table = [{"eps": eps, "dim": dim} for eps, dim in zip(epsilons, dims, strict=True)]
    return _described(module) | {"table": table}


def _even_grid(module: Module, sides: Floats) -> list[Floats]:
    return list(
        map(np.unique, map(np.linspace, *bulk(inside.presentation(module)), sides.astype(int)))
    )


def _relative_betti(module: Module, options: Namespace) -> dict[Any, int]:
    """Where the defaults are past a limit, this changes the options to what fits, and says so."""
    d, grid = module.num_parameters, None
    if options.grid is not None:
        sides = as_grade(options.grid, "--grid", d, finite=True)
        if ((sides < 1) | (sides > 1e6) | (sides % 1 != 0)).any():
            raise ValueError(
                f"--grid counts points per axis, from 1 to a million; got {options.grid}"
            )
        grid = _even_grid(module, sides)
    chosen, options.family = options.family, options.family or "intervals"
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
    """Draw the Hilbert function, summands, pruning, shift profile or relative Betti numbers."""
    from .. import plot as pictures  # first, for its word on a missing matplotlib

    # isort: split
    from matplotlib.figure import Figure

    options.output = options.output or f"{Path(options.X).stem}.png"
    module = load(options)
    wide = options.kind in ("summands", "pruning")
    figure = Figure(figsize=(11, 4) if wide else (6.4, 4.8), layout="constrained")
    ax = figure.add_subplot()
    if options.kind == "pruning":
        pictures.pruning(
            module, _width(module) / 100 if options.eps is None else options.eps, ax=ax
        )
    elif options.kind == "betti":
        pictures.relative_betti(_relative_betti(module, options), ax=ax)
    else:
        draw: Any = getattr(pictures, options.kind.replace("profile", "shift_profile"))
        draw(module, ax=ax)
    with atomic_write(options.output) as stream:
        figure.savefig(stream, format=Path(options.output).suffix[1:] or "png", dpi=150)
    return {"output": options.output}


def compile(_: Namespace) -> Report:
    """Compile every kernel now, so that no later run or worker waits for it."""
    return {"kernels": compile_kernels()}
