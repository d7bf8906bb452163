// Graphs whose edges are never listed: they are priced where they are, in floating point, and only
// the few that pass are turned into exact integers.
#pragma once

#include <cfloat>
#include <cmath>

#include "blossom/duals.hpp"
#include "solver/shortlists.hpp"

namespace tkpm {

// The gain is the weight, negated when minimising, and -infinity if the pair is forbidden.
struct Pair {
    Index u, v;
    double gain;
};

using Choices = Shortlists<double>;  // an item is the node at the other end

// The exact duals, as far as a scan needs them. Slacks are in units of gain.
class ExactDuals {
public:
    virtual ~ExactDuals() = default;
    virtual const Layout& layout() const = 0;
    // Of an edge uv within this blossom. It is rounded, but negative just if the true slack is.
    virtual double slack(Index u, Index v, Index blossom, double gain) const = 0;
    virtual bool is_lower(Index u, Index v) const = 0;  // the dual of u than that of v
};

// Which pairs a scan looks for. Each node chooses those of least key, which is about the slack.
struct Screen {
    enum Mode { any, violated, escaping } mode = any;

    // The slack of uv is y[u] + y[v] + z[their common blossom] - gain, up to rounding.
    std::vector<double> y, z;
    // It is at least base[u] + base[v] - |depth[u] - depth[v]| - gain, in spite of rounding. This form
    // counts the z of one chain of blossoms, and needs no look-up. `depth` may be empty.
    std::vector<double> base, depth;

    const ExactDuals* exact = nullptr;           // unless the mode is `any`
    std::function<bool(Index, Index)> is_known;  // a pair that is in the core

    // Rounding errors stay below this part of the magnitudes in a sum.
    static constexpr double margin = 0x1p-48;
    static constexpr double unwanted = HUGE_VAL;

    // The key of a pair whose slack is at least `least`.
    double key(Index u, Index v, double gain, double least) const {
        if (gain == -HUGE_VAL) return unwanted;
        double slack = least >= -DBL_MAX ? least : -DBL_MAX;
        if (mode == violated) {
            const double true_slack = exact->slack(u, v, exact->layout().common(u, v), gain);
            if (true_slack >= 0) return unwanted;
            slack = std::max(slack, true_slack);
        }
        if (mode == escaping && !exact->layout().escapes(u, v)) return unwanted;
        return mode != any && is_known(u, v) ? unwanted : std::min(slack, DBL_MAX);
    }
};

class Source {
public:
    virtual ~Source() = default;

    Index n = 0;
    Index split = none;  // if there are two sides, the first node of the second
    Index first_choices = usual_choices, later_choices = usual_choices;  // of each node, in a scan

    virtual double gain(Index u, Index v) const = 0;
    // Offers each node its pairs. If any pair is wanted, at least one is offered.
    virtual void scan(const Screen& screen, Choices& choices, Watch& watch) const = 0;
    // Pairs that connect the nodes, where each one's best pairs might not.
    virtual void for_backbone(const std::function<void(Index, Index)>&) const {}
    // The caller's number for a node.
    virtual Index name(Index x) const { return x; }
};

// Some of the nodes of a source.
class Sample : public Source {
public:
    Sample(const Source& whole, std::vector<Index> nodes) : whole_(whole), nodes_(std::move(nodes)) {
        n = Index(nodes_.size());
        if (whole.split != none)
            split = Index(std::lower_bound(nodes_.begin(), nodes_.end(), whole.split) - nodes_.begin());
    }

    double gain(Index u, Index v) const override { return whole_.gain(nodes_[u], nodes_[v]); }

    void scan(const Screen& screen, Choices& choices, Watch& watch) const override {
        for (Index u = 0; u < (split == none ? n : split); ++u) {
            for (Index v = std::max(u + 1, split); v < n; ++v) {
                const double w = gain(u, v),
                             apart = screen.depth.empty() ? 0 : std::fabs(screen.depth[u] - screen.depth[v]);
                const double least = screen.base[u] + screen.base[v] - apart - w;
                if (least > choices.threshold[u] && least > choices.threshold[v]) continue;
                const double key = screen.key(u, v, w, least);
                choices.offer(u, key, v), choices.offer(v, key, u);
            }
            watch.tick(n);
        }
    }

private:
    const Source& whole_;
    std::vector<Index> nodes_;
};

}  // namespace tkpm
