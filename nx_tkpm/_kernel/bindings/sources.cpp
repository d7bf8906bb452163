#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/python.hpp"
#include "gains/points.hpp"
#include "gains/table.hpp"
#include "gains/vectors.hpp"
#include "sources/pairs.hpp"

namespace tkpm {
namespace {

using namespace nb::literals;
using Coordinates = nb::ndarray<const double, nb::ndim<2>, nb::c_contig>;

// The memory of a numpy array of any dtype and order, held until this goes.
class Buffer {
public:
    explicit Buffer(nb::handle array) {
        if (!array.is_none() && PyObject_GetBuffer(array.ptr(), &view_, PyBUF_STRIDES)) throw nb::python_error();
    }
    Buffer(const Buffer&) = delete;
    ~Buffer() { PyBuffer_Release(&view_); }

    Strided strided() const {
        if (!view_.obj) return {};
        return {static_cast<const char*>(view_.buf), view_.ndim == 2 ? view_.strides[0] : 0,
                view_.strides[view_.ndim - 1]};
    }

    bool has_shape(Table::Shape shape, Int64 rows, Int64 columns) const {
        if (shape == Table::condensed) return view_.ndim == 1 && view_.shape[0] == rows * (rows - 1) / 2;
        return view_.ndim == 2 && view_.shape[0] == rows && view_.shape[1] == columns &&
               (shape == Table::two_sided || rows == columns);
    }

    int item_size() const { return int(view_.itemsize); }

private:
    Py_buffer view_{};
};

// Gains with the objects that they read. Python names the pair u < v by its key u * n + v, in the
// caller's numbers.
struct BoundGains {
    std::unique_ptr<Buffer> values, mask;
    Coordinates rows;
    nb::object multiply;
    std::unique_ptr<Gains> gains;
    std::vector<Index> numbers;  // by the caller's number: the own

    void hold(std::unique_ptr<Gains> made) {
        gains = std::move(made);
        numbers.resize(gains->n);
        for (Index x = 0; x < gains->n; ++x) numbers[gains->name(x)] = x;
    }

    Int64 key(Index u, Index v) const {
        const Index a = gains->name(u), b = gains->name(v);
        return Int64(std::min(a, b)) * gains->n + std::max(a, b);
    }

    nb::object keys(const PairList& pairs) const {
        std::vector<Int64> found(pairs.size());
        for (size_t i = 0; i < found.size(); ++i) found[i] = key(pairs.u[i], pairs.v[i]);
        return to_numpy(std::move(found));
    }

    std::vector<double> at(const Places& keys) const {
        std::vector<double> found(keys.size());
        const Int64 n = gains->n, split = gains->split;
        for (size_t i = 0; i < found.size(); ++i) {
            const Int64 u = keys.data()[i] / n, v = keys.data()[i] % n;
            require(0 <= u && u < v && (split == none || (u < split && split <= v)), "not a pair");
            found[i] = gains->gain(numbers[u], numbers[v]);
        }
        return found;
    }

    Integers scaled(const Places& keys) const {
        const std::vector<double> found = at(keys);
        Exponents span;
        for (double gain : found) {
            require(std::isfinite(gain), "the pair is forbidden, or the table has changed since it was checked");
            span.include(gain);
        }
        return with_width(std::max(span.top + gains->shift, 0) + 1, [&](auto tag) {
            using W = typename decltype(tag)::Type;
            return tabulate<W>(found.size(), [&](size_t i) { return Dyadic(found[i]).scaled<W>(gains->shift); });
        });
    }

    // From the caller's numbers to the own.
    std::vector<Index> renumbered(const std::vector<Index>& by_node) const {
        require(by_node.size() == numbers.size(), "one value per node is needed");
        std::vector<Index> own(by_node.size());
        for (size_t x = 0; x < own.size(); ++x) own[numbers[x]] = by_node[x];
        return own;
    }

    Integers named(const Integers& by_node) const {
        return gathered(by_node, numbers.size(), [&](size_t x) { return numbers[x]; });
    }
};

BoundGains of_table(bool two_sided, Index rows, Index columns, nb::handle values, nb::handle mask, bool negate,
                    int threads) {
    const auto shape = two_sided                                 ? Table::two_sided
                       : nb::cast<int>(values.attr("ndim")) == 1 ? Table::condensed
                                                                 : Table::upper_triangle;
    BoundGains bound;
    bound.values = std::make_unique<Buffer>(values);
    bound.mask = std::make_unique<Buffer>(mask);
    require(rows > 0 && columns > 0 && threads > 0 && bound.values->has_shape(shape, rows, columns), "malformed table");
    require(mask.is_none() || (bound.mask->has_shape(shape, rows, columns) && bound.mask->item_size() == 1),
            "malformed mask");
    const char kind = nb::cast<std::string>(values.attr("dtype").attr("kind"))[0];
    bound.hold(std::make_unique<Table>(shape, rows, columns, bound.values->strided(), kind, bound.values->item_size(),
                                       bound.mask->strided(), negate, threads));
    return bound;
}

void check_points(const Coordinates& rows, Index split) {
    const Index n = Index(rows.shape(0));
    require(n > 0 && rows.shape(1) > 0 && (split == none || (0 < split && split < n)), "malformed points");
}

BoundGains of_points(const Coordinates& rows, Index split, Metric metric, bool negate, int threads, nb::handle check) {
    check_points(rows, split);
    require(threads > 0 && metric != Metric::cosine, "malformed points");
    BoundGains bound;
    bound.hold(without_gil(check, [&](Watch& watch) {
        return std::make_unique<Points>(rows.data(), Index(rows.shape(0)), split, Index(rows.shape(1)), metric,
                                        negate ? -1 : 1, threads, watch);
    }));
    return bound;
}

BoundGains of_vectors(const Coordinates& rows, Index split, Metric metric, bool negate, const Input<double>& norms,
                      const Input<double>& errors, double factor, bool single, const nb::callable& multiply) {
    check_points(rows, split);
    const size_t n = rows.shape(0);
    require(norms.size() == n && errors.size() == n && metric != Metric::cityblock && metric != Metric::chebyshev,
            "malformed vectors");
    const auto call = [function = nb::handle(multiply), single](const Tile& tile, void* out) {
        const nb::gil_scoped_acquire gil;
        const nb::ndarray<nb::numpy> view(out, {size_t(tile.rows), size_t(tile.columns)}, nb::handle(), {},
                                          single ? nb::dtype<float>() : nb::dtype<double>());
        function(tile.first_row, tile.first_column, nb::cast(view, nb::rv_policy::reference));
    };
    Products products{{norms.data(), norms.data() + n}, {errors.data(), errors.data() + n}, factor, single, call};
    BoundGains bound;
    bound.rows = rows;
    bound.multiply = multiply;
    bound.hold(std::make_unique<Vectors>(rows.data(), Index(n), split, Index(rows.shape(1)), metric, negate ? -1 : 1,
                                         std::move(products)));
    return bound;
}

nb::tuple survey(const BoundGains& self, nb::handle check) {
    const auto& table = dynamic_cast<const Table&>(*self.gains);
    const Table::Survey found = without_gil(check, [&](Watch& watch) { return table.survey(watch); });
    const auto cell = [](std::pair<Index, Index> pair) { return pair.first == none ? nb::none() : nb::cast(pair); };
    return nb::make_tuple(found.largest, found.finest, cell(found.nan), cell(found.above), cell(found.below));
}

using PieceTuple = std::tuple<double, double, Scalar, Scalar>;
using GroupingTuple = std::pair<Grouping::Rule, Nodes>;

// One thread at a time may use it.
struct PairSolver {
    PairSolver(const BoundGains& gains, const Nodes& least, const Nodes& most,
               const std::vector<GroupingTuple>& groupings, size_t most_pairs)
        : bound(gains),
          capacities(renumbered(capacities_of(least, most))),
          source(*gains.gains, capacities, renumbered(groupings), most_pairs),
          solver(source, capacities) {}

    Capacities renumbered(const Capacities& given) const {
        return {bound.renumbered(given.least), bound.renumbered(given.most)};
    }

    std::vector<Grouping> renumbered(const std::vector<GroupingTuple>& given) const {
        std::vector<Grouping> own;
        for (const auto& [rule, nodes] : given) {
            std::vector<Index> label = bound.renumbered({nodes.data(), nodes.data() + nodes.size()});
            const auto [least, most] = std::minmax_element(label.begin(), label.end());
            require(*least >= 0, "a label is negative");
            const Index labels = *most + 1;
            own.push_back({rule, std::move(label), labels});
        }
        return own;
    }

    void set_tariff(const std::vector<PieceTuple>& pieces, const Integers& own, std::vector<Integers> bonuses) {
        const Gains& gains = *bound.gains;
        require(own.size() == 0 || own.size() == size_t(gains.n), "one weight per node is needed");
        require(bonuses.size() == source.groupings().size(), "each grouping needs its bonuses");
        for (size_t i = 0; i < bonuses.size(); ++i)
            require(!bonuses[i].bits() || bonuses[i].size() == size_t(source.groupings()[i].labels),
                    "one bonus per label is needed");
        Tariff tariff{
            {}, gathered(own, own.size(), [&](size_t x) { return gains.name(Index(x)); }), std::move(bonuses)};
        for (const auto& [least, most, slope, intercept] : pieces) {
            require(!slope.is_negative() && std::isfinite(least) && std::isfinite(most), "malformed piece");
            tariff.pieces.push_back({{least, most}, slope, intercept});
        }
        source.set_tariff(std::move(tariff));
        is_current = false;
    }

    bool solve(const Scalar& price, nb::handle check) {
        try {
            without_gil(check, [&](Watch& watch) { solver.solve(price, watch); });
        } catch (const std::length_error&) {
            throw std::bad_alloc();
        }
        is_current = true;
        return !solver.solved().infeasible();
    }

    nb::object edges() const {
        std::vector<Int64> keys;
        for (Index place : solver.solved().matched())
            keys.push_back(bound.key(source.pairs().u[place], source.pairs().v[place]));
        return to_numpy(std::move(keys));
    }

    nb::tuple barrier() const {
        const Certificate proof = solver.solved().certificate();
        std::vector<Index> label, part;
        for (size_t x = 0; x < proof.label.size(); ++x) {
            label.push_back(proof.label[bound.numbers[x]]);
            part.push_back(proof.part[bound.numbers[x]]);
        }
        return nb::make_tuple(to_numpy(std::move(label)), to_numpy(std::move(part)));
    }

    nb::object reduced_costs(const std::optional<Scalar>& allowance, size_t most, Index choices, nb::handle check) {
        require(is_current && !solver.solved().infeasible(), "there is no solution to report on");
        std::optional<PairList> pairs;
        ReducedCosts costs;
        without_gil(check, [&](Watch& watch) {
            pairs = allowance ? source.within(solver.certificate(), *allowance, most, choices, watch) : source.pairs();
            if (!pairs) return;
            const auto same = [](Index place) { return place; };
            costs = solver.reduced_costs(pairs->edges(bound.gains->n), source.weights_of(*pairs, 0, 0), same, {});
        });
        if (!pairs) return nb::none();
        return nb::make_tuple(bound.keys(*pairs), costs.use, costs.leave, bound.named(costs.fill),
                              bound.named(costs.spare));
    }

    nb::object favourites(nb::handle check) {
        return bound.keys(without_gil(check, [&](Watch& watch) { return source.favourites(watch); }));
    }

    const BoundGains& bound;
    const Capacities capacities;
    PairSource source;
    Solver solver;
    bool is_current = false;  // the last solve was under the present tariff
};

}  // namespace

void bind_sources(nb::module_& m) {
    m.attr("SAMPLED_PAIRS") = usual_choices;
    nb::enum_<Metric>(m, "Metric")
        .value("euclidean", Metric::euclidean)
        .value("sqeuclidean", Metric::sqeuclidean)
        .value("cityblock", Metric::cityblock)
        .value("chebyshev", Metric::chebyshev)
        .value("cosine", Metric::cosine);
    nb::enum_<Grouping::Rule>(m, "GroupRule")
        .value("priced", Grouping::priced)
        .value("together", Grouping::together)
        .value("apart", Grouping::apart);

    nb::class_<BoundGains>(m, "Gains")
        .def_static("of_table", &of_table, "two_sided"_a, "rows"_a, "columns"_a, "values"_a, "mask"_a.none(),
                    "negate"_a, "threads"_a)
        .def_static("of_points", &of_points)
        .def_static("of_vectors", &of_vectors)
        .def("survey", &survey)
        .def("declare",
             [](BoundGains& self, int shift, double largest) {
                 require(std::abs(shift) <= 1074 && largest >= 0 && std::isfinite(largest), "malformed span");
                 self.gains->shift = shift;
                 self.gains->largest = largest;
             })
        .def_prop_ro("shift", [](const BoundGains& self) { return self.gains->shift; })
        .def("at", [](const BoundGains& self, const Places& keys) { return to_numpy(self.at(keys)); })
        .def("scaled", &BoundGains::scaled);

    nb::class_<PairSolver>(m, "PairSolver")
        .def(nb::init<const BoundGains&, const Nodes&, const Nodes&, const std::vector<GroupingTuple>&, size_t>(),
             nb::keep_alive<1, 2>())
        .def("set_tariff", &PairSolver::set_tariff)
        .def("solve", &PairSolver::solve)
        .def("edges", &PairSolver::edges)
        .def("barrier", &PairSolver::barrier)
        .def("reduced_costs", &PairSolver::reduced_costs, "allowance"_a.none(), "most"_a, "choices"_a, "check"_a)
        .def("favourites", &PairSolver::favourites)
        .def_prop_ro("size", [](const PairSolver& self) { return self.source.pairs().size(); })
        .def_prop_ro("scans", [](const PairSolver& self) { return self.source.scans; });
}

}  // namespace tkpm
