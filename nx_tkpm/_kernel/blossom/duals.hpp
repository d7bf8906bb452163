// The duals that prove a matching optimal, as a snapshot.
#pragma once

#include <vector>

#include "integers/widths.hpp"

namespace tkpm {

// A node's place in the alternating trees. The value is the speed of its dual.
enum Label : std::int8_t { even = -1, unlabelled = 0, odd = 1 };

// A forest of blossoms, numbered in preorder.
class Nesting {
public:
    Nesting() = default;

    // O(b log b) for b blossoms.
    explicit Nesting(std::vector<Index> parents) {
        const size_t count = parents.size();
        least_[0] = std::move(parents);
        for (size_t half = 1; 2 * half <= count; half *= 2) {
            std::vector<Index> level(count - 2 * half + 1);
            for (size_t i = 0; i < level.size(); ++i) level[i] = std::min(least_.back()[i], least_.back()[i + half]);
            least_.push_back(std::move(level));
        }
    }

    const std::vector<Index>& parents() const { return least_[0]; }

    // The smallest blossom around both, or none. In preorder that is the first parent of any
    // blossom between them. O(1).
    Index common(Index a, Index b) const {
        const Index low = std::min(a, b), high = std::max(a, b);
        if (low == none || low == high) return low;
        const int level = word_length(Word(high - low)) - 1;
        return std::min(least_[level][low + 1], least_[level][high + 1 - (1 << level)]);
    }

private:
    std::vector<std::vector<Index>> least_{1};  // [l][i]: the least parent of 2**l blossoms from i on
};

// Where the nodes stand in the blossoms and trees, whatever the width of the duals.
struct Layout {
    std::vector<Index> inside;  // by node: the smallest blossom with a positive dual around it, or none
    Nesting nesting;

    // Filled only if some compulsory node cannot be matched. The odd nodes are then a barrier, and
    // the even nodes of one `part` are an odd component of what the barrier leaves.
    std::vector<Label> label;
    std::vector<Index> part;

    bool infeasible() const { return !label.empty(); }
    Index common(Index u, Index v) const { return nesting.common(inside[u], inside[v]); }

    // The smallest blossom around all nodes, or none. There must be a node.
    Index around_all() const {
        Index around = inside[0];
        for (Index blossom : inside) around = nesting.common(around, blossom);
        return around;
    }

    // Whether an edge uv would get round the barrier.
    bool escapes(Index u, Index v) const { return label[u] + label[v] < 0 && (part[u] != part[v] || part[u] == none); }
};

// The slack of an edge uv is y[u] + y[v] + (z of the blossoms that hold both) - 2 * weight.
// It is never negative, and it is zero on matched edges.
template <class W>
struct Duals : Layout {
    std::vector<W> y;
    std::vector<W> enclosing;  // by blossom: its z, which is positive and even, plus those around it

    W z_within(Index blossom) const { return blossom == none ? W() : enclosing[blossom]; }
    W slack(Index u, Index v, const W& twice) const { return y[u] + y[v] + z_within(common(u, v)) - twice; }

    // A dual that is feasible without blossoms: each z is shared out to its nodes.
    W potential(Index x) const { return y[x] + (z_within(inside[x]) >> 1); }
};

}  // namespace tkpm
