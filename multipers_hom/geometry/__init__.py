"""Points, distances and graphs, and the simplices that they span. Nothing here knows modules."""
