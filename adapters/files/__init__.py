"""Files of modules and of points. A file is known by its content, never by its name."""

from .reading import read, read_filtration
from .tables import read_points
from .writing import write

__all__ = ["read", "read_filtration", "read_points", "write"]
