"""Help for the tests of data frames."""

import io
import warnings
from contextlib import contextmanager

import pandas as pd
import polars as pl
import pyarrow as pa

import nx_tkpm

# Each takes a dict of columns.
FRAMES = [pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch]
# Each takes a list.
VECTORS = [
    pd.Series,
    pd.Index,
    pd.array,
    pd.Categorical,
    pl.Series,
    pa.array,
    lambda values: pa.chunked_array([values[:1], values[1:]]),
]


def cheapest(G, *arguments, **options):
    return nx_tkpm.optimal_matching(G, *arguments, maximize=False, **options)


def csv(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


@contextmanager
def unwarned():
    """For a step whose warning another test looks at."""
    with warnings.catch_warnings(action="ignore"):
        yield
