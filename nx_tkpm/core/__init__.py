"""Reading graphs, scaling weights, results, errors, and the clock."""
