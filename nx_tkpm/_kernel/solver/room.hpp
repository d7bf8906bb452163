// How wide the integers of a solve are.
#pragma once

#include "blossom/blossoms.hpp"

namespace tkpm {

// A solve starts in integers with this many bits beyond its weights: those above the horizon, one
// for doubling, and one so that duals may pass the weights. The worst case needs log n more, but
// duals rarely get there, and then the solve starts again in the next width.
constexpr int headroom = width<Int64> - horizon_bits<Int64> + 2;

inline int width_for(int bits) {
    return with_width(bits, [](auto tag) { return width<typename decltype(tag)::Type>; });
}

}  // namespace tkpm
