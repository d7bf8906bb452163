// Connected components, and the congruence that the marked edges of their matchings obey.
#pragma once

#include <numeric>

#include "base/graph.hpp"

namespace tkpm {

struct Components {
    std::vector<Index> label;    // by node, numbered in the order of their first nodes
    std::vector<Index> modulus;  // by component; 0 if all its matchings have the same count
    std::vector<bool> bipartite;
};

// The modulus is the largest q with potentials such that marked(uv) = p(u) + p(v) modulo q on all
// edges. Every perfect matching's count is then the sum of p, modulo q. Along a spanning tree
// p(x) = base[x] + sign[x] * s, for one unknown s, and each further edge constrains q or 2s.
// O(n + m).
inline Components components(const Edges& edges, const bool* marked, Watch& watch) {
    const auto g = steps(edges, watch);
    Components c{std::vector<Index>(edges.n, none), {}, {}};
    std::vector<Index> base(edges.n), sign(edges.n), queue;
    for (Index root = 0; root < edges.n; ++root) {
        if (c.label[root] != none) continue;
        c.label[root] = Index(c.modulus.size());
        sign[root] = 1;
        queue.assign(1, root);
        Index modulus = 0, twice_s = 0;
        bool bipartite = true;
        for (size_t i = 0; i < queue.size(); ++i) {
            const Index x = queue[i];
            for (const auto [to, edge] : g[x]) {
                Index rest = (marked && marked[edge]) - base[x];
                if (c.label[to] == none) {
                    c.label[to] = c.label[root], base[to] = rest, sign[to] = -sign[x];
                    queue.push_back(to);
                    continue;
                }
                rest -= base[to];
                if (sign[to] == sign[x]) {
                    if (std::exchange(bipartite, false)) twice_s = rest * sign[x];
                    rest = rest * sign[x] - twice_s;
                }
                if (rest && modulus != 1) modulus = std::gcd(modulus, rest);
            }
            watch.tick(g[x].size() + 1);
        }
        c.modulus.push_back(modulus), c.bipartite.push_back(bipartite);
    }
    return c;
}

}  // namespace tkpm
