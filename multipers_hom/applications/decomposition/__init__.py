"""Decomposition into indecomposables, and isomorphism."""

from .block_diagonal import BlockForm, block_form
from .isomorphisms import isomorphism
from .summands import Decomposition, Summand, decompose, form_of, layer_thickness

__all__ = [
    "BlockForm",
    "Decomposition",
    "Summand",
    "block_form",
    "decompose",
    "form_of",
    "isomorphism",
    "layer_thickness",
]
