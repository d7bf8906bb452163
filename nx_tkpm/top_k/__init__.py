"""Top-k perfect matching: the public functions, and a file for each algorithm."""
