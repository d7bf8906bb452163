// The integer widths of the kernel.
//
// Index numbers nodes and edges. Weights and duals are Narrow where that provably suffices and
// Wide otherwise. Wide holds an 80-bit weight, times the denominator of a price (below n), summed
// along a path (again below n), for graphs of up to about a million nodes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace tkpm {

using Index = std::int32_t;
using Narrow = std::int64_t;
__extension__ using Wide = __int128;
__extension__ using UnsignedWide = unsigned __int128;

constexpr Index none = -1;

template <class W> constexpr int width = 8 * sizeof(W);

// Larger than any time, dual or slack, and still safe to add to one.
template <class W> constexpr W infinity = W(1) << (width<W> - 2);

// Duals and times stay below a small multiple of this, so sums of a few of them cannot overflow.
template <class W> constexpr W horizon = W(1) << (width<W> - 6);

template <class W> W magnitude(W x) { return x < 0 ? -x : x; }

// The number of binary digits of x >= 0.
inline int bit_length(Narrow x) { return x ? 64 - __builtin_clzll(std::uint64_t(x)) : 0; }

inline int bit_length(Wide x) {
    const auto high = std::uint64_t(x >> 64), low = std::uint64_t(x);
    return high ? 128 - __builtin_clzll(high) : low ? 64 - __builtin_clzll(low) : 0;
}

// A fixed pseudo-random map, which breaks ties in the same way on every platform.
inline std::uint32_t scramble(std::uint32_t x) {
    x *= 0x9E3779B1u;
    x ^= x >> 15;
    x *= 0x85EBCA6Bu;
    return x ^ (x >> 13);
}

// A fixed pseudo-random sequence.
class Dice {
public:
    Index below(Index sides) { return Index(std::uint64_t(scramble(++rolls_)) * sides >> 32); }

private:
    std::uint32_t rolls_ = 0;
};

}  // namespace tkpm
