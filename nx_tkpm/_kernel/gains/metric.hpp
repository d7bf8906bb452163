// Distances, each the very float that scipy's metric of that name gives.
#pragma once

#include <algorithm>
#include <cmath>

#include "base/platform.hpp"

namespace tkpm {

enum class Metric { euclidean, sqeuclidean, cityblock, chebyshev, cosine };

// But for the cosine, a distance is a sum over the gaps between the coordinates, which is then
// finished. Every step is monotone in floating point too, so the gaps to a box give true bounds.
template <class Gap>
inline double sum_of_gaps(Metric metric, Index dimensions, Gap gap) {
    double sum = 0;
    if (metric == Metric::cityblock) {
        for (Index k = 0; k < dimensions; ++k) sum += std::fabs(gap(k));
    } else if (metric == Metric::chebyshev) {
        for (Index k = 0; k < dimensions; ++k) sum = std::max(sum, std::fabs(gap(k)));
    } else {
        for (Index k = 0; k < dimensions; ++k) {
            const double x = gap(k);
            sum += x * x;
        }
    }
    return sum;
}

inline double finish(Metric metric, double sum) { return metric == Metric::euclidean ? std::sqrt(sum) : sum; }

inline double distance(Metric metric, Index dimensions, const double* a, const double* b) {
    return finish(metric, sum_of_gaps(metric, dimensions, [&](Index k) { return a[k] - b[k]; }));
}

// In the order in which scipy adds it up on x86-64: the even terms, the odd ones, and an unpaired last.
inline double dot(Index dimensions, const double* a, const double* b) {
    double even = 0, odd = 0;
    Index k = 0;
    for (; k + 1 < dimensions; k += 2) {
        even += a[k] * b[k];
        odd += a[k + 1] * b[k + 1];
    }
    return k < dimensions ? (even + odd) + a[k] * b[k] : even + odd;
}

// `norms` is the product of the two lengths.
inline double cosine_distance(Index dimensions, const double* a, const double* b, double norms) {
    return 1 - std::clamp(dot(dimensions, a, b) / norms, -1.0, 1.0);
}

}  // namespace tkpm
