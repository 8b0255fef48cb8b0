"""Features from maps between a module and small probe modules."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from ..applications.decomposition import decompose
from ..homs import pairwise_hom_dim
from ..modules import Module, as_module
from ..modules.arguments import as_choice, as_count, brief
from ..runtime import Floats
from .base import ToFeatures, nonzero, quantiles

_DIRECTIONS = {"both": ("from", "to"), "from": ("from",), "to": ("to",)}


class HomFeatures(ToFeatures):
    """The dimensions of Hom(P, X) and Hom(X, P) for probe modules P.

    For the hook from a to b, Hom(P, X) counts the classes at a that are dead by b. For a rectangle,
    Hom(X, P) counts classes that are born inside it and last to its top corner.

    Parameters
    ----------
    probes : "rectangles", "hooks", "summands", or a list of modules
        ``fit`` puts rectangles and hooks at random quantiles of the training grades, and takes
        summands from among the largest of each training module.
    n_probes : int
        How many to choose.
    direction : "both", "from" or "to"
        "from" is Hom(P, X) and "to" is Hom(X, P).
    random_state : int, RandomState or None

    Attributes
    ----------
    probes_ : list of Module
        The probes; for samples of several modules, those of each place in turn.
    """

    def __init__(
        self,
        probes: Any = "rectangles",
        *,
        n_probes: int = 100,
        direction: str = "both",
        random_state: Any = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.probes, self.n_probes, self.direction = probes, n_probes, direction
        self.random_state, self.n_jobs, self.progress = random_state, n_jobs, progress

    @property
    def probes_(self) -> list[Module]:
        return [probe for probes, _ in self._states for probe in probes]

    def _learn(self, modules: list[Module]) -> tuple[list[Module], tuple[str, ...]]:
        directions = _DIRECTIONS[as_choice(self.direction, "direction", _DIRECTIONS)]
        if not isinstance(self.probes, str):
            if not np.iterable(self.probes) or not list(self.probes):
                raise ValueError(
                    f"probes must be a name or a list of modules; got {brief(self.probes)}"
                )
            return [as_module(P, f"probes[{i}]") for i, P in enumerate(self.probes)], directions
        kind = as_choice(self.probes, "probes", ("rectangles", "hooks", "summands"))
        count, rng = as_count(self.n_probes, "n_probes", 1), check_random_state(self.random_state)
        modules = nonzero(modules)
        if kind == "summands":
            return _summands(modules, count, rng), directions
        levels = np.sort(rng.random_sample((count, 2, modules[0].num_parameters)), axis=1)
        corners = quantiles(modules, levels.reshape(2 * count, -1)).reshape(levels.shape)
        return [_box(a, b, kind, modules[0].p) for a, b in corners], directions

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        probes, directions = state
        if module.num_generators == 0:
            return np.zeros(len(probes) * len(directions))
        pairs = {"from": (probes, [module]), "to": ([module], probes)}
        return np.concatenate(
            [pairwise_hom_dim(*pairs[way], n_jobs=1).ravel() for way in directions]
        )

    def _names(self, state: Any) -> list[str]:
        probes, directions = state
        return [f"hom_{way}_probe{i}" for way in directions for i in range(len(probes))]


def _box(birth: Floats, end: Floats, kind: str, p: int) -> Module:
    if kind == "hooks":
        deaths = end[np.newaxis]
    else:  # unbounded along an axis on which the two corners agree
        deaths = np.where(np.eye(len(birth), dtype=bool), end, birth)[end > birth]
    return Module([birth], deaths, np.ones((1, len(deaths)), int), p)


def _summands(modules: list[Module], count: int, rng: Any) -> list[Module]:
    drawn = rng.permutation(len(modules))[:count]
    each = -(-count // len(drawn))
    found = [summand for i in drawn for summand in decompose(modules[i])[:each]]
    return found[:count] or modules[:1]
