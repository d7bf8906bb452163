"""Exact matching: perfect matchings with exactly k red edges."""
