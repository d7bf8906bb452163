"""The randomised last resort: a Tutte matrix shows every feasible red count at once."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from random import Random

import numpy as np

from ..core.blossom import perfect_matching
from ..core.errors import too_much_work
from ..core.graph import Edges, Graph, Mask
from ..core.run import Run
from . import tutte_worker

NODE_LIMIT = 2000
IN_PROCESS = 300  # nodes; up to here the algebra takes a small part of a second


def feasible_counts(graph: Graph, red: Mask, rng: Random, run: Run) -> int:
    """A bit for each feasible count.

    A set bit is right. The coefficient of a feasible count is a nonzero polynomial of degree n / 2
    in the random entries, so its bit is missing with probability about n / 2**62.
    """
    if graph.n > NODE_LIMIT:
        raise too_much_work(
            "only dense algebra could settle this, on a component of",
            graph.n,
            "nodes",
            NODE_LIMIT,
            "exact_matching_blowup(G, k, time_limit=...) searches for one k at any size.",
        )
    if not graph.n or perfect_matching(graph, run) is None:
        return int(not graph.n)
    counts = None
    while counts is None:
        entries = []
        for u, v, is_red in zip(graph.u.tolist(), graph.v.tolist(), red.tolist(), strict=True):
            entries.append([u, v, rng.randrange(1, tutte_worker.PRIME), is_red])
            if len(entries) % 4096 == 0:
                run.check()
        run.stats["determinants"] += 1
        if graph.n <= IN_PROCESS:
            counts = tutte_worker.pfaffian_support(graph.n, entries)
        else:
            counts = _in_subprocess(graph.n, entries, run)
    return sum(1 << k for k in counts)


def _in_subprocess(n: int, entries: list[list[int]], run: Run) -> list[int] | None:
    with tempfile.TemporaryFile("w+") as request:
        request.write(f"[{json.dumps([str(entry) for entry in sys.path])}, {n}, [")
        for start in range(0, len(entries), 2**15):
            run.check()
            request.write(("," if start else "") + json.dumps(entries[start : start + 2**15])[1:-1])
        request.write("]]")
        request.seek(0)
        command, pipe = [sys.executable, "-P", tutte_worker.__file__], subprocess.PIPE
        with subprocess.Popen(command, stdin=request, stdout=pipe, stderr=pipe, text=True) as child:
            try:
                while True:
                    try:
                        answer, complaint = child.communicate(timeout=0.05)
                        break
                    except subprocess.TimeoutExpired:
                        run.check()
            finally:
                child.kill()
    if child.returncode:
        raise RuntimeError(
            f"the process for the dense algebra ended with {child.returncode}: {complaint}"
        )
    counts: list[int] | None = json.loads(answer)
    return counts


def witness(
    graph: Graph,
    red: Mask,
    k: int,
    guess: Callable[[Graph, Mask, int], Edges],
    rng: Random,
    run: Run,
) -> Edges:
    """A perfect matching with k red edges, where k is known to be feasible.

    `guess` proposes a perfect matching. As many of its edges as leave k feasible are fixed, which
    shrinks the graph quickly if the guess was near. At worst, O(log n) tests fix one edge.
    """
    chosen, names = [], np.arange(graph.m)

    def leaves_k(fixed: Edges) -> bool:
        rest, kept = graph.induced(~graph.ends(fixed))
        left = k - int(red[fixed].sum())
        return left >= 0 and bool(feasible_counts(rest, red[kept], rng, run) >> left & 1)

    def first_edge() -> Edges:
        """Bisect for an edge of node 0 that some witness uses."""
        at_node = (graph.u == 0) | (graph.v == 0)
        edges = np.flatnonzero(at_node)
        while len(edges) > 1:
            half, keep = edges[: len(edges) // 2], ~at_node
            keep[half] = True
            works = feasible_counts(graph.spanning(keep), red[keep], rng, run) >> k & 1
            edges = half if works else edges[len(half) :]
        return edges

    while red[proposal := guess(graph, red, k)].sum() != k:
        fixed = proposal[rng.sample(range(len(proposal)), len(proposal) // 2)]
        while len(fixed) and not leaves_k(fixed):
            fixed = fixed[: len(fixed) // 4]
        while not len(fixed):
            fixed = first_edge()
            if not leaves_k(fixed):  # only a false "no" leads here
                fixed = fixed[:0]
        chosen.append(names[fixed])
        k -= int(red[fixed].sum())
        graph, kept = graph.induced(~graph.ends(fixed))
        red, names = red[kept], names[kept]
    return np.concatenate([*chosen, names[proposal]])
