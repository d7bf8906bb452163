#include "solve.hpp"

#include "core.hpp"

namespace tkpm {
namespace {

template <class W>
Solution solve_above(const Edges& g, const W* weight, Floor<W> floor, WarmStart warm, Watch& watch) {
    const auto hint = warm.start ? hint_from<W>(*warm.start, warm.factor) : std::nullopt;
    if (Core<W>::pays(g))
        return Core<W>(g, weight, watch).solve(floor, hint, hint ? warm.start->core : std::vector<Index>());
    const Network<W> network(g, watch, [&](Index e, Index head) { return Arc<W>{head, e, 2 * weight[e]}; });
    return solve_network(network, floor, hint, watch);
}

template <class W> Solution solve_as(const Edges& g, const Integers& weights, Goal goal, WarmStart warm, Watch& watch) {
    std::vector<W> converted;
    const auto* stored = weights.stored_as<W>();
    if (!stored) weights.visit([&](auto& values) { converted.assign(values.begin(), values.end()); });
    const W* weight = stored ? stored->data() : converted.data();

    if (goal == Goal::heaviest) return solve_above<W>(g, weight, 0, warm, watch);
    Solution s = solve_above<W>(g, weight, std::nullopt, warm, watch);
    if (goal == Goal::perfect || !s.stuck()) return s;
    // With this added to every weight, one edge more outweighs any other difference.
    const W bonus = (W(1) << weights.bits()) * (g.n + 1);
    return solve_above<W>(g, weight, -bonus, {&s}, watch);
}

template <class W> bool fits(const Edges& g, const Integers& weights) {
    return weights.bits() + bit_length(Narrow(g.n)) + 2 < bit_length(horizon<W>);
}

}  // namespace

Solution solve(const Edges& g, const Integers& weights, Goal goal, WarmStart warm, Watch& watch) {
    if (fits<Narrow>(g, weights)) {
        try {
            return solve_as<Narrow>(g, weights, goal, warm, watch);
        } catch (const std::overflow_error&) {
            // A poor warm start, or a graph without a perfect matching, let the duals drift.
        }
    }
    if (!fits<Wide>(g, weights))
        throw std::overflow_error("weights this large on this many nodes exceed the 128 bits of the duals; "
                                  "round the weights to fewer digits");
    return solve_as<Wide>(g, weights, goal, warm, watch);
}

}  // namespace tkpm
