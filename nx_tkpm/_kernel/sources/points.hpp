// Points, whose distances are to be minimised.
//
// A pair is violated only if it is shorter than its duals allow, so a k-d tree finds all such pairs.
// Each cell knows its least dual and the smallest blossom around all its points, which together bound
// the slack of any edge into it (after Applegate and Cook, "Solving large-scale matching problems").
// In many dimensions few cells are ruled out, and the leaves are then scanned with vector instructions.
#pragma once

#include "sources/source.hpp"

namespace tkpm {

class Points : public Source {
public:
    // Each gives the very float that scipy's metric of that name does.
    enum Metric { euclidean, sqeuclidean, cityblock, chebyshev };

    // `rows` holds n points, of which the first `split`, unless that is none, are one side.
    Points(const double* rows, Index n, Index split, Index dimensions, Metric metric, int threads, Watch& watch);

    double gain(Index u, Index v) const override;
    void scan(const Screen& screen, Choices& choices, Watch& watch) const override;
    void for_backbone(const std::function<void(Index, Index)>& visit) const override;
    Index name(Index x) const override { return names_[x]; }

private:
    // The nodes are numbered in the order of the tree, which keeps neighbours near in memory too.
    struct Cell {
        Index first, stop;
        Index second_child;  // the first follows the cell itself; none for a leaf
    };

    class Query;

    void build(const double* rows, Index first, Index stop, Watch& watch);
    const double* axis(Index k) const { return coordinates_.data() + size_t(k) * size_t(n); }
    const double* box(Index cell) const { return boxes_.data() + 2 * size_t(dimensions_) * size_t(cell); }

    Index dimensions_, leaf_size_;
    Metric metric_;
    int threads_;
    std::vector<Index> names_;
    std::vector<double> coordinates_;  // axis by axis
    std::vector<Cell> cells_;          // in preorder: the tree of the first side, then that of the second
    std::vector<double> boxes_;        // by cell: its lowest corner, then its highest
    Index second_root_ = 0;
};

}  // namespace tkpm
