"""Features from maps between a module and small probe modules."""

from __future__ import annotations

from math import ceil
from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from ..applications.decomposition import decompose
from ..homs import pairwise_hom_dim
from ..modules import Module, as_module, as_modules
from ..modules.arguments import as_choice, as_count, brief
from ..runtime import Floats
from .base import ToFeatures
from .grids import GridProbes, learnt_grid, quantiles
from .samples import with_generators

_KINDS = "grid", "quantile_grid", "rectangles", "hooks", "summands"
_DIRECTIONS = {"both": ("from", "to"), "from": ("from",), "to": ("to",)}


class HomFeatures(ToFeatures):
    """The dimensions of Hom(P, X) and Hom(X, P) for probe modules P.

    For the hook from a to b, Hom(P, X) counts the classes at a that are dead by b. For a rectangle,
    Hom(X, P) counts classes that are born inside it and last to its top corner.

    Parameters
    ----------
    probes : "grid", "quantile_grid", "rectangles", "hooks", "summands", or a list of modules
        Start with a grid: the fastest and the most accurate of these. It has a free module at each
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
    n_jobs, progress
        As in :class:`Presentations`.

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

    def _check_options(self) -> None:
        super()._check_options()
        as_choice(self.direction, "direction", _DIRECTIONS)
        check_random_state(self.random_state)
        if isinstance(self.probes, str):
            as_choice(self.probes, "probes", _KINDS)
        elif not np.iterable(self.probes) or not list(self.probes):
            raise ValueError(
                f"probes must be a name or a list of modules; got {brief(self.probes)}"
            )
        if isinstance(self.probes, str) or self.n_probes is not None:
            as_count(self.n_probes, "n_probes", 1)
        if self.resolution is not None:
            as_count(self.resolution, "resolution", 2)

    def _learn(self, modules: list[Module]) -> tuple[list[Module] | GridProbes, tuple[str, ...]]:
        directions = _DIRECTIONS[self.direction]
        if not isinstance(self.probes, str):
            return _given_probes(self.probes, modules), directions
        kind = self.probes
        count = self.n_probes
        rng = check_random_state(self.random_state)
        modules = with_generators(modules)
        if kind.endswith("grid"):
            grid = learnt_grid(modules, self.resolution, even=kind == "grid")
            probes = GridProbes.on(grid, modules[0].p)
            return (probes if "from" in directions else probes.modules()), directions
        if kind == "summands":
            return _largest_summands(modules, count, rng), directions
        levels = np.sort(rng.random_sample((count, 2, modules[0].num_parameters)), axis=1)
        corners = quantiles(modules, levels.reshape(2 * count, -1)).reshape(levels.shape)
        return [_hook_or_rectangle(a, b, kind, modules[0].p) for a, b in corners], directions

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        probes, directions = state
        if isinstance(probes, GridProbes):
            return probes.measure(module, "to" in directions)
        if module.num_generators == 0:
            return np.zeros(len(probes) * len(directions))
        dims = []
        if "from" in directions:
            dims.append(pairwise_hom_dim(probes, [module], n_jobs=1).ravel())
        if "to" in directions:
            dims.append(pairwise_hom_dim([module], probes, n_jobs=1).ravel())
        return np.concatenate(dims)

    def _names(self, state: Any) -> list[str]:
        probes, directions = state
        if isinstance(probes, GridProbes):
            return probes.names("to" in directions)
        return [f"hom_{way}_probe{i}" for way in directions for i in range(len(probes))]


def _given_probes(probes: Any, modules: list[Module]) -> list[Module]:
    """The caller's probes, checked against the first training module that has generators."""
    named = {f"probes[{i}]": as_module(P, f"probes[{i}]") for i, P in enumerate(probes)}
    first = next((i for i, module in enumerate(modules) if module.num_generators), None)
    if first is not None:
        as_modules(**{f"sample {first}": modules[first]}, **named)
    return list(named.values())


def _hook_or_rectangle(birth: Floats, end: Floats, kind: str, p: int) -> Module:
    if kind == "hooks":
        deaths = end[np.newaxis]
    else:  # unbounded along an axis on which the two corners agree
        deaths = np.where(np.eye(len(birth), dtype=bool), end, birth)[end > birth]
    return Module([birth], deaths, np.ones((1, len(deaths)), int), p)


def _largest_summands(modules: list[Module], count: int, rng: Any) -> list[Module]:
    drawn = rng.permutation(len(modules))[:count]
    from_each = ceil(count / len(drawn))
    found = [summand for i in drawn for summand in decompose(modules[i])[:from_each]]
    return found[:count] or modules[:1]
