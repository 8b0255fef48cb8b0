"""From the data in a file, and the flags, to a filtration."""

from __future__ import annotations

from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np

from ..adapters.files.arrays import array_from_bytes
from ..adapters.files.distances import MatrixOptions, distances_from_text
from ..adapters.files.edge_lists import edges_from_text
from ..adapters.files.formats import require_no_header
from ..adapters.files.perseus import bitmap_from_text
from ..adapters.files.pictures import picture_from_bytes
from ..adapters.files.points import describe_points, points_and_names, points_from_text
from ..adapters.files.text import Cursor
from ..filtered import Filtration
from ..filtered.images import MOST_CHANNELS
from ..filtered.points import best_complex, default_complex
from ..filtered.samples import Sample
from ..modules.display import counted
from ..runtime import Floats
from .messages import tell

READINGS = ("points", "edges", "series", "image", "perseus")
COMPLEX_FLAGS = {"function", "complex", "max_scale", "keep_degrees"}
_CLOUD_FLAGS = COMPLEX_FLAGS | {"metric", "metric_option", "boxsize", "landmarks"}
_TABLE_FLAGS = {"columns", "where", "values"}
POINT_FLAGS = _CLOUD_FLAGS | _TABLE_FLAGS
_YES = {"yes": True, "no": False}
_DECIMAL_MARKS = {"point": ".", "comma": ","}


class Data(NamedTuple):
    filtration: Filtration
    flags_taken: set[str]
    pixels: Any = None  # of an image, to draw on


def from_matrix(text: str, path: str, options: Namespace) -> Data:
    if options.columns or options.where or options.values:
        raise ValueError(
            "--metric precomputed reads a whole matrix, with no --columns, --where or --values"
        )
    require_no_header(Cursor(text, path), allow_unknown=True)
    labels = _YES.get(options.labels)
    decimal = _DECIMAL_MARKS.get(options.decimal)
    found = distances_from_text(text, path, MatrixOptions(options.layout, labels, decimal))
    tell(f"{path}: {found.description}")
    data = _from_cloud(found.matrix, None, path, options)
    return data._replace(flags_taken=data.flags_taken | {"layout", "labels", "decimal"})


def from_table(text: str, path: str, options: Namespace) -> Data:
    """Of points, or of a series."""
    where = dict(options.where or ())
    if len(where) < len(options.where or ()):
        raise ValueError("--where names one column twice; give one value per column")
    if options.values and (options.function or not options.columns):
        raise ValueError("--values replaces --function, and needs --columns for the coordinates")
    points, names = points_and_names(text, path, options.columns, where)
    if options.read_as != "series":
        tell(f"{path}: {describe_points(points)}")
    values = points_from_text(text, path, options.values, where) if options.values else None
    filtration, flags_taken, _ = _from_cloud(points, values, path, options)
    if names and options.read_as != "series":
        filtration = Sample(filtration).with_coordinate_names(names)
    if options.values and filtration.parameter_names:
        scale = filtration.parameter_names[0]
        filtration = filtration.with_parameter_names([scale, *options.values])
    return Data(filtration, flags_taken | _TABLE_FLAGS)


def _from_cloud(given: Any, values: Floats | None, path: str, options: Namespace) -> Data:
    """Of points, a series, or a matrix of distances."""
    arguments: dict[str, Any] = {
        "function": (options.function or "knn") if values is None else values,
        "metric": options.metric or "euclidean",
        "metric_options": dict(options.metric_option) if options.metric_option else None,
        "max_scale": np.inf if options.max_scale is None else options.max_scale,
        "degrees": options.keep_degrees,
        "boxsize": options.boxsize,
        "landmarks": options.landmarks,
    }
    flags_taken = _CLOUD_FLAGS
    if options.read_as == "series":
        dimension = 2 if options.dimension is None else options.dimension
        filtration = Filtration.from_series(
            given, dimension, options.delay, complex=options.complex, **arguments
        )
        tell(f"{path}: a series of {counted(len(given), 'time')}, with delay {filtration.delay}")
        flags_taken = flags_taken | {"dimension", "delay"}
    else:
        complex = options.complex or _default_complex(given, arguments["metric"], options)
        filtration = Filtration.from_points(given, complex, **arguments)
    if options.landmarks is not None:
        count = counted(len(filtration.vertices), "landmark")
        tell(f"{path}: {count}, with covering radius {filtration.covering_radius:.4g}")
    return Data(filtration, flags_taken)


def _default_complex(given: Any, metric: str, options: Namespace) -> str:
    if options.prefers_delaunay:
        return best_complex(given.shape[-1], metric, options.metric_option, options.boxsize)
    return default_complex(metric, options.boxsize, options.landmarks)


def from_edge_list(text: str, path: str, options: Namespace) -> Data:
    edges, description = edges_from_text(text, path, options.columns)
    return Data(_from_graph(edges, description, path, options), COMPLEX_FLAGS | {"columns"})


def _from_graph(graph: Any, description: str, path: str, options: Namespace) -> Filtration:
    with Cursor("", path).naming_the_file():
        filtration = Filtration.from_graph(
            graph,
            options.function or "degree",
            complex=options.complex or "rips",
            max_scale=np.inf if options.max_scale is None else options.max_scale,
            degrees=options.keep_degrees,
        )
    tell(f"{path}: a graph on {counted(len(filtration.vertices), 'point')}, from {description}")
    return filtration


def from_bitmap(text: str, path: str) -> Data:
    complex, description = bitmap_from_text(text, path)
    tell(f"{path}: {description}")
    return Data(Filtration(complex, ("value",)), set())


def from_picture(data: bytes, path: str, options: Namespace) -> Data:
    pixels, description = picture_from_bytes(data, path)
    tell(f"{path}: {description}")
    return _from_pixels(pixels, options)


def _from_pixels(pixels: Any, options: Namespace) -> Data:
    """The channels are last."""
    superlevel = bool(options.superlevel)
    filtration = Filtration.from_image(pixels, channels=True, superlevel=superlevel)
    return Data(filtration, {"superlevel"}, pixels)


def from_array(data: bytes, path: str, options: Namespace) -> Data:
    """By default up to two axes are points, and more are an image."""
    array = array_from_bytes(data, path)
    description = f"an array of shape {array.shape}"
    is_image = array.ndim > 2 or options.superlevel or options.channels
    reading = options.read_as or ("image" if is_image else "points")
    if reading == "edges":
        return Data(_from_graph(array, description, path, options), COMPLEX_FLAGS)
    with Cursor("", path).naming_the_file():
        if reading == "image":
            may_be_channels = array.ndim > 2 and array.shape[-1] <= MOST_CHANNELS
            has_channels = _YES.get(options.channels, may_be_channels)
            pixels = array if has_channels else array[..., np.newaxis]
            tell(f"{path}: {description}, as an image with {counted(pixels.shape[-1], 'channel')}")
            found = _from_pixels(pixels, options)
            return found._replace(flags_taken=found.flags_taken | {"channels"})
        if reading == "points" and options.metric != "precomputed" and array.ndim in (1, 2):
            array = array.reshape(len(array), -1)
            tell(f"{path}: {description}, as {describe_points(array)}")
        return _from_cloud(array, None, path, options)
