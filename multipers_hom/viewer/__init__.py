"""A page on which to explore a module with two parameters. It needs no plotting library."""

from .page import Page, explore

__all__ = ["Page", "explore"]
