"""From a graph, and the caller's options, to the complex of its cliques."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.metrics import SparseDistances
from ..modules.arguments import as_choice, as_number, brief
from .complexes import Complex, NamedComplex
from .graph_functions import graph_function
from .graph_inputs import as_graph
from .points import as_degrees, as_max_scale, check_degree_rips_function
from .rips import DegreeRips, Rips


class GraphOptions(NamedTuple):
    """The arguments of ``Filtration.from_graph``, but for the graph and its vertices."""

    function: Any
    complex: str
    weight: Hashable | None
    time: float
    max_scale: float
    degrees: ArrayLike | None


def check_graph_options(options: GraphOptions) -> None:
    """Refuse what is wrong whatever the graph is."""
    complex = as_choice(options.complex, "complex", ("rips", "degree_rips"))
    as_max_scale(options.max_scale)
    as_degrees(options.degrees, complex)
    if not isinstance(options.weight, Hashable):
        raise ValueError(f"weight must be a name or None; got {brief(options.weight)}")
    if not 0 < as_number(options.time, "time") < np.inf:
        raise ValueError(f"time must be a positive number; got {options.time}")
    check_degree_rips_function(complex, options.function, default="degree")


def graph_complex(graph: Any, vertices: Any, options: GraphOptions) -> NamedComplex:
    check_graph_options(options)
    given = as_graph(graph, vertices, options.weight)
    given, values, axes = graph_function(given, options.function, as_number(options.time, "time"))
    n = len(given.names)
    kept = SparseDistances(given.graph, n).graph(as_max_scale(options.max_scale))
    complex: Complex
    if options.complex == "degree_rips":
        complex = DegreeRips(kept, as_degrees(options.degrees), np.arange(n), n)
        axes = ("-degree",)
    else:
        complex = Rips(kept, values, np.arange(n))
    if not given.names.are_their_numbers:
        complex.vertex_names = given.names
    return NamedComplex(complex, ("weight", *axes))
