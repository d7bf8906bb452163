// The solver for a list of edges, in one width.
//
// A dense graph needs few of its edges. It is solved on a sparse *core*; the other edges are priced
// against the duals, and violated ones join the core until there are none.
#pragma once

#include <optional>
#include <unordered_map>

#include "solver/expansion.hpp"
#include "solver/shortlists.hpp"
#include "solver/solver.hpp"

namespace tkpm {

template <class W>
class ListEngine : public Engine {
public:
    explicit ListEngine(const Program& program) : p_(program), g_(program.graph) {
        const auto& most = p_.capacities.most;
        const bool hubs = std::any_of(most.begin(), most.end(), [](Index capacity) { return capacity > 1; });
        dense_ = g_.m > Int64(g_.n) * (hubs ? dense_with_hubs : dense_degree);
    }

    void refix(Index e) override {
        if (!core_) return;
        const Index place = place_of(e);
        if (place != none && !p_.is_free(e)) core_->set_banned(place, true);
        for (Index x : {g_.u[e], g_.v[e]}) core_->set_capacity(x, p_.least(x), p_.most(x));
        if (place != none && p_.is_free(e)) core_->set_banned(place, false);
    }

    void solve(bool reweighed, Watch& watch) override {
        weight_ = p_.weights.values<W>().data();
        if (core_ && Int64(edges_.size()) > stale_size_) {
            start(potentials(), watch);
        } else if (core_ && core_->prefers_fresh_start() && reweighed && p_.fixing.empty()) {
            rebuild(heaviest_in_core(), false, watch);
        } else if (core_) {
            if (reweighed) core_->reweigh([&](Index place) { return twice(edge_at(place)); }, watch);
            core_->set_floor(p_.price.as<W>());
            core_->solve(watch);
        } else {
            start(std::nullopt, watch);
        }
        for (Index round = 0; dense_; ++round) {
            const size_t before = edges_.size();
            if (!add_violated(round, watch)) break;
            if (round % sprinkle_period == sprinkle_period - 1) sprinkle();
            if (core_->prefers_fresh_start() && edges_.size() > before + few_edges)
                rebuild(heaviest_in_core(), false, watch);
            else
                core_->solve(watch);
        }
        if (!stale_size_) stale_size_ = stale_growth * Int64(edges_.size()) + g_.n;
    }

    bool infeasible() const override { return core_->infeasible(); }
    Int64 parkings() const override { return core_->parkings(); }

    std::vector<Index> matched() override {
        std::vector<Index> edges;
        edges.reserve(g_.n / 2);
        core_->for_matched([&](Index place) { edges.push_back(edge_at(place)); });
        return edges;
    }

    Scalar weight(const std::vector<Index>& edges) const override {
        Limbs<width<W> / 64 + 1> total;
        for (Index e : edges) total += convert<decltype(total)>(weight_[e]);
        return Scalar::of(total);
    }

    Certificate certificate() const override {
        Duals<W> d = core_->duals();
        return {std::move(static_cast<Layout&>(d)), Integers(std::move(d.y)), Integers(std::move(d.enclosing))};
    }

    ReducedCosts reduced_costs() const override {
        const Duals<W> d = core_->duals();
        std::vector<W> use(g_.m), leave, fill(g_.n), spare(g_.n);
        for (Index e = 0; e < g_.m; ++e)
            if (p_.is_free(e)) use[e] = std::max(W(), d.slack(g_.u[e], g_.v[e], twice(e)));
        core_->for_gadgets(d, [&](Index place, const W& to_use, const W& to_leave) {
            if (const Index e = edge_at(place); p_.is_free(e)) leave.resize(g_.m), use[e] = to_use, leave[e] = to_leave;
        });
        for (Index x = 0; x < g_.n; ++x) {
            if (p_.least(x) == p_.most(x)) continue;
            const W y = core_->optional_dual(x);
            spare[x] = y - core_->floor();
            if (core_->is_undivided(x, d)) fill[x] = y - d.y[x];
        }
        return {Integers(std::move(use)), Integers(std::move(leave)), Integers(std::move(fill)),
                Integers(std::move(spare))};
    }

private:
    // Edges per node from which a core pays. Hubs make each edge of the core dearer.
    static constexpr Int64 dense_degree = 12, dense_with_hubs = 4;
    // Changes of the weights leave useless edges in the core. At this growth it is chosen anew.
    static constexpr Int64 stale_growth = 3;
    // Random edges keep the duals from going far wrong on the graph as a whole. A core that still
    // grows after so many rounds gets more of them.
    static constexpr Index sprinkle_period = 4;

    W twice(Index e) const { return weight_[e] + weight_[e]; }
    Index core_size() const { return dense_ ? Index(edges_.size()) : g_.m; }
    Index edge_at(Index place) const { return dense_ ? edges_[place] : place; }

    Index place_of(Index e) {
        if (!dense_ || !chosen_[e]) return dense_ ? none : e;
        for (Index place = Index(places_.size()); place < Index(edges_.size()); ++place) places_[edges_[place]] = place;
        return places_[e];
    }

    template <class Visit>
    void for_edges(Watch& watch, Visit visit) const {
        constexpr Index block = 1 << 14;  // edges between two looks at the clock
        const Index *u = g_.u, *v = g_.v;
        const W* weight = weight_;
        for (Index first = 0; first < g_.m; first += block) {
            const Index last = std::min(g_.m, first + block);
            for (Index e = first; e < last; ++e) visit(e, u[e], v[e], weight[e]);
            watch.tick(last - first);
        }
    }

    // Duals for the next start, unless they are unfit for that.
    std::optional<std::vector<W>> potentials() const {
        const Duals<W> d = core_->duals();
        std::vector<W> y(g_.n);
        for (Index x = 0; x < g_.n; ++x) y[x] = d.potential(x);
        const bool fit = std::all_of(y.begin(), y.end(), [](const W& dual) { return magnitude(dual) < horizon<W>; });
        return fit && !d.infeasible() ? std::optional(std::move(y)) : std::nullopt;
    }

    // Feasible duals: the weight of each node's heaviest edge.
    std::vector<W> heaviest(Watch& watch) const {
        std::vector<W> y(g_.n, p_.weights.min().as<W>());
        for_edges(watch, [&](Index, Index u, Index v, const W& weight) {
            if (weight > y[u]) y[u] = weight;
            if (weight > y[v]) y[v] = weight;
        });
        return y;
    }

    void start(std::optional<std::vector<W>> hint, Watch& watch) {
        std::vector<W> y = hint ? std::move(*hint) : heaviest(watch);
        edges_.clear(), places_.clear(), core_.reset(), stale_size_ = 0;
        if (dense_) {
            chosen_.assign(g_.m, false);
            if (!seed(y, watch) && !hint) y = heaviest_in_core();
        }
        rebuild(y, !hint, watch);
    }

    // `covered` promises that the duals y are feasible on the core.
    void rebuild(const std::vector<W>& y, bool covered, Watch& watch) {
        core_.emplace(p_.capacities, y, p_.price.as<W>(), size_t(core_size()));
        for (Index x = 0; x < Index(p_.forced.size()); ++x) core_->set_capacity(x, p_.least(x), p_.most(x));
        for (Index place = 0; place < core_size(); ++place) hand_over(edge_at(place));
        core_->solve(watch, covered);
    }

    std::vector<W> heaviest_in_core() const {
        std::vector<W> y(g_.n, p_.weights.min().as<W>());
        for (Index place = 0; place < core_size(); ++place)
            for (Index x : {g_.u[edge_at(place)], g_.v[edge_at(place)]}) y[x] = std::max(y[x], weight_[edge_at(place)]);
        return y;
    }

    void hand_over(Index e) { core_->add_edge(g_.u[e], g_.v[e], twice(e), !p_.is_free(e)); }

    void add(Index e) {
        if (chosen_[e] || !p_.is_free(e)) return;
        chosen_[e] = true, edges_.push_back(e);
        if (core_) hand_over(e);
    }

    void add(Shortlists<W>& lists) {
        for (Index x = 0; x < g_.n; ++x) lists.for_sorted(x, [&](Index e) { add(e); });
    }

    void sprinkle() {
        for (Index i = 0; i < 2 * g_.n; ++i) add(dice_.below(g_.m));
    }

    // Starts the core with each node's edges of least slack. If the nodes crowd on a few
    // favourites, as under product weights, the duals are poor: they are tightened, and the nodes
    // choose again. True if the duals changed.
    bool seed(std::vector<W>& y, Watch& watch) {
        constexpr Index attempts = 3, first_passes = 4;  // 28 passes in all, each of which halves slacks
        for (Index attempt = 0;; ++attempt) {
            Shortlists<W> lists(shortlist_lengths(p_.capacities, {}, usual_choices), infinity<W>);
            for_edges(watch, [&](Index e, Index u, Index v, const W& weight) {
                const W slack = y[u] + y[v] - weight - weight;
                if (slack <= lists.threshold[u] && p_.is_free(e)) lists.offer(u, slack, e);
                if (slack <= lists.threshold[v] && p_.is_free(e)) lists.offer(v, slack, e);
            });
            const bool poor = lists.crowded([&](Index x, Index e) { return g_.other(e, x); });
            Index passes = 0;
            while (poor && attempt < attempts && passes < first_passes << attempt && tighten(y, watch)) ++passes;
            if (passes > 0) continue;
            add(lists);
            if (poor || attempt > 0) sprinkle();
            return attempt > 0;
        }
    }

    // Each node takes up half of its least slack, which leaves no edge violated. False if none can.
    bool tighten(std::vector<W>& y, Watch& watch) const {
        std::vector<W> least(g_.n, infinity<W>);
        for_edges(watch, [&](Index, Index u, Index v, const W& weight) {
            const W slack = y[u] + y[v] - weight - weight;
            if (slack < least[u]) least[u] = slack;
            if (slack < least[v]) least[v] = slack;
        });
        bool moved = false;
        for (Index x = 0; x < g_.n; ++x) {
            if (least[x] == infinity<W> || least[x] >> 1 == 0) continue;
            y[x] -= least[x] >> 1, moved = true;
            if (magnitude(y[x]) > horizon<W>) throw Outgrown();
        }
        return moved;
    }

    // Adds violated edges, or those that get round the barrier of an infeasible core; false if there
    // are none.
    bool add_violated(Index round, Watch& watch) {
        const Duals<W> d = core_->duals();
        const W* y = d.y.data();
        if (d.infeasible()) {
            return add_best(round, watch, [&](Index u, Index v, const W& weight, W& slack) {
                return d.escapes(u, v) && (slack = y[u] + y[v] - weight - weight, true);
            });
        }
        // The z that all nodes share would otherwise send every edge down the slow path.
        Index around = d.inside[0];
        for (Index blossom : d.inside) around = d.nesting.common(around, blossom);
        const W limit = -d.z_within(around);
        return add_best(round, watch, [&](Index u, Index v, const W& weight, W& slack) {
            return (slack = y[u] + y[v] - weight - weight) < limit && (slack += d.z_within(d.common(u, v))) < 0;
        });
    }

    // Adds each node's best edges among those for which `wanted(u, v, weight, slack)` holds.
    template <class Wanted>
    bool add_best(Index round, Watch& watch, Wanted wanted) {
        const auto for_wanted = [&](auto visit) {
            for_edges(watch, [&](Index e, Index u, Index v, const W& weight) {
                if (W slack; wanted(u, v, weight, slack) && !chosen_[e] && p_.is_free(e)) visit(e, u, v, slack);
            });
        };
        std::vector<W> least(g_.n, infinity<W>);
        std::vector<Index> few;  // all of them, while they are no more than the nodes
        for_wanted([&](Index e, Index u, Index v, const W& slack) {
            least[u] = std::min(least[u], slack), least[v] = std::min(least[v], slack);
            if (Index(few.size()) <= g_.n) few.push_back(e);
        });
        if (Index(few.size()) <= g_.n) {
            for (Index e : few) add(e);
            return !few.empty();
        }
        // A node whose dual is far too low tempts everyone. Judging an edge against the best of
        // its other end spreads the choices.
        std::vector<Index> degree(core_->has_hubs() ? g_.n : 0);
        if (core_->has_hubs())
            for (Index e : matched()) ++degree[g_.u[e]], ++degree[g_.v[e]];
        Shortlists<W> lists(shortlist_lengths(p_.capacities, degree, usual_choices + round / 2), infinity<W>);
        for_wanted([&](Index e, Index u, Index v, const W& slack) {
            lists.offer(u, slack - least[v], e), lists.offer(v, slack - least[u], e);
        });
        add(lists);
        return true;
    }

    const Program& p_;
    const Edges g_;
    const W* weight_ = nullptr;  // by edge
    std::optional<Expansion<W>> core_;

    // A graph that is not dense is its own core, and has none of the following.
    bool dense_;
    std::vector<Index> edges_;                 // of the core, by place
    std::vector<bool> chosen_;                 // by edge: it is in the core
    std::unordered_map<Index, Index> places_;  // the inverse of edges_, filled as fixing needs it
    Int64 stale_size_ = 0;
    Dice dice_;
};

template <class W>
std::unique_ptr<Engine> make_engine(const Program& program) {
    return std::make_unique<ListEngine<W>>(program);
}

}  // namespace tkpm
