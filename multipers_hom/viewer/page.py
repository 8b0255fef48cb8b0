"""The public function, and the page that it gives."""

from __future__ import annotations

import os
from collections.abc import Mapping
from html import escape
from typing import Any, Literal

from numpy.typing import ArrayLike

from ..applications.features import Features
from ..modules import Module, as_module, internals
from ..modules.arguments import as_number, brief
from ..modules.display import counted
from ..runtime import Floats, atomic_write, work
from .contents import Contents

_FRAME_STYLE = "width: 100%; height: 820px; border: 1px solid #c9ced6; resize: vertical"


class Page:
    """One HTML document that needs no server or network. :func:`explore` makes it.

    A notebook shows it inline, in a frame of its own.
    """

    def __init__(self, html: str, grid: list[Floats] | None) -> None:
        self._html = html
        self._grid = grid

    @property
    def html(self) -> str:
        """The text of the document."""
        return self._html

    @property
    def grid(self) -> list[Floats] | None:
        """None if the page shows the module itself. Else it shows ``H.restrict(grid)``."""
        return None if self._grid is None else [axis.copy() for axis in self._grid]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file, whole or not at all.

        Parameters
        ----------
        path : str or Path

        Examples
        --------
        >>> mh.explore(mh.Module([[0, 0]], [[4, 2]], [[1]])).save("module.html")
        >>> Path("module.html").read_text(encoding="utf-8")[:15]
        '<!doctype html>'
        """
        with atomic_write(path) as stream:
            stream.write(self._html.encode())

    def __repr__(self) -> str:
        kind = "Page" if self._grid is None else "Page of a coarsened module"
        return (
            f"<{kind}: {len(self._html) / 1e6:.2f} MB of HTML, for a notebook or for .save(path)>"
        )

    def _repr_html_(self) -> str:
        """The sandbox keeps pages from one another and from the notebook."""
        return (
            f'<iframe title="A persistence module" sandbox="allow-scripts" '
            f'style="{_FRAME_STYLE}" srcdoc="{escape(self._html)}"></iframe>'
        )


def explore(
    H: Module | Features,
    data: ArrayLike | Mapping[Any, ArrayLike] | Literal[False] | None = None,
    *,
    features: bool = True,
    max_size: float = 5e6,
    progress: bool = False,
    max_memory: float | None = None,
) -> Page:
    """A page on which to drag a line over a module, and see its barcode, summands and cycles.

    Parameters
    ----------
    H : Module or Features
        With two parameters. One from :meth:`Filtration.homology` comes with its cycles, its data
        and its features. For a table with p-values, pass what :func:`features` gave.
    data : (n, dimension) array, an image, a dict, or False, optional
        What the cycles are drawn on; by default the filtration's own points or pixels. Distances
        and graphs have none, so give a place for each of their points: a dict has them by
        vertex, as the layouts of networkx do. False leaves the data out.
    features : bool
        Whether to show the table of features.
    max_size : number
        Of the page, in bytes. A module that does not fit, or whose barcodes would be slow, is
        restricted to a grid; the page says so, and :attr:`Page.grid` is that grid.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Page

    Notes
    -----
    It costs :func:`decompose`, :func:`features` and the cycles of the generators.

    References
    ----------
    Lesnick and Wright, *Interactive Visualization of 2-D Persistence Modules*, arXiv:1512.00180.

    Examples
    --------
    >>> H = mh.Filtration.from_points([[0, 0], [2, 0], [2, 2], [0, 2]]).homology(1)
    >>> page = mh.explore(H)
    >>> page.save("square.html")
    >>> page.grid is None
    True
    """
    if not isinstance(features, bool):
        raise ValueError(
            f"features must be True or False, and got {brief(features)}; "
            "to show a table of your own, pass it in the place of H"
        )
    size = as_number(max_size, "max_size")
    if not size > 0:
        raise ValueError(f"max_size must be a positive number of bytes; got {brief(max_size)}")
    with work(progress, max_memory):
        found = H if isinstance(H, Features) else None
        module = _as_planar_module(H.decomposition.module if isinstance(H, Features) else H)
        html, shown = Contents(module, found, data, features).fitted(size)
    return Page(html, shown.grid)


def _as_planar_module(value: object) -> Module:
    module = as_module(value, "H")
    internals.require_euclidean(module, "lines to explore")
    if module.num_parameters != 2:
        raise ValueError(
            f"the page shows two parameters, and this module has "
            f"{counted(module.num_parameters, 'parameter')}; "
            "use Module.barcode for the bars of a line"
        )
    return module
