// Where the blossom algorithm starts: feasible node duals, and a matching of tight edges.
#pragma once

#include <optional>
#include <vector>

#include "blossoms.hpp"
#include "graph.hpp"

namespace tkpm {

// The least dual a node may have. A node whose dual is there may stay exposed: 0 gives a heaviest
// matching, a very low floor a heaviest among the largest, and no floor a perfect matching.
template <class W> using Floor = std::optional<W>;

// Any duals and any matching. The nearer they are to the optimum, the less work remains.
template <class W> struct Hint {
    std::vector<W> y;
    std::vector<Index> edge_at;
};

template <class W> struct Start {
    std::vector<W> y;
    std::vector<Link> match;
};

namespace detail {

// Raises duals until no edge is violated, where possible at a node that is loose already.
template <class W>
void repair(const Network<W>& g, std::vector<W>& y, std::vector<Index> edge_at, Watch& watch) {
    for (Index x = 0; x < g.nodes(); ++x) {
        for (const auto& arc : g[x]) {
            const W lack = arc.twice - y[x] - y[arc.to];
            if (lack <= 0) continue;
            const Index raised = edge_at[arc.to] == none ? arc.to : x;
            y[raised] += lack;
            edge_at[raised] = none;
        }
        watch.tick(g[x].size());
    }
}

// Lowers the dual of each exposed node until an edge is tight, and takes that edge if it can.
template <class W> void match_greedily(const Network<W>& g, Floor<W> floor, Start<W>& s, Watch& watch) {
    for (Index x = 0; x < g.nodes(); ++x) {
        if (s.match[x].to != none) continue;
        W least = floor.value_or(-infinity<W>);
        Link taken{x};
        for (const auto& arc : g[x]) {
            const W needed = arc.twice - s.y[arc.to];
            if (needed > least) least = needed, taken = {x};
            if (needed == least && taken.to == none && s.match[arc.to].to == none)
                taken = {x, arc.to, arc.edge};
        }
        if (least > -infinity<W>) s.y[x] = least;
        if (taken.to != none) s.match[x] = taken, s.match[taken.to] = taken.reversed();
        watch.tick(g[x].size());
    }
}

}  // namespace detail

// O(n + m).
template <class W>
Start<W> make_start(const Network<W>& g, Floor<W> floor, const Hint<W>* hint, Watch& watch) {
    const Index n = g.nodes();
    Start<W> s{hint ? hint->y : std::vector<W>(n), std::vector<Link>(n)};
    for (Index x = 0; x < n; ++x) {
        s.match[x].from = x;
        if (!hint && g[x].size()) {
            s.y[x] = -infinity<W>;
            for (const auto& arc : g[x]) s.y[x] = std::max(s.y[x], arc.twice / 2);
        }
        if (floor) s.y[x] = std::max(s.y[x], *floor);
    }
    if (hint) {
        detail::repair(g, s.y, hint->edge_at, watch);
        for (Index x = 0; x < n; ++x)
            for (const auto& arc : g[x])
                if (arc.edge == hint->edge_at[x] && s.y[x] + s.y[arc.to] == arc.twice)
                    s.match[x] = {x, arc.to, arc.edge};
    }
    detail::match_greedily(g, floor, s, watch);
    return s;
}

}  // namespace tkpm
