"""The best features, on the data that they came from."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..applications.features import Feature, Features
from ..filtered import Cubical
from ..filtered.layouts import Layout, layout_rows, numbered
from ..filtered.samples import Sample
from ..modules.arguments import as_count, brief
from ..modules.display import counted
from ..runtime import Floats, Integers
from .on_data import MOST_LABELS, DrawnData, draw_cycles, draw_data


def features(
    found: Features,
    data: Layout | None = None,
    count: int | None = None,
    *,
    coordinates: str | Sequence[int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The best holes and voids as their cycles, or the clusters in colour, on the data.

    Parameters
    ----------
    found : Features
        From :func:`multipers_hom.features`, or a part of them.
    data : (n, dimension) array, an image, a volume, or a dict, optional
        By default the filtration's own points or pixels. Distances and graphs have none, so give
        a place for each of their points: a dict has them by the names of the vertices.
    count : int, optional
        How many to show. By default those of :meth:`Features.leading`, which with a null are
        the significant ones.
    coordinates : two or three numbers of columns, or "principal", optional
        As in :func:`cycles`, but points with three coordinates are drawn in space by default.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> K = mh.Filtration.from_points([[0, 0], [1, 0], [1, 1], [0, 1]])
    >>> print(mh.plot.features(mh.features(K)).get_title())
    1 of 1 feature in degree 1
    """
    if not isinstance(found, Features):
        raise ValueError(f"found must be what mh.features gives; got {brief(found)}")
    shown = found.leading() if count is None else found[: as_count(count, "count", 1)]
    sample = Sample(found.filtration)
    is_image = isinstance(sample.complex, Cubical)
    array = _own_data(sample) if data is None else layout_rows(data, sample.complex)
    if coordinates is None and ax is None and not is_image and np.shape(array)[1:] == (3,):
        coordinates = 0, 1, 2
    cycles = numbered([feature.cycle for feature in shown], sample.complex)
    drawn = draw_data(array, cycles, image=is_image, coordinates=coordinates, ax=ax)
    if len(drawn.positions) < sample.complex.num_points:
        raise ValueError(
            f"data has {len(drawn.positions):,} points or pixels, and the filtration "
            f"{sample.complex.num_points:,}; pass all of them"
        )
    labels = [_label(i, feature) for i, feature in enumerate(shown[:MOST_LABELS])]
    title = _title(found, shown)
    if found.degree == 0:
        clusters = shown.labels()
        _colour_clusters(drawn, clusters)
        if not is_image and (clusters < 0).any():
            title += "\ngrey points are in no cluster"
    elif not is_image and len(sample.filtration.vertices) < len(sample.whole.vertices):
        _mark(drawn, sample.points, "0.2")
        title += "\nblack points are in the filtration, and grey ones are the rest of the data"
    draw_cycles(drawn, cycles, labels)
    axes: Axes = drawn.ax
    axes.set_title(title, fontsize="small")
    return axes


def _title(found: Features, shown: Features) -> str:
    whole = f"{counted(found.total, 'feature')} in degree {found.degree}"
    if len(found) and not len(shown):
        return f"none of {whole} is significant; count=3 draws the best three"
    return f"{len(shown):,} of {whole}"


def _own_data(sample: Sample) -> Floats:
    if isinstance(sample.complex, Cubical):
        pixels = sample.complex.level(0).grades.reshape(*sample.complex.vertex_shape, -1)
        return pixels if pixels.ndim > 2 else pixels[np.newaxis]
    if sample.coordinates is None:
        raise ValueError(
            "this filtration has no coordinates; pass a place for each point as data, such as "
            "sklearn.manifold.MDS gives"
        )
    return sample.coordinates


def _label(row: int, feature: Feature) -> str:
    label = f"{row}: score {feature.score:.2f}"
    return label if feature.p_value is None else f"{label}, p = {feature.p_value:.2g}"


def _colour_clusters(drawn: DrawnData, labels: Integers) -> None:
    """In the colours that their cycles get."""
    for colour in range(10):
        members = np.flatnonzero((labels >= 0) & ((labels + 1) % 10 == colour))
        if len(members):
            _mark(drawn, members, f"C{colour}")


def _mark(drawn: DrawnData, points: Integers, colour: str) -> None:
    size = float(np.clip(6000 / (len(drawn.positions) + 1), 1.5, 20))
    drawn.ax.scatter(*drawn.positions[points].T, s=size, color=colour, linewidths=0)
