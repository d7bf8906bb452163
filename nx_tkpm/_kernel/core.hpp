// A dense graph needs few of its edges: solve on a core, price the rest, add what is violated.
#pragma once

#include "forest.hpp"

namespace tkpm {

template <class W> std::optional<Hint<W>> hint_from(const Solution& s, double factor = 1) {
    Hint<W> hint{{}, s.edge_at};
    for (Wide y : s.potentials()) {
        if (double(magnitude(y)) * factor > double(horizon<W>)) return std::nullopt;
        hint.y.push_back(factor == 1 ? W(y) : W(static_cast<long double>(y) * factor));
    }
    return hint;
}

template <class W>
Solution solve_network(const Network<W>& g, Floor<W> floor, const std::optional<Hint<W>>& hint, Watch& watch) {
    return Forest<W>(g, floor, make_start(g, floor, hint ? &*hint : nullptr, watch), watch).solve();
}

// For each node, the few edges of least key that were offered. Ties fall at random, or else all
// nodes would choose the same neighbours.
template <class W> class Shortlists {
public:
    Shortlists(Index n, Index length) : length_(length), entries_(size_t(n) * length), worst_(n) {}

    void offer(Index x, W key, Index e) {
        if (key > worst_[x].key) return;
        const Entry entry{key, scramble(e), e};
        if (!(entry < worst_[x])) return;
        Entry* list = &entries_[size_t(x) * length_];
        Index i = length_ - 1;
        for (; i > 0 && entry < list[i - 1]; --i) list[i] = list[i - 1];
        list[i] = entry;
        worst_[x] = list[length_ - 1];
    }

    template <class Visit> void for_edges(Visit visit) const {
        for (const Entry& entry : entries_)
            if (entry.edge != none) visit(entry.edge);
    }

private:
    struct Entry {
        W key = infinity<W>;
        std::uint32_t lot = 0;
        Index edge = none;
        bool operator<(const Entry& o) const { return key < o.key || (key == o.key && lot < o.lot); }
    };

    Index length_;
    std::vector<Entry> entries_, worst_;
};

template <class W> class Core {
public:
    static bool pays(const Edges& g) { return g.m > 12 * Narrow(g.n); }

    Core(const Edges& g, const W* weight, Watch& watch) : g_(g), weight_(weight), watch_(watch), chosen_(g.m) {}

    // Optimal for the whole graph. `earlier` is the core of a solve that `hint` came from.
    Solution solve(Floor<W> floor, std::optional<Hint<W>> hint, const std::vector<Index>& earlier) {
        if (hint) {
            for (Index e : hint->edge_at)
                if (e != none) add(e);
            if (earlier.size() <= 12 * size_t(g_.n))
                for (Index e : earlier) add(e);
        }
        if (edges_.size() <= size_t(g_.n) / 2) {
            Hint<W> guess = hint ? *hint : Hint<W>{estimate(), std::vector<Index>(g_.n, none)};
            if (seed(guess.y)) hint = std::move(guess);
        }
        for (Index round = 0;; ++round) {
            Solution s = solve_network(network(), floor, hint, watch_);
            const size_t before = edges_.size();
            const Index length = std::min(per_node + round / 2, 64);
            s.stuck() ? add_escapes(s, length) : add_violated(s, length);
            if (edges_.size() == before) return s.core = std::move(edges_), s;
            if (round % 4 == 3) sprinkle();
            hint = hint_from<W>(s);
        }
    }

private:
    static constexpr Index per_node = 5;

    template <class Visit> void for_edges(Visit visit) {
        constexpr Index block = 1 << 14;
        const Index *u = g_.u, *v = g_.v;
        const W* weight = weight_;
        for (Index first = 0; first < g_.m; first += block) {
            const Index last = std::min(g_.m, first + block);
            for (Index e = first; e < last; ++e) visit(e, u[e], v[e], 2 * weight[e]);
            watch_.tick(block);
        }
    }

    void add(Index e) {
        if (!chosen_[e]) chosen_[e] = true, edges_.push_back(e);
    }

    Network<W> network() {
        std::vector<Index> u, v;
        for (Index e : edges_) u.push_back(g_.u[e]), v.push_back(g_.v[e]);
        return {{g_.n, Index(u.size()), u.data(), v.data()}, watch_,
                [&](Index i, Index head) { return Arc<W>{head, edges_[i], 2 * weight_[edges_[i]]}; }};
    }

    // A first guess at the duals: the weight of each node's heaviest edge.
    std::vector<W> estimate() {
        std::vector<W> y(g_.n, -horizon<W>);
        for_edges([&](Index e, Index u, Index v, W) {
            if (weight_[e] > y[u]) y[u] = weight_[e];
            if (weight_[e] > y[v]) y[v] = weight_[e];
        });
        return y;
    }

    // Starts the core with each node's edges of least slack. If the nodes crowd on a few
    // favourites, as under product weights, the duals are poor: they are tightened, and the nodes
    // choose again. True if the duals changed.
    bool seed(std::vector<W>& y) {
        for (Index attempt = 0;; ++attempt) {
            Shortlists<W> lists(g_.n, per_node);
            for_edges([&](Index e, Index u, Index v, W twice) {
                const W slack = y[u] + y[v] - twice;
                lists.offer(u, slack, e), lists.offer(v, slack, e);
            });
            const bool poor = crowded(lists);
            Index passes = 0;
            while (poor && attempt < 3 && passes < 4 << attempt && tighten(y)) ++passes;
            if (passes > 0) continue;
            lists.for_edges([&](Index e) { add(e); });
            if (poor || attempt > 0) sprinkle();
            return attempt > 0;
        }
    }

    // Random edges keep the duals from going far wrong on the graph as a whole.
    void sprinkle() {
        for (Index i = 0; i < 2 * g_.n; ++i) add(dice_.below(g_.m));
    }

    // Whether a quarter of the choices go to nodes that are chosen four times as often as is fair.
    bool crowded(const Shortlists<W>& lists) const {
        std::vector<Index> degree(g_.n);
        lists.for_edges([&](Index e) { ++degree[g_.u[e]], ++degree[g_.v[e]]; });
        Narrow crowd = 0;
        for (Index d : degree) crowd += d > 5 * per_node ? d : 0;
        return 4 * crowd > Narrow(per_node) * g_.n;
    }

    // Each node takes up half of its least slack, which leaves no edge violated. False if none can.
    bool tighten(std::vector<W>& y) {
        std::vector<W> least(g_.n, infinity<W>);
        for_edges([&](Index, Index u, Index v, W twice) {
            const W slack = y[u] + y[v] - twice;
            if (slack < least[u]) least[u] = slack;
            if (slack < least[v]) least[v] = slack;
        });
        bool moved = false;
        for (Index x = 0; x < g_.n; ++x)
            if (least[x] < infinity<W> && least[x] >> 1) y[x] -= least[x] >> 1, moved = true;
        return moved;
    }

    // Adds each node's best edges among those for which `wanted(u, v, slack)` holds.
    template <class Wanted> void add_best(const Solution& s, Index length, Wanted wanted) {
        const std::vector<W> y(s.y.begin(), s.y.end());
        std::vector<W> least(g_.n, infinity<W>);
        bool any = false;
        for_edges([&](Index, Index u, Index v, W twice) {
            W slack = y[u] + y[v] - twice;
            if (!wanted(u, v, slack)) return;
            least[u] = std::min(least[u], slack), least[v] = std::min(least[v], slack);
            any = true;
        });
        if (!any) return;
        // A node whose dual is far too low tempts everyone. Judging an edge against the best of
        // its other end spreads the choices.
        Shortlists<W> lists(g_.n, length);
        for_edges([&](Index e, Index u, Index v, W twice) {
            W slack = y[u] + y[v] - twice;
            if (!wanted(u, v, slack)) return;
            lists.offer(u, slack - least[v], e), lists.offer(v, slack - least[u], e);
        });
        lists.for_edges([&](Index e) { add(e); });
    }

    void add_violated(const Solution& s, Index length) {
        const SharedDuals<W> shared(s);
        add_best(s, length, [&](Index u, Index v, W& slack) { return slack < 0 && (slack += shared(u, v)) < 0; });
    }

    // The core has no perfect matching: add edges that its barrier does not block.
    void add_escapes(const Solution& s, Index length) {
        add_best(s, length, [&](Index u, Index v, W) { return s.label[u] + s.label[v] < 0 && s.part[u] != s.part[v]; });
    }

    const Edges g_;
    const W* weight_;
    Watch& watch_;
    std::vector<bool> chosen_;
    std::vector<Index> edges_;
    Dice dice_;
};

}  // namespace tkpm
