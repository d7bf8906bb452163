// A solver on a list of edges, which can be banned or forced between solves.
#pragma once

#include "solver/solver.hpp"
#include "sources/list.hpp"

namespace tkpm {

class ListSolver {
public:
    // The arrays of the graph must outlive the solver.
    ListSolver(const Edges& graph, Capacities capacities)
        : capacities_(std::move(capacities)), source_(graph, capacities_), solver_(source_, capacities_) {}

    const Solver& solver() const { return solver_; }
    Fixing fixing(Index e) const { return source_.fixing(e); }

    // The forced edges must stay within the capacities.
    void fix(Index e, Fixing fixing) {
        const Fixing old = source_.fixing(e);
        if (fixing == old) return;
        if (fixing != Fixing::free && old != Fixing::free) {
            fix(e, Fixing::free);
            return fix(e, fixing);
        }
        Index forced = 0;
        if (fixing == Fixing::forced) {
            if (!has_room_for(e)) throw std::invalid_argument("the forced edges exceed a capacity");
            forced_.push_back(e);
            forced = 1;
        } else if (old == Fixing::forced) {
            forced_.erase(std::find(forced_.rbegin(), forced_.rend(), e).base() - 1);
            forced = -1;
        }
        source_.set_fixing(e, fixing);
        solver_.refix(source_.graph().u[e], source_.graph().v[e], source_.place_of(e), fixing != Fixing::free, forced);
    }

    void solve(const Integers& weights, const Scalar& price, Watch& watch) {
        source_.set_weights(weights);
        solver_.solve(price, watch);
    }

    std::vector<Index> matched() const {
        std::vector<Index> edges = solver_.solved().matched();
        for (Index& place : edges) place = source_.edge_at(place);
        edges.insert(edges.end(), forced_.begin(), forced_.end());
        return edges;
    }

    // The fixed edges have none.
    ReducedCosts reduced_costs() const {
        std::function<bool(Index)> is_free;
        if (source_.has_fixing()) is_free = [this](Index e) { return source_.is_free(e); };
        const auto edge_at = [this](Index place) { return source_.edge_at(place); };
        return solver_.reduced_costs(source_.graph(), source_.all_weights(), edge_at, is_free);
    }

    using Found = std::function<bool(Index, const Scalar&, Index)>;

    // Murty's partition of the solutions other than `used`: the i-th agrees with it on the edges
    // before order[i], and differs on that. Calls `found(i, its optimal weight, its size)` for each
    // that has a solution, until that returns false. The edges that were passed stay fixed.
    void partition(const std::vector<Index>& order, const bool* used, const Found& found, Watch& watch) {
        solver_.solved();  // the weights are those of the last solve
        for (Index i = 0; i < Index(order.size()); ++i) {
            const Index e = order[i];
            if (used[e] || has_room_for(e)) {
                fix(e, used[e] ? Fixing::banned : Fixing::forced);
                solver_.solve_again(watch);
                watch.tick(source_.graph().n);
                if (!solver_.solved().infeasible()) {
                    const std::vector<Index> edges = matched();
                    if (!found(i, weight_of(edges), Index(edges.size()))) return;
                }
            }
            fix(e, used[e] ? Fixing::forced : Fixing::banned);
        }
    }

private:
    bool has_room_for(Index e) const {
        return solver_.places_left(source_.graph().u[e]) && solver_.places_left(source_.graph().v[e]);
    }

    Scalar weight_of(const std::vector<Index>& edges) const {
        return source_.all_weights().visit([&](auto& weights) {
            Limbs<width<Element<decltype(weights)>> / 64 + 1> total;
            for (Index e : edges) total += convert<decltype(total)>(weights[e]);
            return Scalar::of(total);
        });
    }

    const Capacities capacities_;
    ListSource source_;
    Solver solver_;
    std::vector<Index> forced_;
};

}  // namespace tkpm
