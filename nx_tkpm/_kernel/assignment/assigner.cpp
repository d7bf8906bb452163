#include "assignment/assigner.hpp"

namespace tkpm::assignment {
namespace {

using FineSolver = DenseSolver<Int64>;

// A forbidden cell that costs 2**usual_spare_bits times any other is seldom chosen. To rule it out takes
// a factor that grows with the rows, which leaves fewer digits for the others.
constexpr int usual_spare_bits = 4;

// The margin of a part, in its own units, is 2**margin_bits. A cost is less than twice that in
// magnitude, and a forbidden cell, at four times, loses to the assignment that the part came from.
constexpr int margin_bits = FineSolver::cost_bits - 2;

// The least b with 2 * rows <= 2**b: two sums of that many numbers below 1 differ by less than 2**b.
int sum_bits(Index rows) { return word_length(2 * Word(rows) - 1); }

template <class W>
bool uses_forbidden(const DenseSolver<W>& solver) {
    for (Index i = 0; i < solver.rows; ++i)
        if (solver.costs(i)[solver.column_of(i)] == solver.dearest) return true;
    return false;
}

// Some rows and columns of the caller's table, with costs that lack only the rests at `scale`.
struct Part {
    std::vector<Index> rows, columns;
    int scale;
    std::unique_ptr<FineSolver> solver;
};

// Mends an assignment that is optimal for the leading digits.
class Refinement {
public:
    Refinement(const Costs& costs, Doubts& doubts, Watch& watch)
        : costs_(costs),
          doubts_(doubts),
          watch_(watch),
          place_(costs.columns),
          in_table_(costs.columns),
          rests_(costs.columns) {}

    // The doubts must be those of `coarse`.
    void run(const CoarseSolver& coarse, int scale, std::ptrdiff_t* column_of) {
        Part whole{std::vector<Index>(costs_.rows), std::vector<Index>(costs_.columns), scale, nullptr};
        std::iota(whole.rows.begin(), whole.rows.end(), 0);
        std::iota(whole.columns.begin(), whole.columns.end(), 0);
        split(whole, coarse);
        while (!parts_.empty()) {
            const Part part = std::move(parts_.back());
            parts_.pop_back();
            FineSolver& solver = *part.solver;
            solver.solve(watch_);
            TKPM_INVARIANT(!uses_forbidden(solver));
            for (Index i = 0; i < solver.rows; ++i) column_of[part.rows[i]] = part.columns[solver.column_of(i)];
            doubts_.find(solver, watch_);
            split(part, solver);
        }
    }

private:
    template <class W>
    void split(const Part& parent, const DenseSolver<W>& solved) {
        for (Index component = 0; component < doubts_.count(); ++component) {
            const Span<Index> columns = doubts_.columns(component);
            std::vector<Index> rows;
            for (const Index j : columns)
                if (solved.row_of(j) != none) rows.push_back(solved.row_of(j));
            std::sort(rows.begin(), rows.end());
            if (const double largest = largest_rest(parent, solved, rows); largest > 0)
                parts_.push_back(next_digits(parent, solved, rows, columns, Dyadic(largest).top()));
        }
    }

    // The close columns of a row, in ascending order. Their rests go to `rests_`.
    Span<Index> read_rests(const Part& parent, Index i, Index own) {
        const Span<Index> close = doubts_.close_to(own);
        for (Index k = 0; k < close.size(); ++k) in_table_[k] = parent.columns[close[k]];
        costs_.rests(parent.rows[i], in_table_.data(), close.size(), parent.scale, rests_.data());
        return close;
    }

    // The greatest magnitude among the rests of the close cells. It is zero if they cannot matter,
    // because each row already has its least.
    template <class W>
    double largest_rest(const Part& parent, const DenseSolver<W>& solved, const std::vector<Index>& rows) {
        double largest = 0;
        bool can_improve = false;
        for (const Index i : rows) {
            const Index own = solved.column_of(i);
            const Span<Index> close = read_rests(parent, i, own);
            double least = HUGE_VAL, greatest = -HUGE_VAL;
            for (Index k = 0; k < close.size(); ++k) {
                least = std::min(least, rests_[k]);
                greatest = std::max(greatest, rests_[k]);
            }
            largest = std::max({largest, -least, greatest});
            can_improve |= least < rests_[std::lower_bound(close.begin(), close.end(), own) - close.begin()];
            watch_.tick(solved.columns);
        }
        return can_improve ? largest : 0;
    }

    // The problem of one component, whose rests are below 2**top.
    //
    // They change the difference of two totals by less than 2**reach, so a reduced cost of that much
    // forbids a cell. If the parent's unit is greater still, it is cut to that, which keeps the order of
    // all totals. So the empty digits below a huge penalty take no stages.
    template <class W>
    Part next_digits(const Part& parent, const DenseSolver<W>& solved, const std::vector<Index>& rows,
                     Span<Index> columns, int top) {
        const int reach = top + sum_bits(Index(rows.size())), unit = std::min(parent.scale, reach);
        Part part{{}, {}, reach - margin_bits, std::make_unique<FineSolver>(Index(rows.size()), Index(columns.size()))};
        const Int64 margin = power_of_two<Int64>(reach - unit), weight = power_of_two<Int64>(unit - part.scale);
        // 2**-scale itself may lie beyond the doubles.
        const double half = std::ldexp(1.0, -part.scale / 2),
                     other_half = std::ldexp(1.0, -part.scale + part.scale / 2);

        // To leave a column free costs its price above the least, so to take it earns that much.
        const W* prices = solved.prices();
        const bool has_free = rows.size() < size_t(columns.size());
        const Int64 least = has_free ? solved.least_price() : 0;
        const auto earned = [&](Index j) { return has_free ? std::min(prices[j] - least, margin) : 0; };

        for (const Index j : columns) {
            place_[j] = Index(part.columns.size());
            part.columns.push_back(parent.columns[j]);
        }
        for (const Index i : rows) {
            Int64* const digits = part.solver->costs(Index(part.rows.size()));
            part.rows.push_back(parent.rows[i]);
            std::fill_n(digits, columns.size(), FineSolver::dearest);
            const W *own = solved.costs(i), level = solved.level(i);
            const Span<Index> close = read_rests(parent, i, solved.column_of(i));
            for (Index k = 0; k < close.size(); ++k) {
                const Index j = close[k];
                const Int64 reduced = own[j] + prices[j] - level;
                if (reduced < margin)
                    digits[place_[j]] = (reduced - earned(j)) * weight + Int64(rests_[k] * half * other_half);
            }
            watch_.tick(solved.columns);
        }
        return part;
    }

    const Costs& costs_;
    Doubts& doubts_;
    Watch& watch_;
    std::vector<Index> place_;     // by column of the parent, its number in the part
    std::vector<Index> in_table_;  // by close cell of one row, the caller's column
    std::vector<double> rests_;    // and the rest
    std::vector<Part> parts_;      // still to be solved
};

}  // namespace

Outcome Assigner::solve(const Costs& costs, std::ptrdiff_t* rows, std::ptrdiff_t* columns, Watch& watch) {
    const Index pairs = coarse_.rows;
    if (costs.rows <= costs.columns) {
        std::iota(rows, rows + pairs, 0);
        return solve_wide(costs, columns, watch);
    }
    const Outcome outcome = solve_wide(costs.transposed(), rows, watch);
    if (outcome != Outcome::solved) return outcome;
    buffer_.assign(costs.rows, none);
    for (Index j = 0; j < pairs; ++j) buffer_[rows[j]] = j;
    for (Index i = 0, pair = 0; pair < pairs; ++i) {
        rows[pair] = i;
        columns[pair] = std::ptrdiff_t(buffer_[i]);
        pair += buffer_[i] != none;
    }
    return outcome;
}

Outcome Assigner::solve_wide(const Costs& costs, std::ptrdiff_t* column_of, Watch& watch) {
    const int safe_spare_bits = sum_bits(costs.rows);
    Rounding rounding = write_leading_digits(costs, usual_spare_bits, coarse_, buffer_, watch);
    if (!rounding.is_valid) return Outcome::invalid;
    coarse_.solve(watch);
    if (rounding.has_forbidden && uses_forbidden(coarse_)) {
        if (safe_spare_bits <= usual_spare_bits) return Outcome::infeasible;
        rounding = write_leading_digits(costs, safe_spare_bits, coarse_, buffer_, watch);
        coarse_.solve(watch);
        if (uses_forbidden(coarse_)) return Outcome::infeasible;
    }
    for (Index i = 0; i < costs.rows; ++i) column_of[i] = coarse_.column_of(i);
    if (rounding.is_exact) return Outcome::solved;
    doubts_.find(coarse_, watch);
    if (doubts_.count()) Refinement(costs, doubts_, watch).run(coarse_, rounding.scale, column_of);
    return Outcome::solved;
}

}  // namespace tkpm::assignment
