// An exact algorithm for the edges of a core, in one width of integers.
#pragma once

#include <memory>

#include "blossom/duals.hpp"
#include "integers/integers.hpp"

namespace tkpm {

// Duals of any width; see Duals.
struct Certificate : Layout {
    Integers y, enclosing;

    // They must fit.
    template <class W>
    Duals<W> as() && {
        const Integers nodes = y.stored_as<W>(), blossoms = enclosing.stored_as<W>();
        return {std::move(static_cast<Layout&>(*this)), nodes.values<W>(), blossoms.values<W>()};
    }
};

// Twice the objective of any solution falls short of the optimum by at least the sum of its costs.
struct ReducedCosts {
    Integers use, leave;   // by edge; `leave` is empty if it is all zero
    Integers fill, spare;  // by node: for each edge above its least, and each below its most
};

// The reduced costs that the slacks of a certificate do not show: `use` and `leave` are those of the
// edges at these places of the core.
struct InnerCosts : ReducedCosts {
    std::vector<Index> places;
};

using IsBanned = std::function<bool(Index)>;  // by place in the core; empty if no edge is

// Edges are numbered as they are added, and can be edited only after the next solve. Any call may
// throw Outgrown, and the engine is then of no further use.
class Engine {
public:
    virtual ~Engine() = default;

    // Adds the edges of the core from the place `first` on, which have these weights.
    virtual void add(const Edges& core, Index first, const Integers& weights, const IsBanned& is_banned,
                     Watch& watch) = 0;
    virtual void reweigh(const Integers& weights, Watch& watch) = 0;
    virtual void set_banned(Index place, bool banned) = 0;
    // Neither bound may exceed the one that the engine was made with.
    virtual void set_capacity(Index x, Index least, Index most) = 0;
    // Maximises the weight less `price` for each edge. `covered` promises that the duals are feasible
    // on the edges added since the last solve.
    virtual void solve(const Scalar& price, bool covered, Watch& watch) = 0;

    virtual bool infeasible() const = 0;
    virtual std::vector<Index> matched() = 0;
    virtual Certificate certificate() const = 0;
    virtual InnerCosts inner_costs() const = 0;
    virtual Int64 parkings() const = 0;
};

// `y` is a guess at each node's dual, and `edges` at how many will be added.
template <class W>
std::unique_ptr<Engine> make_blossom_engine(const Capacities& capacities, const Integers& y, const Scalar& price,
                                            size_t edges);

// Every edge must join one of the `applicants` to another node. The guess `y` may be empty.
template <class W>
std::unique_ptr<Engine> make_flow_engine(const Capacities& capacities, const std::vector<bool>& applicants,
                                         const Integers& y, const Scalar& price);

}  // namespace tkpm
