// What the bindings share: arrays, 128-bit integers, and running without the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <memory>

#include "graph.hpp"

namespace nb = nanobind;

namespace tkpm {

template <class T> using Input = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// Hands a vector to numpy without copying it. Bytes become `As = bool`.
template <class T, class As = T> nb::object to_numpy(std::vector<T> values) {
    values.reserve(1);  // numpy wants an address even for an empty array
    auto kept = std::make_unique<std::vector<T>>(std::move(values));
    const nb::capsule owner(kept.get(), [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
    auto* owned = kept.release();
    return nb::ndarray<nb::numpy, As, nb::ndim<1>>(owned->data(), {owned->size()}, owner).cast();
}

inline nb::object to_mask(std::vector<std::uint8_t> flags) { return to_numpy<std::uint8_t, bool>(std::move(flags)); }

inline void require(bool condition, const char* message) {
    if (!condition) throw nb::value_error(message);
}

inline Edges edges_of(Index n, const Input<Index>& u, const Input<Index>& v) {
    require(n >= 0 && u.size() == v.size() && u.size() < (1u << 30), "malformed edge list");
    const Edges g{n, Index(u.size()), u.data(), v.data()};
    unsigned bad = 0;
    for (Index e = 0; e < g.m; ++e)
        bad |= (unsigned(g.u[e]) >= unsigned(n)) | (unsigned(g.v[e]) >= unsigned(n)) | (g.u[e] == g.v[e]);
    require(!bad, "an edge is a loop or has an end that is no node");
    return g;
}

// Raises KeyboardInterrupt after Ctrl-C, and whatever `check` raises. Needs the GIL.
inline void poll(nb::handle check) {
    if (PyErr_CheckSignals()) throw nb::python_error();
    check();
}

template <class F> auto without_gil(nb::handle check, F compute) {
    Watch watch([check] {
        const nb::gil_scoped_acquire gil;
        poll(check);
    });
    const nb::gil_scoped_release released;
    return compute(watch);
}

void bind_integers(nb::module_& m);
void bind_matching(nb::module_& m);
void bind_reader(nb::module_& m);
void bind_structure(nb::module_& m);

}  // namespace tkpm

namespace nanobind::detail {

template <> struct type_caster<tkpm::Wide> {
    NB_TYPE_CASTER(tkpm::Wide, const_name("int"))

    bool from_python(handle source, uint32_t, cleanup_list*) noexcept {
        if (!PyLong_Check(source.ptr())) return false;
        int overflow;
        value = PyLong_AsLongLongAndOverflow(source.ptr(), &overflow);
        if (!overflow) return true;
        const object high = steal(PyNumber_Rshift(source.ptr(), int_(64).ptr()));
        if (!high.is_valid()) return PyErr_Clear(), false;
        const tkpm::Wide top = PyLong_AsLongLongAndOverflow(high.ptr(), &overflow);
        value = tkpm::Wide(tkpm::UnsignedWide(top) << 64 | PyLong_AsUnsignedLongLongMask(source.ptr()));
        return !overflow;
    }

    static handle from_cpp(tkpm::Wide x, rv_policy, cleanup_list*) noexcept {
        if (x == tkpm::Narrow(x)) return PyLong_FromLongLong(tkpm::Narrow(x));
        try {
            return ((int_(tkpm::Narrow(x >> 64)) << int_(64)) | int_(std::uint64_t(x))).release();
        } catch (python_error& error) {
            return error.restore(), handle();
        }
    }
};

}  // namespace nanobind::detail
