"""The public functions: they check arguments, read the input, and word the results."""
