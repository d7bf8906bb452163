"""Graphs, models, results, errors, and the clock."""
