"""Modules, morphisms and the constructions on them."""

from .direct_sums import direct_sum
from .duality import Copresentation, dual, truncate
from .injectives import (
    InjectiveLift,
    InjectiveResolution,
    copresentation,
    injective_lift,
    injective_resolution,
)
from .intervals import Interval
from .module import Module
from .morphism import Morphism
from .operands import as_module, as_modules, as_two_lists, direction_or_ranges
from .posets import Poset
from .representations import Representation
from .resolution import Resolution
from .submodules import intersection, quotient, submodule, submodule_sum

__all__ = [
    "Copresentation",
    "InjectiveLift",
    "InjectiveResolution",
    "Interval",
    "Module",
    "Morphism",
    "Poset",
    "Representation",
    "Resolution",
    "as_module",
    "as_modules",
    "as_two_lists",
    "copresentation",
    "direct_sum",
    "direction_or_ranges",
    "dual",
    "injective_lift",
    "injective_resolution",
    "intersection",
    "quotient",
    "submodule",
    "submodule_sum",
    "truncate",
]
