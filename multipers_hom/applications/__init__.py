"""What Hom is computed for: decomposition, pruning, relative Betti numbers and distances."""
