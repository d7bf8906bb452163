"""Twins, prototypes and bandwidth."""
