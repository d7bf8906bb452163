#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>

#include "bindings/python.hpp"
#include "solver/float_solver.hpp"
#include "sources/points.hpp"
#include "sources/table.hpp"

namespace tkpm {
namespace {

using namespace nb::literals;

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

// A source with the arrays that it reads.
struct BoundSource {
    std::unique_ptr<Buffer> values, mask;
    std::unique_ptr<Source> source;
};

BoundSource of_table(bool two_sided, Index rows, Index columns, nb::handle values, nb::handle mask, bool negate,
                     int threads) {
    const auto shape = two_sided                                 ? Table::two_sided
                       : nb::cast<int>(values.attr("ndim")) == 1 ? Table::condensed
                                                                 : Table::upper_triangle;
    BoundSource bound{std::make_unique<Buffer>(values), std::make_unique<Buffer>(mask), nullptr};
    require(rows > 0 && columns > 0 && threads > 0 && bound.values->has_shape(shape, rows, columns), "malformed table");
    require(mask.is_none() || (bound.mask->has_shape(shape, rows, columns) && bound.mask->item_size() == 1),
            "malformed mask");
    const char kind = nb::cast<std::string>(values.attr("dtype").attr("kind"))[0];
    bound.source = std::make_unique<Table>(shape, rows, columns, bound.values->strided(), kind,
                                           bound.values->item_size(), bound.mask->strided(), negate, threads);
    return bound;
}

BoundSource of_points(const nb::ndarray<const double, nb::ndim<2>, nb::c_contig>& rows, Index split, int metric,
                      int threads, nb::handle check) {
    const Index n = Index(rows.shape(0)), dimensions = Index(rows.shape(1));
    require(n > 0 && dimensions > 0 && threads > 0 && (split == none || (0 < split && split < n)), "malformed points");
    return {nullptr, nullptr, without_gil(check, [&](Watch& watch) {
                return std::make_unique<Points>(rows.data(), n, split, dimensions, Points::Metric(metric), threads,
                                                watch);
            })};
}

nb::tuple survey(const BoundSource& self, nb::handle check) {
    const auto& table = dynamic_cast<const Table&>(*self.source);
    const Table::Survey found = without_gil(check, [&](Watch& watch) { return table.survey(watch); });
    const auto cell = [](std::pair<Index, Index> pair) { return pair.first == none ? nb::none() : nb::cast(pair); };
    return nb::make_tuple(found.largest, cell(found.nan), cell(found.above), cell(found.below));
}

// Speaks of nodes by the caller's numbers.
struct BoundFloatSolver {
    BoundFloatSolver(const BoundSource& bound, const Nodes& least, const Nodes& most)
        : source(*bound.source), solver(source, renumbered(capacities_of(least, most))) {}

    Capacities renumbered(const Capacities& given) const {
        require(given.most.size() == size_t(source.n), "one capacity per node is needed");
        Capacities own = given;
        for (Index x = 0; x < source.n; ++x)
            own.least[x] = given.least[source.name(x)], own.most[x] = given.most[source.name(x)];
        return own;
    }

    bool solve(const Scalar& digits, int shift, nb::handle check) {
        require(digits.bits() < width<Limbs<40>>, "the price is too wide");
        return without_gil(check, [&](Watch& watch) { return solver.solve({digits, shift}, watch); });
    }

    nb::tuple pairs(const Places& places) const {
        std::vector<Index> u, v;
        std::vector<double> gains;
        for (Index place : places_below(solver.pairs().size(), places)) {
            const Pair& pair = solver.pairs()[place];
            const Index a = source.name(pair.u), b = source.name(pair.v);
            u.push_back(std::min(a, b)), v.push_back(std::max(a, b)), gains.push_back(pair.gain);
        }
        return nb::make_tuple(to_numpy(std::move(u)), to_numpy(std::move(v)), to_numpy(std::move(gains)));
    }

    nb::tuple barrier() const {
        const Layout& layout = solver.solved().layout();
        std::vector<Index> label(layout.label.size()), part(label.size());
        for (Index x = 0; x < Index(label.size()); ++x)
            label[source.name(x)] = layout.label[x], part[source.name(x)] = layout.part[x];
        return nb::make_tuple(to_numpy(std::move(label)), to_numpy(std::move(part)));
    }

    const Source& source;
    FloatSolver solver;
};

}  // namespace

void bind_sources(nb::module_& m) {
    nb::class_<BoundSource>(m, "Source")
        .def_static("of_table", &of_table, "two_sided"_a, "rows"_a, "columns"_a, "values"_a, "mask"_a.none(),
                    "negate"_a, "threads"_a)
        .def_static("of_points", &of_points)
        .def("survey", &survey);

    using Self = const BoundFloatSolver&;
    nb::class_<BoundFloatSolver>(m, "FloatSolver")
        .def(nb::init<const BoundSource&, const Nodes&, const Nodes&>(), nb::keep_alive<1, 2>())
        .def("solve", &BoundFloatSolver::solve)
        .def("edges", [](Self self) { return to_places(self.solver.solved().matched()); })
        .def("pairs", &BoundFloatSolver::pairs)
        .def("barrier", &BoundFloatSolver::barrier)
        .def_prop_ro("size", [](Self self) { return self.solver.pairs().size(); })
        .def_prop_ro("scans", [](Self self) { return self.solver.scans; });
}

}  // namespace tkpm
