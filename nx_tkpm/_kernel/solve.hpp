// The entry to the matching kernel: it picks the integer width, and a core for a dense graph.
#pragma once

#include "graph.hpp"
#include "integers.hpp"
#include "solution.hpp"

namespace tkpm {

enum class Goal {
    perfect,   // a heaviest perfect matching; a stuck Solution if there is none
    largest,   // a heaviest among the largest matchings
    heaviest,  // a heaviest matching of any size
};

// `start` solved the same edges under other weights, which were `factor` times smaller.
struct WarmStart {
    const Solution* start = nullptr;
    double factor = 1;
};

Solution solve(const Edges& g, const Integers& weights, Goal goal, WarmStart warm, Watch& watch);

}  // namespace tkpm
