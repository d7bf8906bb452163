"""A checker of the kernel's dual certificate. It shares no code with the kernel."""

from collections import Counter


def require(condition, message):
    if not condition:
        raise AssertionError(message)


def unpack(solver):
    proof = solver.certificate()
    parent, enclosing = proof.blossom_parents().tolist(), [*proof.enclosing_duals.tolist(), 0]
    return {
        "matched": solver.edges().tolist(),
        "y": proof.node_duals.tolist(),
        "z": [enclosing[b] - enclosing[p] for b, p in enumerate(parent)],
        "inside": proof.node_parents().tolist(),
        "parent": parent,
    }


def check_optimal(n, edges, matched, y, z, inside, parent, *, floor=None):
    """Check complementary slackness, which proves the matching optimal.

    Without a floor it must be perfect. With one, that is the price of each edge.
    """
    ends = Counter(x for e in matched for x in edges[e][:2])
    require(all(times == 1 for times in ends.values()), "not a matching")
    exposed = [x for x in range(n) if x not in ends]
    if floor is None:
        require(not exposed, "not perfect")
    else:
        require(min(y, default=floor) >= floor, "a node dual below the floor")
        require(all(y[x] == floor for x in exposed), "an exposed node above the floor")
    require(all(dual >= 0 for dual in z), "a negative blossom dual")
    require(all(p < b for b, p in enumerate(parent)), "the blossoms are not a forest")

    enclosing = []
    for dual, p in zip(z, parent, strict=True):
        enclosing.append(dual + (enclosing[p] if p >= 0 else 0))
    size, pairs, chosen = Counter(inside), Counter(), set(matched)
    for e, (u, v, weight) in enumerate(edges):
        slack = y[u] + y[v] - 2 * weight
        if slack >= 0 and e not in chosen:
            continue
        a, b = inside[u], inside[v]
        while a != b:
            a, b = (parent[a], b) if a > b else (a, parent[b])
        slack += enclosing[a] if a >= 0 else 0
        require(slack >= 0, "an edge is violated")
        if e in chosen:
            require(slack == 0, "a matched edge is not tight")
            pairs[a] += 1
    for b in reversed(range(len(z))):
        require(size[b] == 2 * pairs[b] + 1, "a blossom is not full")
        size[parent[b]] += size[b]
        pairs[parent[b]] += pairs[b]
