"""The one way in: from the graphs, matrices, numbers and rules that callers hold, to arrays."""
