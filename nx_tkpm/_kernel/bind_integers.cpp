#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "integers.hpp"
#include "python.hpp"

namespace tkpm {
namespace {

using namespace nb::literals;

Integers take(const Integers& self, const Input<Narrow>& places) {
    const Narrow* at = places.data();
    return self.visit([&](auto& values) {
        return Integers::generate(places.size(), self.bits(),
                                  [&](size_t i, auto zero) { return decltype(zero)(values.at(at[i])); });
    });
}

const bool* flags(const Integers& self, const Input<bool>& mask) {
    require(mask.size() == self.size(), "the mask has the wrong length");
    return mask.data();
}

Integers affine(const Integers& self, Wide factor, Wide addend, const std::optional<Input<bool>>& where) {
    const bool* on = where ? flags(self, *where) : nullptr;
    return self.map(self.affine_bits(factor, addend), [=](size_t i, auto x) {
        using W = decltype(x);
        return W(factor) * x + W(addend) * (!on || on[i]);
    });
}

Integers excess(const Integers& self, Wide factor, Wide threshold) {
    return self.map(self.affine_bits(factor, threshold), [=](size_t, auto x) {
        using W = decltype(x);
        return std::max(W(factor) * x - W(threshold), W(0));
    });
}

Integers masked(const Integers& self, const Input<bool>& keep) {
    return self.map(0, [on = flags(self, keep)](size_t i, auto x) { return x * on[i]; });
}

Integers padded(const Integers& self, size_t zeros) {
    return self.visit([&](auto& values) {
        return Integers::generate(values.size() + zeros, self.bits(), [&](size_t i, auto zero) {
            return i < values.size() ? decltype(zero)(values[i]) : zero;
        });
    });
}

nb::object above(const Integers& self, Wide threshold) {
    std::vector<std::uint8_t> mask(self.size());
    self.visit([&](auto& values) {
        std::transform(values.begin(), values.end(), mask.begin(), [=](auto x) { return x > threshold; });
    });
    return to_mask(std::move(mask));
}

// The high and the low 64 bits, the latter shifted so that signed order is their order.
nb::tuple halves(const Integers& self) {
    std::vector<Narrow> high, low;
    self.visit([&](auto& values) {
        for (Wide x : values) high.push_back(Narrow(x >> 64)), low.push_back(Narrow(x) ^ INT64_MIN);
    });
    return nb::make_tuple(to_numpy(std::move(high)), to_numpy(std::move(low)));
}

Integers node_maxima(const Integers& self, Index n, const Input<Index>& u, const Input<Index>& v) {
    const Edges g = edges_of(n, u, v);
    require(self.size() == size_t(g.m), "one weight per edge is needed");
    return self.visit([&](auto& values) {
        using W = typename std::decay_t<decltype(values)>::value_type;
        std::vector<W> most(n, W(self.min()));
        for (Index e = 0; e < g.m; ++e) {
            if (values[e] > most[g.u[e]]) most[g.u[e]] = values[e];
            if (values[e] > most[g.v[e]]) most[g.v[e]] = values[e];
        }
        return Integers::copy_of(most.data(), most.size());
    });
}

Wide sum(const Integers& self) {
    if (self.bits() + bit_length(Narrow(self.size())) > 127) throw std::overflow_error("a sum needs over 127 bits");
    Wide total = 0;
    self.visit([&](auto& values) {
        for (Wide x : values) total += x;
    });
    return total;
}

}  // namespace

void bind_integers(nb::module_& m) {
    nb::class_<Integers>(m, "Integers")
        .def_static("from_array", [](const Input<Narrow>& a) { return Integers::copy_of(a.data(), a.size()); })
        .def_static("from_list", [](const std::vector<Wide>& a) { return Integers::copy_of(a.data(), a.size()); })
        .def_static("zeros", [](size_t size) { return padded(Integers(), size); })
        .def("__len__", &Integers::size)
        .def("__getitem__", &Integers::at)
        .def("min", &Integers::min)
        .def("max", &Integers::max)
        .def("sum", &sum)
        .def("tolist", [](const Integers& self) {
            return self.visit([](auto& values) { return nb::cast(values); });
        })
        .def("take", &take)
        .def("affine", &affine, "factor"_a, "addend"_a = 0, "where"_a = nb::none())
        .def("excess", &excess)
        .def("masked", &masked)
        .def("padded", &padded)
        .def("above", &above)
        .def("halves", &halves)
        .def("node_maxima", &node_maxima);

    m.def("scale_floats", [](const Input<double>& x, int limit) {
        auto [values, shift, rounded] = scale_floats(x.data(), x.size(), limit);
        return nb::make_tuple(std::move(values), shift, rounded);
    });
}

}  // namespace tkpm
