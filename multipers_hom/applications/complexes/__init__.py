"""Hom complexes, Asashiba's Koszul coresolutions, and the relative Betti numbers they give."""

from .betti import relative_betti
from .chains import HomComplex, ModuleComplex, hom_complex
from .families import FAMILIES
from .koszul import KoszulCoresolution, koszul_coresolution

__all__ = [
    "FAMILIES",
    "HomComplex",
    "KoszulCoresolution",
    "ModuleComplex",
    "hom_complex",
    "koszul_coresolution",
    "relative_betti",
]
