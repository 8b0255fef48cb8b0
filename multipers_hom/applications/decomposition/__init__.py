"""Decomposition into indecomposables, and isomorphism."""

from .form import BlockForm, block_form
from .matching import isomorphism
from .summands import Decomposition, Summand, decompose, layer_thickness

__all__ = [
    "BlockForm",
    "Decomposition",
    "Summand",
    "block_form",
    "decompose",
    "isomorphism",
    "layer_thickness",
]
