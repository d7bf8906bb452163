// Pseudo-random numbers that are the same on every run and platform.
#pragma once

#include "base/platform.hpp"

namespace tkpm {

// A fixed permutation of the 32-bit words, for breaking ties.
inline std::uint32_t scramble(std::uint32_t x) {
    x *= 0x9E3779B1u;
    x ^= x >> 15;
    x *= 0x85EBCA6Bu;
    return x ^ (x >> 13);
}

inline std::uint32_t scramble(Index a, Index b) { return scramble(scramble(std::uint32_t(a)) + std::uint32_t(b)); }

class Dice {
public:
    Index below(Index sides) { return Index(Word(scramble(++rolls_)) * Word(sides) >> 32); }

private:
    std::uint32_t rolls_ = 0;
};

}  // namespace tkpm
