"""What Hom is computed for: decomposition, pruning and relative Betti numbers."""
