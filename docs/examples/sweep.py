"""Sweep a family of graphs through joblib, and through a Dask cluster on this machine."""

import random

import joblib
import networkx as nx
from dask.distributed import Client

import nx_tkpm


def solve(seed):
    """Build the graph in the worker: a seed is cheaper to send than a graph."""
    rng = random.Random(seed)
    G = nx.gnp_random_graph(30, 0.12, seed=rng)
    for *_, data in G.edges(data=True):
        data["weight"] = rng.randrange(100)
    return nx_tkpm.top_k_perfect_matching(G, 4, time_limit=60)


def solve_or_explain(seed):
    """joblib stops at the first exception, so return it instead."""
    try:
        return solve(seed)
    except nx_tkpm.NoPerfectMatching as error:
        return error


def describe(result):
    if isinstance(result, nx_tkpm.NoPerfectMatching):
        return f"no perfect matching, barrier {sorted(result.barrier)}"
    return f"{result!r} after {result.stats['matchings']} solves"


if __name__ == "__main__":
    seeds = range(8)
    by_joblib = joblib.Parallel(n_jobs=2)(map(joblib.delayed(solve_or_explain), seeds))

    with Client(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs="CRITICAL",
    ) as client:
        by_dask = [future.exception() or future.result() for future in client.map(solve, seeds)]

    for seed, first, second in zip(seeds, by_joblib, by_dask, strict=True):
        assert describe(first) == describe(second)
        print(seed, describe(first))
