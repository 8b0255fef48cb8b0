"""Decomposition into indecomposables, and isomorphism."""

from .matching import isomorphism
from .summands import Decomposition, Summand, decompose, layer_thickness

__all__ = ["Decomposition", "Summand", "decompose", "isomorphism", "layer_thickness"]
