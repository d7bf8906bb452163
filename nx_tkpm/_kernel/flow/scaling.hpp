// Cost scaling, which comes near the optimal duals of a flow without following any path to its end.
//
// A node with more flow in than out pushes the excess over arcs of negative reduced cost, and lowers its
// potential when it has none, so that no reduced cost is below -epsilon. That is repeated with ever
// smaller epsilon. It works on rounded costs, and only ever gives a start for an exact method.
#pragma once

#include "base/graph.hpp"
#include "base/queues.hpp"

namespace tkpm {

class CostScaling {
public:
    struct Arc {
        Index tail, head;
        Index flow, room;  // by how much the flow can fall, and rise
        Int64 cost;
    };

    // By node: the flow in less the flow out, as the arcs are now. They add up to zero.
    CostScaling(const std::vector<Arc>& arcs, std::vector<Int64> excess)
        : potentials(excess.size()), first_(excess.size() + 1), halves_(2 * arcs.size()), excess_(std::move(excess)) {
        for (const Arc& arc : arcs) {
            ++first_[arc.tail + 1];
            ++first_[arc.head + 1];
        }
        for (size_t x = 1; x < first_.size(); ++x) first_[x] += first_[x - 1];
        current_ = first_;
        for (const Arc& arc : arcs) {
            const Index forward = current_[arc.tail]++, backward = current_[arc.head]++;
            halves_[forward] = {arc.cost, arc.head, backward, arc.room};
            halves_[backward] = {-arc.cost, arc.tail, forward, arc.flow};
            backward_.push_back(backward);
        }
    }

    // False if there is no flow, or if it takes more than so many steps.
    bool run(Int64 first_epsilon, Int64 steps, Watch& watch) {
        const Int64 end = watch.work() + steps;
        for (epsilon_ = first_epsilon; epsilon_ > 0; epsilon_ /= shrinkage)
            if (!refine(end, epsilon_ < first_epsilon, watch)) return false;
        return true;
    }

    Index flow(size_t arc) const { return halves_[backward_[arc]].room; }

    // The reduced cost of an arc is its cost, plus the potential of its tail, less that of its head.
    std::vector<Int64> potentials;

private:
    static constexpr Int64 shrinkage = 8;                         // of epsilon; from 4 to 16 makes little difference
    static constexpr Int64 lowest_potential = -(Int64(1) << 60);  // far from any overflow
    static constexpr Int64 steps_per_look = 16;  // for each half, between looks for stranded excess, which take one

    struct Half {
        Int64 cost;
        Index to, opposite, room;
    };

    Index nodes() const { return Index(excess_.size()); }

    bool refine(Int64 end, bool has_flow, Watch& watch) {
        for (Index x = 0; x < nodes(); ++x) {
            current_[x] = first_[x];
            for (Index a = first_[x]; a < first_[x + 1]; ++a) {
                Half& half = halves_[a];
                if (half.room && half.cost + potentials[x] - potentials[half.to] < -epsilon_) push(x, half, half.room);
            }
        }
        watch.tick(Int64(halves_.size()));
        Fifo<Index> active;
        for (Index x = 0; x < nodes(); ++x)
            if (excess_[x] > 0) active.push(x);
        for (Int64 last_look = watch.work(); !active.empty();) {
            if (!discharge(active.pop(), active, end, watch)) return false;
            if (has_flow || watch.work() - last_look < steps_per_look * Int64(halves_.size())) continue;
            if (is_stranded(watch)) return false;
            last_look = watch.work();
        }
        return true;
    }

    // Whether some excess has no way to a node that lacks flow. It would be pushed around forever.
    bool is_stranded(Watch& watch) const {
        std::vector<bool> has_way(nodes());
        std::vector<Index> pending;
        const auto reach = [&](Index x) {
            has_way[x] = true;
            pending.push_back(x);
        };
        for (Index x = 0; x < nodes(); ++x)
            if (excess_[x] < 0) reach(x);
        while (!pending.empty()) {
            const Index x = pending.back();
            pending.pop_back();
            for (Index a = first_[x]; a < first_[x + 1]; ++a)
                if (!has_way[halves_[a].to] && halves_[halves_[a].opposite].room) reach(halves_[a].to);
            watch.tick(first_[x + 1] - first_[x]);
        }
        for (Index x = 0; x < nodes(); ++x)
            if (excess_[x] > 0 && !has_way[x]) return true;
        return false;
    }

    void push(Index x, Half& half, Index amount) {
        half.room -= amount;
        halves_[half.opposite].room += amount;
        excess_[x] -= amount;
        excess_[half.to] += amount;
    }

    // False if the excess has nowhere to go, or if the work has reached `end`.
    bool discharge(Index x, Fifo<Index>& active, Int64 end, Watch& watch) {
        while (excess_[x] > 0) {
            if (watch.work() > end || potentials[x] < lowest_potential) return false;
            if (!finds_arc(x, watch)) {
                if (!relabel(x, watch)) return false;
                continue;
            }
            Half& half = halves_[current_[x]];
            // A head that cannot pass the flow on would only send it back.
            if (excess_[half.to] >= 0 && !finds_arc(half.to, watch)) {
                if (!relabel(half.to, watch)) potentials[half.to] = potentials[x] + half.cost - epsilon_;
                if (half.cost + potentials[x] - potentials[half.to] >= 0) continue;
            }
            const bool was_active = excess_[half.to] > 0;
            push(x, half, Index(std::min<Int64>(excess_[x], half.room)));
            if (!was_active && excess_[half.to] > 0) active.push(half.to);
        }
        return true;
    }

    // Moves the node's current arc on to one that it may push over.
    bool finds_arc(Index x, Watch& watch) {
        const Index from = current_[x], stop = first_[x + 1];
        const Int64 own = potentials[x];
        Index a = from;
        while (a < stop && !(halves_[a].room && halves_[a].cost + own < potentials[halves_[a].to])) ++a;
        watch.tick(a - from + 1);
        current_[x] = a;
        return a < stop;
    }

    bool relabel(Index x, Watch& watch) {
        Int64 highest = INT64_MIN;
        for (Index a = first_[x]; a < first_[x + 1]; ++a) {
            const Half& half = halves_[a];
            highest = std::max(highest, half.room ? potentials[half.to] - half.cost : INT64_MIN);
        }
        watch.tick(first_[x + 1] - first_[x]);
        if (highest == INT64_MIN) return false;
        potentials[x] = highest - epsilon_;
        current_[x] = first_[x];
        return true;
    }

    std::vector<Index> first_, current_;  // by node: where its halves start, and the first that may serve
    std::vector<Half> halves_;            // each arc in both directions
    std::vector<Index> backward_;         // by arc
    std::vector<Int64> excess_;
    Int64 epsilon_ = 0;
};

}  // namespace tkpm
