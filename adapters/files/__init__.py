"""Files of modules and of points. A file is known by its content, never by its name."""

from .reading import holds_points, read
from .tables import read_points
from .writing import write

__all__ = ["holds_points", "read", "read_points", "write"]
