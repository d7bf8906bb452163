// The congruences that the counts of all solutions obey.
#pragma once

#include <set>

#include "base/graph.hpp"

namespace tkpm {

// Vectors that span every difference between the counts of two solutions. Count 0 is the size, and
// count i + 1 is that of row i.
//
// Node potentials p account for the edges of a spanning tree: row(uv) = p(u) + p(v). What is left
// are the other edges, and the nodes whose degree may vary. The root's potential s is free, so each
// of those is worth rest + factor * s, and s must cancel in any difference. O(rows (n + m)).
inline std::set<std::vector<Int64>> count_lattice(const Edges& edges, const Capacities& capacities, const Index* rows,
                                                  size_t row_count, Watch& watch) {
    const auto g = steps(edges, watch);
    const size_t counts = row_count + 1;
    const auto entry = [&](size_t i, Index e) { return i ? rows[(i - 1) * size_t(edges.m) + size_t(e)] : 1; };
    std::vector<Int64> base(counts * size_t(edges.n)), rest(counts), pivot;
    std::vector<Index> sign(edges.n), queue;
    std::set<std::vector<Int64>> spanning;
    for (Index root = 0; root < edges.n; ++root) {
        if (sign[root]) continue;
        sign[root] = 1, queue.assign(1, root);
        for (size_t next = 0; next < queue.size(); ++next) {
            const Index x = queue[next];
            for (const auto [to, e] : g[x]) {
                if (sign[to]) continue;
                sign[to] = -sign[x], queue.push_back(to);
                for (size_t i = 0; i < counts; ++i) base[counts * to + i] = entry(i, e) - base[counts * x + i];
            }
        }
        // The first item with a factor cancels s in all others. Nodes come first: their factor of
        // 1 or -1 divides that of any edge.
        Index pivot_factor = 0;
        const auto include = [&](Index factor) {
            if (factor && !pivot_factor) return void((pivot_factor = factor, pivot = rest));
            for (size_t i = 0; i < counts && factor; ++i) rest[i] -= factor / pivot_factor * pivot[i];
            if (std::any_of(rest.begin(), rest.end(), [](Int64 x) { return x != 0; })) spanning.insert(rest);
        };
        for (Index x : queue) {
            if (capacities.least[x] == capacities.most[x]) continue;
            std::copy_n(&base[counts * x], counts, rest.begin());
            include(sign[x]);
        }
        for (Index x : queue) {
            for (const auto [to, e] : g[x]) {
                if (to < x) continue;
                for (size_t i = 0; i < counts; ++i)
                    rest[i] = entry(i, e) - base[counts * x + i] - base[counts * to + i];
                include(-sign[x] - sign[to]);
            }
            watch.tick(g[x].size());
        }
    }
    return spanning;
}

}  // namespace tkpm
