// The exact optimum of a dense assignment problem, found with machine integers alone.
//
// The leading digits of the costs are solved first. That mostly proves the assignment optimal for the
// true costs too (doubts.hpp). Each part that stays in doubt is a smaller problem, whose costs are the
// reduced costs followed by the next digits. It is solved in the same way, until no digits are left.
#pragma once

#include "assignment/costs.hpp"
#include "assignment/doubts.hpp"

namespace tkpm::assignment {

enum class Outcome { solved, invalid, infeasible };

// Solves tables of one shape, with at least one cell, and keeps its memory from one to the next.
class Assigner {
public:
    Assigner(Index rows, Index columns) : coarse_(std::min(rows, columns), std::max(rows, columns)) {}

    // If it is solved, writes the min(rows, columns) chosen cells in the order of their rows.
    Outcome solve(const Costs& costs, std::ptrdiff_t* rows, std::ptrdiff_t* columns, Watch& watch);

private:
    Outcome solve_wide(const Costs& costs, std::ptrdiff_t* column_of, Watch& watch);

    CoarseSolver coarse_;
    Doubts doubts_;
    std::vector<Int64> buffer_;
};

}  // namespace tkpm::assignment
