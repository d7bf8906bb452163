// A guess at the duals of nodes with many places, such as schools, from the demand for them.
//
// To the blossom algorithm all places of a full node tie, so each augmentation searches them all. Good
// duals leave few augmentations. They come from coordinate descent: each such node in turn takes the
// dual at which just enough applicants prefer it to their next best choice.
#pragma once

#include "base/graph.hpp"
#include "blossom/blossoms.hpp"

namespace tkpm {

template <class W>
struct Market {
    struct Application {
        Index applicant, hub;
        W twice;
    };

    std::vector<Application> applications;
    std::vector<W> outside;  // by applicant: the floor, or -infinity if it must be matched
    Capacities capacities;   // by hub, as are the duals
    std::vector<W> y;

    void clear(const W& floor, Watch& watch) {
        constexpr Index most_sweeps = 300, patience = 8;  // the last few augmentations are cheaper than sweeps
        std::vector<Index> applicants, hubs;
        for (const Application& a : applications)
            applicants.push_back(a.applicant), hubs.push_back(Index(outside.size()) + a.hub);
        const auto g =
            steps({Index(outside.size() + y.size()), Index(hubs.size()), applicants.data(), hubs.data()}, watch);
        std::vector<W> margins;
        Int64 record = INT64_MAX;
        for (Index sweep = 0, idle = 0; sweep < most_sweeps && idle < patience && record; ++sweep) {
            Int64 imbalance = 0;
            for (Index h = 0; h < Index(y.size()); ++h) {
                margins.clear();
                for (const auto [x, own] : g[Index(outside.size()) + h]) {
                    W other = outside[x];
                    for (const Step& step : g[x])
                        if (step.edge != own)
                            other = std::max(other, applications[step.edge].twice - y[applications[step.edge].hub]);
                    margins.push_back(applications[own].twice - other);
                    watch.tick(g[x].size());
                }
                imbalance += adjust(h, margins, floor);
            }
            for (const int side : {1, -1, 0}) shift_together(g, side, floor, margins, watch);
            idle = imbalance < record - record / 32 ? 0 : idle + 1;
            record = std::min(record, imbalance);
        }
    }

private:
    // Hubs compete for the same applicants, so one by one their duals only creep. This moves a group
    // until its joint demand is right: the full hubs (side 1), those held at their least (-1), or both (0).
    template <class Steps>
    void shift_together(const Steps& g, int side, const W& floor, std::vector<W>& margins, Watch& watch) {
        const auto is_member = [&](Index h) { return (side >= 0 && y[h] > floor) || (side <= 0 && y[h] < floor); };
        size_t wanted = 0, members = 0;
        W lowest = -infinity<W>, highest = infinity<W>;  // any further, and a hub would leave the group
        for (Index h = 0; h < Index(y.size()); ++h) {
            if (!is_member(h)) continue;
            wanted += size_t(y[h] > floor ? capacities.most[h] : capacities.least[h]), ++members;
            if (y[h] > floor) lowest = std::max(lowest, floor - y[h]);
            if (y[h] < floor) highest = std::min(highest, floor - y[h]);
        }
        if (members < 2 || !wanted || (!side && (lowest == -infinity<W> || highest == infinity<W>))) return;
        margins.clear();
        for (Index x = 0; x < Index(outside.size()); ++x) {
            W best[2] = {outside[x], -infinity<W>};  // outside the group, and in it
            for (const Step& step : g[x]) {
                const Application& a = applications[step.edge];
                W& gain = best[is_member(a.hub)];
                gain = std::max(gain, a.twice - y[a.hub]);
            }
            if (best[1] > -infinity<W>) margins.push_back(best[1] - best[0]);
            watch.tick(g[x].size());
        }
        const W shift = wanted > margins.size() ? lowest : std::clamp(between(margins, Index(wanted)), lowest, highest);
        for (Index h = 0; h < Index(y.size()) && magnitude(shift) < horizon<W> >> 3; ++h)
            if (is_member(h) && magnitude(y[h] + shift) < horizon<W> >> 2) y[h] += shift;
    }

    // A value that just so many margins exceed, ties aside.
    static W between(std::vector<W>& margins, Index count) {
        std::nth_element(margins.begin(), margins.begin() + count - 1, margins.end(), std::greater<>());
        const W last = margins[count - 1];
        const W next =
            count == Index(margins.size()) ? last : *std::max_element(margins.begin() + count, margins.end());
        return last > horizon<W> ? next : next + ((last - next) >> 1);
    }

    // An applicant prefers the hub while its dual is below the margin. Returns by how many it was off.
    Index adjust(Index h, std::vector<W>& margins, const W& floor) {
        const auto demand = [&](const W& dual) {
            return Index(std::count_if(margins.begin(), margins.end(), [&](const W& margin) { return margin > dual; }));
        };
        const Index before = demand(y[h]), free = demand(floor),
                    wanted = std::clamp(free, capacities.least[h], capacities.most[h]);
        if (wanted == free) {
            y[h] = floor;
        } else if (wanted > 0 && wanted <= Index(margins.size())) {
            const W dual = between(margins, wanted);
            if (magnitude(dual) < horizon<W> >> 2) y[h] = dual;
        }
        return std::abs(before - wanted);
    }
};

}  // namespace tkpm
