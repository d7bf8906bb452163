"""The one search: the best solution of a model, with a proof."""
