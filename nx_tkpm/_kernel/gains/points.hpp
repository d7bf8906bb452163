// Points in a few dimensions, whose distances are the weights.
//
// A pair is violated only if its distance is beyond what its duals allow, so a k-d tree finds all such
// pairs: each cell knows its least dual, the smallest blossom around all its points and the range of
// their labels, which together bound the slack of any pair into it. In many dimensions few cells are
// ruled out, and the leaves are then scanned with vector instructions.
#pragma once

#include "gains/gains.hpp"
#include "gains/metric.hpp"
#include "gains/tree.hpp"

namespace tkpm {

class Points : public Gains {
public:
    // `rows` holds n points, of which the first `split`, unless that is none, are one side. A gain is
    // `sign` times the distance, which must not be the cosine.
    Points(const double* rows, Index n, Index split, Index dimensions, Metric metric, double sign, int threads,
           Watch& watch);

    double gain(Index u, Index v) const override { return sign_ * distance(metric_, dimensions_, row(u), row(v)); }
    Scan scanner() const override;
    Index name(Index x) const override { return names_[x]; }

private:
    struct Summaries;
    class Query;

    const double* row(Index x) const { return rows_.data() + size_t(x) * size_t(dimensions_); }
    std::vector<LabelAxis> label_axes(const Screen& screen) const;
    void scan(const Tree& tree, const Screen& screen, Choices& choices, Watch& watch) const;

    Index dimensions_;
    Metric metric_;
    double sign_;
    int threads_;
    // The nodes are numbered in the order of this tree, which keeps neighbours near in memory too.
    Tree tree_;
    std::vector<Index> names_;
    std::vector<double> rows_;
};

}  // namespace tkpm
