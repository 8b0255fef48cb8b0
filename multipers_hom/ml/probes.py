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
from .grids import GridProbes, learnt_grid

_KINDS = "grid", "quantile_grid", "rectangles", "hooks", "summands"
_DIRECTIONS = {"both": ("from", "to"), "from": ("from",), "to": ("to",)}


class HomFeatures(ToFeatures):
    """The dimensions of Hom(P, X) and Hom(X, P) for probe modules P.

    For the hook from a to b, Hom(P, X) counts the classes at a that are dead by b. For a rectangle,
    Hom(X, P) counts classes that are born inside it and last to its top corner.

    Parameters
    ----------
    probes : "grid", "quantile_grid", "rectangles", "hooks", "summands", or a list of modules
        Start with a grid: these are the fastest and the most accurate. It has a free module at each
        point, which gives the Hilbert function, and hooks of 1, 2 and 4 steps along the first axis.
        "grid" is even, over all but the last hundredth of the training grades; "quantile_grid" is
        finer where there are many. Rectangles and hooks are put at random quantiles, and summands
        are from among the largest of each training module.
    n_probes : int
        How many rectangles, hooks or summands to choose.
    resolution : int, optional
        The points of a grid on each axis. By default there are about 200 in all: 14 x 14.
    direction : "both", "from" or "to"
        "from" is Hom(P, X) and "to" is Hom(X, P). On a grid, "both" puts beside Hom(P, X) the rank
        along each hook, in place of Hom(X, P): the classes at a that are alive at b.
    random_state : int, RandomState or None

    Attributes
    ----------
    probes_ : list of Module
        The probes; for samples of several modules, those of each place in turn.

    Examples
    --------
    >>> bars = [mh.Module([[0]], [[end]], [[1]]) for end in (1, 2)]
    >>> mh.ml.HomFeatures("grid", resolution=3, direction="from").fit_transform(bars).tolist()
    [[1.0, 0.0, 0.0, 1.0, 0.0, 1.0], [1.0, 1.0, 0.0, 0.0, 1.0, 1.0]]
    """

    resolution: int | None = None  # for pickles of version 0.1

    def __init__(
        self,
        probes: Any = "rectangles",
        *,
        n_probes: int = 100,
        resolution: int | None = None,
        direction: str = "both",
        random_state: Any = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.probes = probes
        self.n_probes = n_probes
        self.direction = direction
        self.resolution = resolution
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    @property
    def probes_(self) -> list[Module]:
        lists = (P.modules() if isinstance(P, GridProbes) else P for P, _ in self._states)
        return [probe for probes in lists for probe in probes]

    def _learn(self, modules: list[Module]) -> tuple[list[Module] | GridProbes, tuple[str, ...]]:
        directions = _DIRECTIONS[as_choice(self.direction, "direction", _DIRECTIONS)]
        if not isinstance(self.probes, str):
            if not np.iterable(self.probes) or not list(self.probes):
                raise ValueError(
                    f"probes must be a name or a list of modules; got {brief(self.probes)}"
                )
            return [as_module(P, f"probes[{i}]") for i, P in enumerate(self.probes)], directions
        kind = as_choice(self.probes, "probes", _KINDS)
        count = as_count(self.n_probes, "n_probes", 1)
        rng = check_random_state(self.random_state)
        modules = nonzero(modules)
        if kind.endswith("grid"):
            grid = learnt_grid(modules, self.resolution, even=kind == "grid")
            probes = GridProbes.on(grid, modules[0].p)
            return (probes if "from" in directions else probes.modules()), directions
        if kind == "summands":
            return _summands(modules, count, rng), directions
        levels = np.sort(rng.random_sample((count, 2, modules[0].num_parameters)), axis=1)
        corners = quantiles(modules, levels.reshape(2 * count, -1)).reshape(levels.shape)
        return [_box(a, b, kind, modules[0].p) for a, b in corners], directions

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        probes, directions = state
        if isinstance(probes, GridProbes):
            return probes.measure(module, "to" in directions)
        if module.num_generators == 0:
            return np.zeros(len(probes) * len(directions))
        pairs = {"from": (probes, [module]), "to": ([module], probes)}
        return np.concatenate(
            [pairwise_hom_dim(*pairs[way], n_jobs=1).ravel() for way in directions]
        )

    def _names(self, state: Any) -> list[str]:
        probes, directions = state
        if isinstance(probes, GridProbes):
            return probes.names("to" in directions)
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
