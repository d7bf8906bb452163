// The entry to the matching kernel for a list of edges. It picks the width of the integers, and
// keeps the matching with its blossoms between solves.
#pragma once

#include <memory>

#include "base/graph.hpp"
#include "blossom/duals.hpp"
#include "integers/integers.hpp"

namespace tkpm {

enum class Fixing : std::int8_t { banned = -1, free = 0, forced = 1 };

// All that a solve depends on. The objective is the weight, less `price` for each matched edge.
struct Program {
    Edges graph;
    Capacities capacities;
    Integers weights;
    Scalar price;
    std::vector<Fixing> fixing;  // by edge; empty while all are free
    std::vector<Index> forced;   // by node: its forced edges; empty likewise

    bool is_free(Index e) const { return fixing.empty() || fixing[e] == Fixing::free; }
    Index least(Index x) const { return std::max(0, capacities.least[x] - (forced.empty() ? 0 : forced[x])); }
    Index most(Index x) const { return capacities.most[x] - (forced.empty() ? 0 : forced[x]); }
};

// Duals of any width; see Duals.
struct Certificate : Layout {
    Integers y, enclosing;
};

// Twice the objective of any solution falls short of the optimum by at least the sum of its costs.
struct ReducedCosts {
    Integers use, leave;   // by free edge; `leave` is empty if it is all zero
    Integers fill, spare;  // by node: for each edge above its least, and each below its most
};

// The solver in one width.
class Engine {
public:
    virtual ~Engine() = default;
    // Tells it that the edge has just changed from free to fixed, or back.
    virtual void refix(Index e) = 0;
    virtual void solve(bool reweighed, Watch& watch) = 0;
    virtual bool infeasible() const = 0;
    virtual std::vector<Index> matched() = 0;  // without the forced edges
    virtual Scalar weight(const std::vector<Index>& edges) const = 0;
    virtual Certificate certificate() const = 0;
    virtual ReducedCosts reduced_costs() const = 0;
    virtual Int64 parkings() const = 0;
};

template <class W>
std::unique_ptr<Engine> make_engine(const Program& program);

class Solver {
public:
    // The arrays of the graph must outlive the solver.
    Solver(const Edges& graph, Capacities capacities) : program_{graph, std::move(capacities), {}, {}, {}, {}} {}
    Solver(const Solver&) = delete;

    const Program& program() const { return program_; }

    // The forced edges must stay within the capacities.
    void fix(Index e, Fixing fixing);

    void solve(const Integers& weights, const Scalar& price, Watch& watch);

    // The results of the last solve.
    Engine& solved() const;
    std::vector<Index> matched() const;

    using Found = std::function<bool(Index, const Scalar&, Index)>;

    // Murty's partition of the solutions other than `used`: the i-th agrees with it on the edges
    // before order[i], and differs on that. Calls `found(i, its optimal weight, its size)` for each
    // that has a solution, until that returns false. The edges that were passed stay fixed.
    void partition(const std::vector<Index>& order, const bool* used, const Found& found, Watch& watch);

private:
    void run(bool reweighed, Watch& watch);

    Program program_;
    std::unique_ptr<Engine> engine_;
    int bits_ = 0;         // the engine is the narrowest that holds so many
    bool solved_ = false;  // nothing has changed since a solve ended
    std::vector<Index> forced_edges_;
};

}  // namespace tkpm
