"""Files of modules, points and distances. A file is known by its content, never by its name."""

from .distances import read_distances
from .points import read_points
from .reading import read, read_filtration
from .writing import write

__all__ = ["read", "read_distances", "read_filtration", "read_points", "write"]
