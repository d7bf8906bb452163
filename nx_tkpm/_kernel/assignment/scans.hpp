// The loops over one row of a table of integers. They have no branches, so that they become vector code.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <type_traits>

#include "base/platform.hpp"

namespace tkpm::assignment {

// Rows are padded to a multiple of this many entries, the most that one vector holds.
constexpr Index lanes = 16;

// The same count, which the compiler now knows to leave no remainder.
inline size_t in_vectors(Index padded) { return size_t(padded) / lanes * lanes; }

template <class W>
constexpr W greatest = std::numeric_limits<W>::max();

// A column's rank breaks ties: it is its number, plus this if a row holds it. So free columns come first.
template <class W>
constexpr W held = W(1) << 30;

// Marks a distance as final. No other is less as a signed number, or greater as an unsigned one.
constexpr int settled = -1;

template <class W>
struct Choice {
    W value, rank;

    Index column() const { return Index(rank % held<W>); }
    bool is_free() const { return rank < held<W>; }
};

// The column of least cost + price, and in `second` the least of all other columns.
template <class W>
TKPM_VECTORISED Choice<W> two_cheapest(const W* costs, const W* prices, const W* ranks, Index padded, W& second) {
    using Unsigned = std::make_unsigned_t<W>;
    const size_t count = in_vectors(padded);
    W least = greatest<W>, rank = greatest<W>, ties = 0;
    Unsigned lead = Unsigned(-1);  // less 1, so that a tie wraps around and is passed over
    for (size_t j = 0; j < count; ++j) least = std::min<W>(least, costs[j] + prices[j]);
    for (size_t j = 0; j < count; ++j) {
        const W excess = costs[j] + prices[j] - least;
        rank = std::min<W>(rank, ranks[j] | (excess == 0 ? 0 : greatest<W>));
        lead = std::min<Unsigned>(lead, Unsigned(excess - 1));
        ties += excess == 0;
    }
    second = ties > 1 ? least : least + W(lead + 1);
    return {least, rank};
}

// One step of Dijkstra's algorithm: `row` reaches each column at cost + price + offset, which must not be
// negative. Returns the nearest column that is not settled. The bits of `lot`, which must be below `held`,
// are flipped in the ranks, which shuffles the ties but keeps free columns first.
template <class W>
TKPM_VECTORISED Choice<W> relax(const W* costs, const W* prices, const W* ranks, Index padded, W offset, W row, W lot,
                                W* __restrict distances, W* __restrict parents) {
    using Unsigned = std::make_unsigned_t<W>;
    const size_t count = in_vectors(padded);
    Unsigned least = Unsigned(-1);
    for (size_t j = 0; j < count; ++j) {
        const W offered = costs[j] + prices[j] + offset, known = distances[j], parent = parents[j];
        const W distance = std::min(offered, known);
        parents[j] = offered < known ? row : parent;
        distances[j] = distance;
        least = std::min(least, Unsigned(distance));
    }
    W rank = greatest<W>;
    for (size_t j = 0; j < count; ++j)
        rank = std::min<W>(rank, (ranks[j] ^ lot) | (distances[j] == W(least) ? 0 : greatest<W>));
    return {W(least), rank ^ lot};
}

// Raises each price so that cost + price is not negative.
template <class W>
TKPM_VECTORISED void cover(const W* costs, Index padded, W* __restrict prices) {
    for (size_t j = 0; j < in_vectors(padded); ++j) prices[j] = std::max<W>(prices[j], -costs[j]);
}

constexpr Index mask_bits = 32;

// Looked up, because the oldest vector units cannot shift each lane by its own amount.
inline constexpr auto single_bits = [] {
    std::array<std::uint32_t, mask_bits> bits{};
    for (Index j = 0; j < mask_bits; ++j) bits[j] = std::uint32_t(1) << j;
    return bits;
}();

// Sets a bit for each cell that is not `forbidden` and whose cost + price is below `limit`.
template <class W>
TKPM_VECTORISED void mark_below(const W* costs, const W* prices, Index padded, W limit, W forbidden,
                                std::uint32_t* __restrict masks) {
    for (Index first = 0; first < padded; first += mask_bits, costs += mask_bits, prices += mask_bits) {
        const size_t count = in_vectors(std::min(padded - first, mask_bits));
        std::uint32_t mask = 0;
        for (size_t j = 0; j < count; ++j)
            mask |= single_bits[j] & -std::int32_t((costs[j] + prices[j] < limit) & (costs[j] != forbidden));
        *masks++ = mask;
    }
}

// How many costs equal the greatest that is not `forbidden`.
template <class W>
TKPM_VECTORISED Int64 count_worst(const W* costs, Index count, W forbidden) {
    W worst = -forbidden, ties = 0;
    for (Index j = 0; j < count; ++j)
        worst = std::max<W>(worst, costs[j] - (costs[j] == forbidden ? 2 * forbidden : 0));
    for (Index j = 0; j < count; ++j) ties += costs[j] == worst;
    return ties;
}

// Every bit that is set in the magnitude of some cost.
template <class W>
TKPM_VECTORISED W bits_in_use(const W* costs, Index padded) {
    W bits = 0;
    for (size_t j = 0; j < in_vectors(padded); ++j) bits |= costs[j] < 0 ? -costs[j] : costs[j];
    return bits;
}

}  // namespace tkpm::assignment
