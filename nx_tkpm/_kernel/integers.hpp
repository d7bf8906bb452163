// An immutable array of integers of up to 126 bits, which numpy lacks.
#pragma once

#include <cmath>
#include <stdexcept>
#include <variant>
#include <vector>

#include "numbers.hpp"

namespace tkpm {

class Integers {
public:
    // The values `at(0)`, ..., of which none needs more than `bits` bits. `at` gets a zero of
    // the type to compute in as its second argument.
    template <class At> static Integers generate(size_t size, int bits, At at) {
        if (bits > 126) throw std::overflow_error("the weights need more than 126 bits once they are priced");
        return bits <= 62 ? filled<Narrow>(size, at) : filled<Wide>(size, at);
    }

    template <class T> static Integers copy_of(const T* values, size_t size) {
        Wide low = 0, high = 0;
        if (size) {
            const auto [least, most] = std::minmax_element(values, values + size);
            low = *least, high = *most;
        }
        const int bits = bit_length(std::max(-low, high));
        return generate(size, bits, [&](size_t i, auto zero) { return decltype(zero)(values[i]); });
    }

    template <class F> auto visit(F f) const { return std::visit(f, values_); }
    template <class W> const std::vector<W>* stored_as() const { return std::get_if<std::vector<W>>(&values_); }

    size_t size() const { return visit([](auto& values) { return values.size(); }); }
    Wide min() const { return min_; }
    Wide max() const { return max_; }
    int bits() const { return bit_length(std::max(magnitude(min_), magnitude(max_))); }

    Wide at(size_t i) const { return visit([&](auto& values) { return Wide(values.at(i)); }); }

    // The values `f(i, self[i])`, which is called with the type to compute in.
    template <class F> Integers map(int bits, F f) const {
        return visit([&](auto& values) {
            return generate(values.size(), std::max(bits, this->bits()),
                            [&](size_t i, auto zero) { return f(i, decltype(zero)(values[i])); });
        });
    }

    // The bits that `factor * self + addend` may need.
    int affine_bits(Wide factor, Wide addend) const {
        return std::max(bits() + bit_length(magnitude(factor)), bit_length(magnitude(addend))) + 1;
    }

private:
    template <class W, class At> static Integers filled(size_t size, At at) {
        std::vector<W> values(size);
        W low = size ? at(0, W()) : 0, high = low;
        for (size_t i = 0; i < size; ++i) {
            const W value = values[i] = at(i, W());
            low = std::min(low, value), high = std::max(high, value);
        }
        Integers result;
        result.values_ = std::move(values);
        result.min_ = low, result.max_ = high;
        return result;
    }

    std::variant<std::vector<Narrow>, std::vector<Wide>> values_;
    Wide min_ = 0, max_ = 0;
};

// Finite doubles times 2**shift, rounded up. `shift` is the least that makes them all integers,
// unless they would then need more than `limit` bits: then `rounded` is set.
struct ScaledFloats {
    Integers values;
    int shift;
    bool rounded;
};

inline ScaledFloats scale_floats(const double* x, size_t size, int limit) {
    int top = -2000, bottom = 2000;  // all are below 2**top and multiples of 2**bottom
    for (size_t i = 0; i < size; ++i) {
        if (!std::isfinite(x[i])) throw std::invalid_argument("a weight is not finite");
        if (x[i] == 0) continue;
        int exponent;
        const auto digits = std::uint64_t(std::fabs(std::frexp(x[i], &exponent)) * 0x1p53);
        top = std::max(top, exponent);
        bottom = std::min(bottom, exponent - 53 + __builtin_ctzll(digits));
    }
    if (top < bottom) top = bottom = 0;
    const bool rounded = top - bottom > limit;
    const int shift = rounded ? limit + 1 - top : -bottom;
    const auto at = [&](size_t i, auto zero) {
        const double scaled = std::ldexp(x[i], shift);
        return decltype(zero)(!rounded ? scaled : x[i] > 0 && scaled < 1 ? 1 : std::ceil(scaled));
    };
    return {Integers::generate(size, top + shift + 1, at), shift, rounded};
}

}  // namespace tkpm
