// Twin classes by partition refinement. Nothing is hashed, so nothing can collide.
#pragma once

#include "graph.hpp"

namespace tkpm {

// Labels that are equal just for nodes with equal open (or closed) neighbourhoods. O(n + m).
inline std::vector<Index> refine(const Adjacency<Index>& g, bool closed, Watch& watch) {
    struct Class {
        Index size = 0, split_by = none, offshoot = none;
    };
    std::vector<Index> label(g.nodes(), 0), spare;
    std::vector<Class> classes{{g.nodes()}};
    for (Index pivot = 0; pivot < g.nodes(); ++pivot) {
        const auto move = [&](Index x) {
            const Index old = label[x];
            if (classes[old].split_by != pivot) {
                if (classes[old].size == 1) return;
                if (spare.empty()) spare.push_back(Index(classes.size())), classes.emplace_back();
                const Index fresh = spare.back();
                spare.pop_back();
                classes[fresh] = {0, pivot, fresh};  // a parallel edge then moves nothing
                classes[old].split_by = pivot, classes[old].offshoot = fresh;
            }
            label[x] = classes[old].offshoot;
            ++classes[label[x]].size;
            if (--classes[old].size == 0) spare.push_back(old);
        };
        if (closed) move(pivot);
        for (Index x : g[pivot]) move(x);
        watch.tick(g[pivot].size() + 1);
    }
    return label;
}

// The coarsest partition into twins, with classes numbered in the order of their first nodes.
// No node has both an adjacent and a non-adjacent twin, so the two refinements never conflict.
inline std::vector<Index> twin_labels(const Edges& edges, Watch& watch) {
    const auto g = neighbours(edges, watch);
    const auto open = refine(g, false, watch), closed = refine(g, true, watch);
    std::vector<Index> by_open(edges.n + 1, none), by_closed(edges.n + 1, none), label(edges.n);
    Index count = 0;
    for (Index x = 0; x < edges.n; ++x) {
        const Index known = std::max(by_open[open[x]], by_closed[closed[x]]);
        label[x] = by_open[open[x]] = by_closed[closed[x]] = known == none ? count++ : known;
    }
    return label;
}

}  // namespace tkpm
