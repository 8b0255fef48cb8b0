"""Checking the modules that callers pass, alone and against one another."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..graded import GradedMatrix
from ..runtime import Floats
from .arguments import as_direction
from .module import Module
from .parameters import warn_of_reordered_parameters


def as_module(value: Any, name: str = "X") -> Module:
    """``value`` itself, or the module that a multipers Slicer presents."""
    if isinstance(value, Module):
        return value
    from ..adapters.slicers import is_slicer, slicer_module

    if is_slicer(value):
        return slicer_module(value)
    if type(value).__name__ == "Filtration":  # by name, as that class lies in a higher folder
        raise ValueError(
            f"{name} must be a Module, not a Filtration; for a filtration K pass its homology, "
            "such as K.homology(1) for its holes"
        )
    raise ValueError(
        f"{name} must be a Module or a presented multipers Slicer; got {type(value).__name__}. "
        "Make one with read, from_points, from_image, from_gudhi or from_multipers"
    )


def as_modules(**values: Any) -> list[Module]:
    """Modules that can be mapped to one another, from arguments by name."""
    modules = [as_module(value, name) for name, value in values.items()]
    first = next((module for module in modules if module.num_generators), modules[0])
    first_dual = next((module for module in modules if module._lattice is not None), first)
    modules = [_with_parameters_of(first, module) for module in modules]
    for module in modules:
        if module is not first:
            first._check_compatible(module)
            module._check_compatible(first)
            if module._lattice is not None:
                first_dual._check_compatible(module)
    names = [module.parameter_names for module in modules]
    warn_of_reordered_parameters(dict(zip(values, names, strict=True)))
    return modules


def _with_parameters_of(first: Module, module: Module) -> Module:
    """An empty Slicer or list says nothing of its parameters, so it fits beside any module."""
    is_empty = module._graded.entries.shape == (0, 0) and module._graded.poset_grades is None
    if not is_empty or module.num_parameters == first.num_parameters:
        return module
    return Module._of(GradedMatrix.free(np.empty((0, first.num_parameters)), module.p))


def as_two_lists(Xs: Any, Ys: Any, single: str) -> tuple[list[Module], list[Module]]:
    """Compatible modules, for a table of all pairs. ``Ys`` defaults to ``Xs``."""
    if isinstance(Xs, Module) or isinstance(Ys, Module):
        raise ValueError(f"Xs and Ys must be lists of modules; for a single pair use {single}")
    named = {f"Xs[{i}]": module for i, module in enumerate(Xs)}
    count = len(named)
    if Ys is not None:
        named |= {f"Ys[{j}]": module for j, module in enumerate(Ys)}
    modules = as_modules(**named) if named else []
    sources = modules[:count]
    targets = modules if Ys is None else modules[count:]
    return sources, targets


def direction_or_ranges(module: Module, direction: ArrayLike | None) -> Floats:
    """The caller's direction, checked; for None, :meth:`Module.axis_ranges`."""
    if direction is None:
        return module.axis_ranges()
    return as_direction(direction, module.num_parameters)
