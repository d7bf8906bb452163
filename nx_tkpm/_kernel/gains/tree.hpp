// A k-d tree of points, on one side or two, which may split by labels as well as by coordinates.
#pragma once

#include <numeric>

#include "base/graph.hpp"

namespace tkpm {

// Labels as one more axis, on which any two different ones are `apart`.
struct LabelAxis {
    const Index* label;  // by point
    double apart;
};

class Tree {
public:
    // Small leaves rule out the most in the plane. In more dimensions, scanning long ones is cheaper.
    static constexpr Index few_dimensions = 3, small_leaf = 16, large_leaf = 128;

    // The points at the positions from `first` to `stop`.
    struct Cell {
        Index first, stop;
        Index second_child;  // the first follows the cell itself; none for a leaf

        bool is_leaf() const { return second_child == none; }
    };

    // `rows` holds n points, of which the first `split`, unless that is none, are one side.
    Tree(const double* rows, Index n, Index split, Index dimensions, const std::vector<LabelAxis>& labels, Watch& watch)
        : points(n), dimensions_(size_t(dimensions)), coordinates_(size_t(n) * dimensions_) {
        std::iota(points.begin(), points.end(), 0);
        build(rows, 0, split == none ? n : split, labels, watch);
        if (split != none) {
            second_root = Index(cells.size());
            build(rows, split, n, labels, watch);
        }
        for (Index at = 0; at < n; ++at) {
            for (size_t k = 0; k < dimensions_; ++k) coordinates_[k * n + at] = rows[points[at] * dimensions_ + k];
            watch.tick(dimensions);
        }
    }

    std::vector<Index> points;  // by position
    std::vector<Cell> cells;    // in preorder: the tree of the first side, then that of the second
    Index second_root = 0;

    const double* axis(Index k) const { return coordinates_.data() + size_t(k) * points.size(); }  // by position
    const double* low(Index cell) const { return boxes_.data() + 2 * dimensions_ * size_t(cell); }
    const double* high(Index cell) const { return low(cell) + dimensions_; }

private:
    // Halves the points along the longest side of their box.
    void build(const double* rows, Index first, Index stop, const std::vector<LabelAxis>& labels, Watch& watch) {
        const size_t cell = cells.size(), d = dimensions_;
        cells.push_back({first, stop, none});
        boxes_.insert(boxes_.end(), d, HUGE_VAL);
        boxes_.insert(boxes_.end(), d, -HUGE_VAL);
        double *low = boxes_.data() + 2 * d * cell, *high = low + d;
        const auto begin = points.begin() + first, end = points.begin() + stop;
        for (auto x = begin; x != end; ++x) {
            for (size_t k = 0; k < d; ++k) {
                low[k] = std::min(low[k], rows[*x * d + k]);
                high[k] = std::max(high[k], rows[*x * d + k]);
            }
        }
        watch.tick(Int64(stop - first) * Int64(d + labels.size()));
        size_t longest = 0;
        for (size_t k = 1; k < d; ++k)
            if (high[k] - low[k] > high[longest] - low[longest]) longest = k;
        const auto before = [&](Index a, Index b) {
            return std::pair(rows[a * d + longest], a) < std::pair(rows[b * d + longest], b);
        };
        if (stop - first <= (Index(d) <= few_dimensions ? small_leaf : large_leaf))
            return std::sort(begin, end, before);

        auto middle = begin + (stop - first) / 2;
        if (const Index* label = widest_labels(begin, end, labels, high[longest] - low[longest]))
            middle = split_by_label(begin, end, label);
        else
            std::nth_element(begin, middle, end, before);
        build(rows, first, Index(middle - points.begin()), labels, watch);
        cells[cell].second_child = Index(cells.size());
        build(rows, Index(middle - points.begin()), stop, labels, watch);
    }

    using At = std::vector<Index>::iterator;

    // The labels that part these points by most, if that is more than `length`.
    static const Index* widest_labels(At begin, At end, const std::vector<LabelAxis>& labels, double length) {
        const Index* widest = nullptr;
        for (const LabelAxis& axis : labels) {
            const auto differs = [&](Index x) { return axis.label[x] != axis.label[*begin]; };
            if (axis.apart <= length || std::none_of(begin, end, differs)) continue;
            widest = axis.label;
            length = axis.apart;
        }
        return widest;
    }

    // Near the median, so that no label is on both sides, and neither side is empty.
    static At split_by_label(At begin, At end, const Index* label) {
        const At middle = begin + (end - begin) / 2;
        std::nth_element(begin, middle, end,
                         [&](Index a, Index b) { return std::pair(label[a], a) < std::pair(label[b], b); });
        const Index median = label[*middle];
        const At from = std::partition(begin, middle, [&](Index x) { return label[x] < median; });
        const At past = std::partition(middle, end, [&](Index x) { return label[x] == median; });
        return from == begin || (past != end && past - middle < middle - from) ? past : from;
    }

    size_t dimensions_;
    std::vector<double> coordinates_;  // axis by axis
    std::vector<double> boxes_;        // by cell: its lowest corner, then its highest
};

}  // namespace tkpm
