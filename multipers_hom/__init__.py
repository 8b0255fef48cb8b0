"""Exact homomorphisms between multiparameter persistence modules.

``multipers_hom.ml`` (scikit-learn) and ``multipers_hom.plot`` (matplotlib) load on first use.
"""

from importlib import import_module
from types import ModuleType

from . import renamed as renamed  # so that released pickles load
from .adapters import (
    from_gudhi,
    from_multipers,
    read,
    read_distances,
    read_filtration,
    read_points,
    to_multipers,
    write,
)
from .applications.complexes import (
    HomComplex,
    KoszulCoresolution,
    ModuleComplex,
    hom_complex,
    koszul_coresolution,
    relative_betti,
)
from .applications.decomposition import Decomposition, decompose, isomorphism, layer_thickness
from .applications.features import Fate, Feature, Features, features
from .applications.interleavings import (
    InterleavingDistance,
    Match,
    PairwiseDistances,
    interleaving,
    interleaving_distance,
    pairwise_interleaving_distance,
)
from .applications.prunings import ShiftSpace, prune, pruning_pair, pruning_shifts, shift_profile
from .applications.ranks import SignedBarcode, generalized_rank, signed_barcode
from .filtered import Cycle, Filtration, Homology, from_image, from_points, induced_map, least_shift
from .homs import (
    EndAlgebra,
    ExtSpace,
    HomModule,
    HomSpace,
    HomStats,
    end,
    ext,
    hom,
    hom_dim,
    hom_module,
    load_hom,
    pairwise_hom_dim,
    save_hom,
)
from .modules import (
    Copresentation,
    InjectiveLift,
    InjectiveResolution,
    Interval,
    Module,
    Morphism,
    Poset,
    Representation,
    Resolution,
    copresentation,
    direct_sum,
    dual,
    injective_lift,
    injective_resolution,
    intersection,
    quotient,
    submodule,
    submodule_sum,
    truncate,
)
from .runtime import TimeLimitError, TooLargeError
from .viewer import Page, explore
from .warmup import compile_kernels

__version__ = "0.3.0"

__all__ = [
    "Copresentation",
    "Cycle",
    "Decomposition",
    "EndAlgebra",
    "ExtSpace",
    "Fate",
    "Feature",
    "Features",
    "Filtration",
    "HomComplex",
    "HomModule",
    "HomSpace",
    "HomStats",
    "Homology",
    "InjectiveLift",
    "InjectiveResolution",
    "InterleavingDistance",
    "Interval",
    "KoszulCoresolution",
    "Match",
    "Module",
    "ModuleComplex",
    "Morphism",
    "Page",
    "PairwiseDistances",
    "Poset",
    "Representation",
    "Resolution",
    "ShiftSpace",
    "SignedBarcode",
    "TimeLimitError",
    "TooLargeError",
    "compile_kernels",
    "copresentation",
    "decompose",
    "direct_sum",
    "dual",
    "end",
    "explore",
    "ext",
    "features",
    "from_gudhi",
    "from_image",
    "from_multipers",
    "from_points",
    "generalized_rank",
    "hom",
    "hom_complex",
    "hom_dim",
    "hom_module",
    "induced_map",
    "injective_lift",
    "injective_resolution",
    "interleaving",
    "interleaving_distance",
    "intersection",
    "isomorphism",
    "koszul_coresolution",
    "layer_thickness",
    "least_shift",
    "load_hom",
    "pairwise_hom_dim",
    "pairwise_interleaving_distance",
    "prune",
    "pruning_pair",
    "pruning_shifts",
    "quotient",
    "read",
    "read_distances",
    "read_filtration",
    "read_points",
    "relative_betti",
    "save_hom",
    "shift_profile",
    "signed_barcode",
    "submodule",
    "submodule_sum",
    "to_multipers",
    "truncate",
    "write",
]


def __getattr__(name: str) -> ModuleType:
    if name in ("ml", "plot"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
