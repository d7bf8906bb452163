// A matching with the duals that prove it optimal.
#pragma once

#include <vector>

#include "numbers.hpp"

namespace tkpm {

// The value is the speed of a node's dual while it bears the label.
enum Label : std::int8_t { even = -1, unlabelled = 0, odd = 1 };

// The slack of an edge uv is y[u] + y[v] + (z of the blossoms that hold both) - 2 * weight.
// It is never negative, and it is zero on matched edges.
struct Solution {
    std::vector<Index> edge_at;  // the matched edge of each node, or none
    std::vector<Wide> y;
    std::vector<Wide> z;         // positive and even; blossoms without a dual are left out
    std::vector<Index> inside;   // the smallest blossom around each node, or none
    std::vector<Index> parent;   // the same for each blossom; a parent precedes its children

    // Filled only if a perfect matching was wanted and there is none. The matching is then as
    // large as can be, the odd nodes are a barrier, and the even nodes of one `part` are an odd
    // component of what the barrier leaves.
    std::vector<Label> label;
    std::vector<Index> part;

    std::vector<Index> core;  // of a dense graph, the edges that sufficed

    bool stuck() const { return !label.empty(); }

    // For each blossom, its z plus that of all blossoms around it.
    std::vector<Wide> enclosing_z() const {
        std::vector<Wide> total = z;
        for (size_t b = 0; b < z.size(); ++b)
            if (parent[b] != none) total[b] += total[parent[b]];
        return total;
    }

    // Feasible duals without blossoms: each z is shared out to its nodes.
    std::vector<Wide> potentials() const {
        const auto total = enclosing_z();
        std::vector<Wide> shared = y;
        for (size_t x = 0; x < y.size(); ++x)
            if (inside[x] != none) shared[x] += total[inside[x]] / 2;
        return shared;
    }
};

// Gives the z that two nodes have in common in O(1), after O(n log n) to prepare. With the nodes
// lined up blossom by blossom, it is the least that any two neighbours between them share.
template <class W> class SharedDuals {
public:
    explicit SharedDuals(const Solution& s) : place_(s.y.size(), none) {
        const Index blossoms = Index(s.z.size());
        std::vector<Index> size(blossoms), start(blossoms), used(blossoms);
        Index length = 0, lined_up = 0;
        for (Index b : s.inside)
            if (b != none) ++size[b], ++length;
        for (Index b = blossoms - 1; b >= 0; --b)
            if (s.parent[b] != none) size[s.parent[b]] += size[b];

        const auto total = s.enclosing_z();
        std::vector<W> gaps(length);
        const auto reserve = [&](Index b, Index count) {
            if (b == none) return (lined_up += count) - count;
            const Index at = start[b] + used[b];
            if (used[b]) gaps[at - 1] = W(total[b]);
            used[b] += count;
            return at;
        };
        for (Index b = 0; b < blossoms; ++b) start[b] = reserve(s.parent[b], size[b]);
        for (size_t x = 0; x < place_.size(); ++x)
            if (s.inside[x] != none) place_[x] = reserve(s.inside[x], 1);

        least_.push_back(std::move(gaps));
        for (Index half = 1; 2 * half <= length; half *= 2) {
            std::vector<W> level(length - 2 * half + 1);
            for (size_t i = 0; i < level.size(); ++i)
                level[i] = std::min(least_.back()[i], least_.back()[i + half]);
            least_.push_back(std::move(level));
        }
    }

    W operator()(Index u, Index v) const {
        const Index low = std::min(place_[u], place_[v]), high = std::max(place_[u], place_[v]);
        if (low == none) return 0;
        const int level = bit_length(Narrow(high - low)) - 1;
        return std::min(least_[level][low], least_[level][high - (1 << level)]);
    }

private:
    std::vector<Index> place_;
    std::vector<std::vector<W>> least_;  // [l][i]: the least of the 2**l gaps from i on
};

}  // namespace tkpm
