#include "solver/solver.hpp"

#include "solver/room.hpp"

namespace tkpm {

void Solver::fix(Index e, Fixing fixing) {
    Program& p = program_;
    if (p.fixing.empty()) p.fixing.resize(p.graph.m), p.forced.resize(p.graph.n);
    if (fixing == p.fixing[e]) return;
    if (fixing != Fixing::free && p.fixing[e] != Fixing::free) fix(e, Fixing::free);
    const Index u = p.graph.u[e], v = p.graph.v[e];
    if (fixing == Fixing::forced) {
        if (!p.most(u) || !p.most(v)) throw std::invalid_argument("the forced edges exceed a capacity");
        forced_edges_.push_back(e), ++p.forced[u], ++p.forced[v];
    } else if (p.fixing[e] == Fixing::forced) {
        forced_edges_.erase(std::find(forced_edges_.rbegin(), forced_edges_.rend(), e).base() - 1);
        --p.forced[u], --p.forced[v];
    }
    p.fixing[e] = fixing, solved_ = false;
    try {
        if (engine_) engine_->refix(e);
    } catch (const Outgrown&) {
        engine_.reset();
    }
}

void Solver::solve(const Integers& weights, const Scalar& price, Watch& watch) {
    const int bits = std::max(weights.bits(), price.bits()) + headroom;
    if (!engine_ || width_for(bits) > width_for(bits_)) engine_.reset(), bits_ = bits;
    program_.weights = weights, program_.price = price;
    run(true, watch);
}

void Solver::run(bool reweighed, Watch& watch) {
    for (solved_ = false; !solved_;) {
        try {
            with_width(bits_, [&](auto tag) {
                using W = typename decltype(tag)::Type;
                program_.weights = program_.weights.stored_as<W>();
                if (!engine_) engine_ = make_engine<W>(program_);
            });
            engine_->solve(reweighed, watch);
            solved_ = true;
        } catch (const Outgrown&) {
            engine_.reset(), bits_ = width_for(bits_);
        } catch (...) {
            engine_.reset();  // it was stopped halfway through a change
            throw;
        }
    }
}

Engine& Solver::solved() const {
    if (!solved_) throw std::invalid_argument("there is no solve to report on");
    return *engine_;
}

std::vector<Index> Solver::matched() const {
    std::vector<Index> edges = solved().matched();
    edges.insert(edges.end(), forced_edges_.begin(), forced_edges_.end());
    return edges;
}

void Solver::partition(const std::vector<Index>& order, const bool* used, const Found& found, Watch& watch) {
    const Edges& g = program_.graph;
    solved();  // the weights are those of the last solve
    for (Index i = 0; i < Index(order.size()); ++i) {
        const Index e = order[i];
        if (used[e] || (program_.most(g.u[e]) && program_.most(g.v[e]))) {
            fix(e, used[e] ? Fixing::banned : Fixing::forced);
            run(false, watch);
            watch.tick(g.n);
            if (!engine_->infeasible()) {
                const std::vector<Index> edges = matched();
                if (!found(i, engine_->weight(edges), Index(edges.size()))) return;
            }
        }
        fix(e, used[e] ? Fixing::forced : Fixing::banned);
    }
}

}  // namespace tkpm
