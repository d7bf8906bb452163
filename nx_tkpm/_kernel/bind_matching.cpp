#include "python.hpp"
#include "solve.hpp"

namespace tkpm {
namespace {

using namespace nb::literals;

Integers integers(const std::vector<Wide>& values) { return Integers::copy_of(values.data(), values.size()); }

Solution solve_arrays(Index n, const Input<Index>& u, const Input<Index>& v, const Integers& weights, Goal goal,
                      nb::handle check, const Solution* start, double factor) {
    const Edges g = edges_of(n, u, v);
    require(weights.size() == size_t(g.m), "one weight per edge is needed");
    if (start) {
        require(start->y.size() == size_t(n), "the warm start is for another graph");
        for (Index x = 0; x < n; ++x) {
            const Index e = start->edge_at[x];
            require(e == none || (e < g.m && (g.u[e] == x || g.v[e] == x)), "the warm start is for another graph");
        }
        for (Index e : start->core) require(e < g.m, "the warm start is for another graph");
    }
    return without_gil(check, [&](Watch& watch) { return solve(g, weights, goal, {start, factor}, watch); });
}

nb::object matched_edges(const Solution& s) {
    std::vector<Narrow> edges;
    const Index last = s.edge_at.empty() ? none : *std::max_element(s.edge_at.begin(), s.edge_at.end());
    std::vector<bool> seen(last + 1);
    for (Index e : s.edge_at)
        if (e != none && !seen[e]) seen[e] = true, edges.push_back(e);
    return to_numpy(std::move(edges));
}

nb::object slack_at_most(const Solution& s, const Input<Index>& u, const Input<Index>& v, const Integers& weights,
                         Wide limit) {
    const Edges g = edges_of(Index(s.y.size()), u, v);
    require(weights.size() == size_t(g.m), "one weight per edge is needed");
    const SharedDuals<Wide> shared(s);
    std::vector<std::uint8_t> mask(g.m);
    weights.visit([&](auto& weight) {
        for (Index e = 0; e < g.m; ++e) {
            const Wide slack = s.y[g.u[e]] + s.y[g.v[e]] - 2 * Wide(weight[e]);
            mask[e] = slack <= limit && slack + shared(g.u[e], g.v[e]) <= limit;
        }
    });
    return to_mask(std::move(mask));
}

}  // namespace

void bind_matching(nb::module_& m) {
    nb::enum_<Goal>(m, "Goal")
        .value("PERFECT", Goal::perfect)
        .value("LARGEST", Goal::largest)
        .value("HEAVIEST", Goal::heaviest);

    nb::class_<Solution>(m, "Solution")
        .def_prop_ro("stuck", &Solution::stuck)
        .def("edges", &matched_edges)
        .def("labels", [](const Solution& s) { return to_numpy(std::vector<Index>(s.label.begin(), s.label.end())); })
        .def("parts", [](const Solution& s) { return to_numpy(s.part); })
        .def("node_duals", [](const Solution& s) { return integers(s.y); })
        .def("blossom_duals", [](const Solution& s) { return integers(s.z); })
        .def("node_parents", [](const Solution& s) { return to_numpy(s.inside); })
        .def("blossom_parents", [](const Solution& s) { return to_numpy(s.parent); })
        .def("potentials", [](const Solution& s) { return integers(s.potentials()); })
        .def("slack_at_most", &slack_at_most);

    m.def("solve", &solve_arrays, "n"_a, "u"_a, "v"_a, "weights"_a, "goal"_a, "check"_a, "start"_a = nb::none(),
          "factor"_a = 1.0);
}

}  // namespace tkpm
