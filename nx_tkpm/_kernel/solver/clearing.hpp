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
            idle = imbalance < record - record / 32 ? 0 : idle + 1;
            record = std::min(record, imbalance);
        }
    }

private:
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
            std::nth_element(margins.begin(), margins.begin() + wanted - 1, margins.end(), std::greater<>());
            const W last = margins[wanted - 1];
            const W next =
                wanted == Index(margins.size()) ? last : *std::max_element(margins.begin() + wanted, margins.end());
            const W dual = last > horizon<W> ? next : next + ((last - next) >> 1);
            if (magnitude(dual) < horizon<W> >> 2) y[h] = dual;
        }
        return std::abs(before - wanted);
    }
};

}  // namespace tkpm
