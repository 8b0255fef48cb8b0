"""The names under which released pickles know the classes that have moved since.

A pickle imports a class's module and asks it for the class by name. Importing the package puts each
class of this table there again, in an empty module if the old one is gone.
"""

from __future__ import annotations

import sys
from types import ModuleType

from .applications.interleavings import InterleavingDistance, Match
from .applications.interleavings.pairwise import from_bounds
from .filtered import Filtration, ListedSimplices
from .filtered.alpha import Alpha
from .graded.rebasing import ChangeOfGenerators
from .graded.spanning_forests import GraphCycles
from .modules import Module
from .modules.representations import GivenBases

_OLD_NAMES: dict[str, object] = {
    "adapters.alpha.Alpha": Alpha,
    "adapters.filtration.Filtration": Filtration,
    "applications.interleavings.distance.InterleavingDistance": InterleavingDistance,
    "applications.interleavings.distance.Match": Match,
    "applications.interleavings.distance._pairwise_distances": from_bounds,
    "filtered.complexes.Listed": ListedSimplices,
    "graded.forests.GraphCycles": GraphCycles,
    "graded.rebasing.Untangled": ChangeOfGenerators,
    "modules.duality._Dual": Module,
    "modules.representations.Frames": GivenBases,
}


def _restore(old_name: str, kind: object) -> None:
    module_name, _, class_name = f"multipers_hom.{old_name}".rpartition(".")
    module = sys.modules.setdefault(module_name, ModuleType(module_name))
    setattr(module, class_name, kind)


for _old_name, _kind in _OLD_NAMES.items():
    _restore(_old_name, _kind)
