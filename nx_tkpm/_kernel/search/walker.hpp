// Local search for a perfect matching with a given number of red edges.
#pragma once

#include <numeric>

#include "base/graph.hpp"

namespace tkpm {

// Holds a perfect matching and flips short alternating cycles in it. A cycle is sought breadth
// first over pairs (node, change of the count so far), from each node in turn, so an edge that
// alone breaks a pattern is tried as well. Failing proves nothing.
class Walker {
public:
    Walker(const Edges& edges, const bool* red, Watch& watch)
        : g_(steps(edges, watch)), red_(red, red + edges.m), match_(edges.n), seen_(edges.n), closing_(edges.n) {}

    void place(const std::vector<Step>& match) {
        match_ = match;
        count_ = 0;
        for (const Step& step : match_) count_ += red_[step.edge];
        count_ /= 2;
    }

    const std::vector<Step>& match() const { return match_; }

    // Moves the count to `target`, or gives up after about `budget` steps.
    // Once the count meets the target modulo `pattern`, it keeps to that.
    bool walk(Index target, Index pattern, Int64 budget, Watch& watch) {
        target_ = target, stride_ = 0, pattern_ = pattern;
        const Int64 begun = watch.work();
        Int64 record = distance(count_);
        for (Int64 idle = 1; count_ != target && watch.work() - begun < budget; ++idle) {
            // Every fourth search looks four times as far, so each distance gets equal effort.
            const Int64 reach = Int64(2) << trailing_zeros(Word(idle)) / 2 * 2;
            const bool stale = idle > g_.nodes();
            cursor_ = (cursor_ + 1) % g_.nodes();
            search(cursor_, std::min(reach, Int64(8) * g_.nodes()), stale && dice_.below(16) == 0, watch);
            if (distance(count_) < record) {
                record = distance(count_), idle = 0;
            } else if (stale && pattern_ == 1 && stride_ > 1) {
                // Every start has failed: value any cycle that breaks the congruence seen so far.
                pattern_ = stride_, record = distance(count_);
            }
        }
        return count_ == target;
    }

private:
    // The path has left `node` exposed, having come over `edge` to its mate.
    struct State {
        Index node, change, parent, edge;
    };

    struct Seen {
        Int64 search = 0;
        std::uint64_t changes = 0;  // a bit for each change, modulo 64
    };

    struct Closing {
        Int64 search = 0;
        Index edge = none;
    };

    Int64 distance(Index count) const {
        return std::abs(target_ - count) + ((target_ - count) % pattern_ ? g_.nodes() : 0);
    }

    // Flips the first cycle through `start` that gets closer, or, if restless, no further away.
    void search(Index start, Int64 reach, bool restless, Watch& watch) {
        const Index end = match_[start].to;
        ++searches_;
        for (const auto [to, edge] : g_[end]) closing_[to] = {searches_, edge};
        states_.assign(1, {start, -red_[match_[start].edge], none, none});
        for (Index i = 0; i < Index(states_.size()) && i < reach; ++i) {
            const State from = states_[i];
            watch.tick(g_[from.node].size());
            if (!simple(i, watch)) continue;
            for (const auto [to, edge] : g_[from.node]) {
                if (to == start || to == end || match_[to].to == from.node) continue;
                const State next{match_[to].to, from.change + red_[edge] - red_[match_[to].edge], i, edge};
                if (!first_time(next)) continue;
                states_.push_back(next);
                if (closing_[next.node].search != searches_) continue;
                const Index last = closing_[next.node].edge, change = next.change + red_[last];
                if (distance(count_ + change) < distance(count_) + restless && simple(Index(states_.size()) - 1, watch))
                    return flip(end, last, change);
                if (pattern_ == 1 && stride_ != 1) stride_ = std::gcd(stride_, change);
            }
        }
    }

    bool first_time(const State& state) {
        Seen& seen = seen_[state.node];
        if (seen.search != searches_) seen = {searches_, 0};
        const std::uint64_t bit = std::uint64_t(1) << (state.change & 63);
        return !(std::exchange(seen.changes, seen.changes | bit) & bit);
    }

    // Whether the last matched edge of path i is new to it. Its parent has passed this test.
    bool simple(Index i, Watch& watch) const {
        const Index x = states_[i].node, mate = match_[x].to;
        for (i = states_[i].parent; i != none; i = states_[i].parent, watch.tick())
            if (states_[i].node == x || states_[i].node == mate) return false;
        return true;
    }

    // Closes the newest path with `edge` to `end`.
    void flip(Index end, Index edge, Index change) {
        for (Index i = Index(states_.size()) - 1; i != none; i = states_[i].parent) {
            const Index x = states_[i].node, old_mate = match_[x].to;
            match_[x] = {end, edge}, match_[end] = {x, edge};
            end = old_mate, edge = states_[i].edge;
        }
        count_ += change;
    }

    Adjacency<Step> g_;
    std::vector<std::uint8_t> red_;
    std::vector<Step> match_;
    Index count_ = 0, target_ = 0, cursor_ = 0;
    Index stride_ = 0;   // the gcd of the changes that were turned down
    Index pattern_ = 1;  // counts that miss the target modulo this are far from it
    Dice dice_;

    Int64 searches_ = 0;
    std::vector<State> states_;
    std::vector<Seen> seen_;
    std::vector<Closing> closing_;
};

}  // namespace tkpm
