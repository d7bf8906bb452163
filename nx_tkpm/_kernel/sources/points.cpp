#include "sources/points.hpp"

#include <numeric>

#include "base/parallel.hpp"

namespace tkpm {
namespace {

// Small leaves rule out the most in the plane. In more dimensions, scanning long ones is cheaper.
constexpr Index few_dimensions = 3, small_leaf = 16, large_leaf = 128;
constexpr Index leaves_per_task = 8, least_shared = 2000;  // points; fewer do not repay a thread
// Bounds on what the points of a leaf share of the search in one cell. Identical points rule nothing out.
constexpr int shared_splits = 40;
constexpr size_t listed_parts = 3;

// Every step is monotone in floating point too, so a box's distance is a true bound.
template <class Step>
inline auto with_step(Points::Metric metric, Step use) {
    if (metric == Points::cityblock) return use([](double sum, double gap) { return sum + std::fabs(gap); });
    if (metric == Points::chebyshev) return use([](double sum, double gap) { return std::max(sum, std::fabs(gap)); });
    return use([](double sum, double gap) { return sum + gap * gap; });
}

double finish(Points::Metric metric, double sum) { return metric == Points::euclidean ? std::sqrt(sum) : sum; }

struct Leaf {
    const double *coordinates, *y;  // of its first point
    size_t axis_stride;
    Index count, dimensions;
};

// Writes the unfinished distances from the point, and returns whether any is within `reach` less y.
TKPM_VECTORISED bool measure(const Leaf leaf, const double* point, Points::Metric metric, double reach,
                             double* __restrict sums) {
    const Index count = leaf.count;
    for (Index j = 0; j < count; ++j) sums[j] = 0;
    for (Index k = 0; k < leaf.dimensions; ++k) {
        const double *axis = leaf.coordinates + size_t(k) * leaf.axis_stride, own = point[k];
        if (metric == Points::cityblock) {
            for (Index j = 0; j < count; ++j) sums[j] += std::fabs(own - axis[j]);
        } else if (metric == Points::chebyshev) {
            for (Index j = 0; j < count; ++j) sums[j] = std::max(sums[j], std::fabs(own - axis[j]));
        } else {
            for (Index j = 0; j < count; ++j) sums[j] += (own - axis[j]) * (own - axis[j]);
        }
    }
    Int64 any = 0;
    if (metric == Points::euclidean) {
        for (Index j = 0; j < count; ++j)
            any |=
                Int64(!(sums[j] > (reach - leaf.y[j]) * std::fabs(reach - leaf.y[j]) * (1 + Screen::margin) + DBL_MIN));
    } else {
        for (Index j = 0; j < count; ++j) any |= Int64(!(sums[j] > reach - leaf.y[j]));
    }
    return any;
}

}  // namespace

Points::Points(const double* rows, Index count, Index first_side, Index dimensions, Metric metric, int threads,
               Watch& watch)
    : dimensions_(dimensions),
      leaf_size_(dimensions <= few_dimensions ? small_leaf : large_leaf),
      metric_(metric),
      threads_(count < least_shared ? 1 : threads),
      names_(count),
      coordinates_(size_t(count) * size_t(dimensions)) {
    n = count, split = first_side;
    // Neighbours mostly choose each other, so five would give too thin a core. The violated pairs of
    // a point mostly have one cause, so three are enough.
    first_choices = 9, later_choices = 3;
    std::iota(names_.begin(), names_.end(), 0);
    build(rows, 0, split == none ? n : split, watch);
    if (split != none) second_root_ = Index(cells_.size()), build(rows, split, n, watch);
    for (Index x = 0; x < n; ++x)
        for (Index k = 0; k < dimensions; ++k)
            coordinates_[size_t(k) * n + x] = rows[size_t(names_[x]) * dimensions + k];
}

// Halves the points along the longest side of their box.
void Points::build(const double* rows, Index first, Index stop, Watch& watch) {
    const size_t cell = cells_.size(), d = size_t(dimensions_);
    cells_.push_back({first, stop, none});
    boxes_.insert(boxes_.end(), d, HUGE_VAL), boxes_.insert(boxes_.end(), d, -HUGE_VAL);
    double *low = boxes_.data() + 2 * d * cell, *high = low + d;
    for (Index x = first; x < stop; ++x)
        for (size_t k = 0; k < d; ++k)
            low[k] = std::min(low[k], rows[names_[x] * d + k]), high[k] = std::max(high[k], rows[names_[x] * d + k]);
    watch.tick(Int64(stop - first) * dimensions_);
    size_t longest = 0;
    for (size_t k = 1; k < d; ++k) longest = high[k] - low[k] > high[longest] - low[longest] ? k : longest;
    const auto before = [&](Index a, Index b) {
        return std::pair(rows[a * d + longest], a) < std::pair(rows[b * d + longest], b);
    };
    if (stop - first <= leaf_size_) return std::sort(names_.begin() + first, names_.begin() + stop, before);
    const Index middle = first + (stop - first) / 2;
    std::nth_element(names_.begin() + first, names_.begin() + middle, names_.begin() + stop, before);
    build(rows, first, middle, watch);
    cells_[cell].second_child = Index(cells_.size());
    build(rows, middle, stop, watch);
}

double Points::gain(Index u, Index v) const {
    return -finish(metric_, with_step(metric_, [&](auto step) {
                       double sum = 0;
                       for (Index k = 0; k < dimensions_; ++k) sum = step(sum, axis(k)[u] - axis(k)[v]);
                       return sum;
                   }));
}

// Neighbours in the order of the trees are mostly near each other, and they hold a largest matching.
void Points::for_backbone(const std::function<void(Index, Index)>& visit) const {
    if (split == none) {
        for (Index x = 1; x < n; ++x) visit(x - 1, x);
        return;
    }
    const Int64 rows = split, columns = n - split, longer = std::max(rows, columns);
    for (Int64 i = 0; i < longer && rows && columns; ++i)
        visit(Index(i * rows / longer), Index(split + i * columns / longer));
}

// The search for the pairs of one node after another.
class Points::Query {
public:
    // What the points of a cell have in common.
    struct Summary {
        double y;      // their least dual; infinite if none of them is of use
        Index lowest;  // the point that has it
        Index inside;  // the smallest blossom around all
    };

    Query(const Points& points, const Screen& screen, const std::vector<Summary>& summaries,
          const std::vector<double>& y, Choices& choices)
        : p_(points), screen_(screen), summaries_(summaries), y_(y), choices_(choices), point_(points.dimensions_) {}

    // The points of a leaf share the way down to it, and most cells beside that way are too far for all.
    void run(Index leaf) {
        const Cell& own = p_.cells_[leaf];
        near_.clear();
        Index cell = own.first < p_.split ? p_.second_root_ : 0;
        while (p_.split == none && cell != leaf) {
            const Index first = cell + 1, second = p_.cells_[cell].second_child, other = leaf < second ? second : first;
            int budget = p_.dimensions_ <= few_dimensions ? shared_splits : 0;
            screen_.mode == Screen::violated ? gather(leaf, other, budget) : near_.push_back(other);
            cell = first + second - other;
        }
        near_.push_back(cell);
        for (u_ = own.first; u_ < own.stop; ++u_) {
            if (choices_.threshold[u_] == -HUGE_VAL) continue;
            for (Index k = 0; k < p_.dimensions_; ++k) point_[k] = p_.axis(k)[u_];
            for (auto start = near_.rbegin(); start != near_.rend(); ++start) visit(*start, bound_of(*start));
        }
    }

private:
    struct Bound {
        double slack, distance, z;
        Index blossom, lowest;
    };

    // Between a cell and the box with these corners.
    double distance_to(Index cell, const double* lowest, const double* highest) const {
        const double *low = p_.box(cell), *high = low + p_.dimensions_;
        return finish(p_.metric_, with_step(p_.metric_, [&](auto step) {
                          double sum = 0;
                          for (Index k = 0; k < p_.dimensions_; ++k)
                              sum = step(sum, std::max({low[k] - highest[k], lowest[k] - high[k], 0.0}));
                          return sum;
                      }));
    }

    bool is_within_reach(Index leaf, Index cell) const {
        const Summary &own = summaries_[leaf], &other = summaries_[cell];
        const double distance = distance_to(cell, p_.box(leaf), p_.box(leaf) + p_.dimensions_),
                     y = std::max(own.y, other.y);
        const double z = screen_.z[screen_.exact->layout().nesting.common(own.inside, other.inside) + 1];
        return !(own.y + y + z + distance > doubt(own.y, y, z, distance));
    }

    // Lists the parts of the cell that are within reach of the leaf. Whatever is ruled out here is
    // ruled out for all its points at once.
    void gather(Index leaf, Index cell, int& budget) {
        if (!is_within_reach(leaf, cell)) return;
        const Index second = p_.cells_[cell].second_child;
        if (second == none || --budget < 0) return near_.push_back(cell);
        const size_t before = near_.size();
        gather(leaf, cell + 1, budget), gather(leaf, second, budget);
        // A point's own descent is faster than a long list, since it skips whole cells.
        if (near_.size() > before + listed_parts) near_.resize(before), near_.push_back(cell);
    }

    static double doubt(double a, double b, double z, double distance) {
        return Screen::margin * (std::fabs(a) + std::fabs(b) + std::fabs(z) + distance) + DBL_MIN;
    }

    Bound bound_of(Index cell) const {
        const double distance = distance_to(cell, point_.data(), point_.data());
        Index blossom = none, lowest = summaries_[cell].lowest;
        double y = summaries_[cell].y;
        if (screen_.mode == Screen::violated) {
            const Layout& layout = screen_.exact->layout();
            blossom = layout.nesting.common(layout.inside[u_], summaries_[cell].inside);
            // Of the two ends of a violated pair, the one with the lower dual has to find it.
            if (y < screen_.y[u_]) y = screen_.y[u_], lowest = u_;
        }
        const double z = screen_.mode == Screen::violated ? screen_.z[blossom + 1] : 0;
        return {screen_.y[u_] + y + z + distance, distance, z, blossom, lowest};
    }

    // Ties with a full list are ruled out too, or else identical points would all be compared.
    bool is_hopeless(const Bound& bound) const {
        const double threshold = choices_.threshold[u_];
        if (screen_.mode != Screen::violated || threshold < 0) return bound.slack >= threshold;
        if (std::fabs(bound.slack) > doubt(screen_.y[u_], screen_.y[bound.lowest], bound.z, bound.distance))
            return bound.slack > 0;
        return screen_.exact->slack(u_, bound.lowest, bound.blossom, -bound.distance) >= 0;
    }

    void visit(Index cell, const Bound& bound) {
        if (is_hopeless(bound)) return;
        const Cell& c = p_.cells_[cell];
        if (c.second_child == none) return scan_leaf(c, bound);
        const Index children[2] = {cell + 1, c.second_child};
        const Bound bounds[2] = {bound_of(children[0]), bound_of(children[1])};
        // On a tie, each point goes its own way, so that not all choose the same partners.
        const bool second =
            bounds[0].slack == bounds[1].slack ? scramble(u_, cell) & 1 : bounds[1].slack < bounds[0].slack;
        visit(children[second], bounds[second]), visit(children[!second], bounds[!second]);
    }

    void scan_leaf(const Cell& c, const Bound& bound) {
        double sums[large_leaf];
        const double own =
            screen_.y[u_] - Screen::margin * (std::fabs(screen_.y[u_]) + std::fabs(bound.z)) - DBL_MIN + bound.z;
        const Leaf leaf{p_.axis(0) + c.first, y_.data() + c.first, size_t(p_.n), c.stop - c.first, p_.dimensions_};
        if (!measure(leaf, point_.data(), p_.metric_, choices_.threshold[u_] - own, sums)) return;
        const bool pricing = screen_.mode == Screen::violated;
        const Layout* layout = pricing ? &screen_.exact->layout() : nullptr;
        for (Index v = c.first; v < c.stop; ++v) {
            const double reach = choices_.threshold[u_] - own - y_[v], sum = sums[v - c.first];
            if (v == u_ ||
                sum > (p_.metric_ == euclidean ? reach * std::fabs(reach) * (1 + Screen::margin) + DBL_MIN : reach))
                continue;
            const double distance = finish(p_.metric_, sum), slack = screen_.y[u_] + screen_.y[v] + distance;
            if (pricing) {  // the pair's own blossom mostly settles it, and exact integers are dear
                const double z = screen_.z[layout->common(u_, v) + 1];
                if (slack + z > doubt(screen_.y[u_], screen_.y[v], z, distance)) continue;
            }
            choices_.offer(u_, screen_.key(u_, v, -distance, pricing ? -DBL_MAX : slack), v);
        }
    }

    const Points& p_;
    const Screen& screen_;
    const std::vector<Summary>& summaries_;
    const std::vector<double>& y_;  // the duals, less a margin for rounding
    Choices& choices_;
    Index u_ = none;
    std::vector<double> point_;
    std::vector<Index> near_;  // the cells that the points of the leaf start from, the nearest last
};

// Each node fills its own list, so the threads do not meet.
void Points::scan(const Screen& screen, Choices& choices, Watch& watch) const {
    std::vector<double> y = screen.y;
    for (double& dual : y) dual -= std::isfinite(dual) ? Screen::margin * std::fabs(dual) : 0;
    const bool exact = screen.mode == Screen::violated;
    const auto merge = [&](Query::Summary a, const Query::Summary& b) {
        if (b.y < a.y || (b.y == a.y && exact && screen.exact->is_lower(b.lowest, a.lowest)))
            a.y = b.y, a.lowest = b.lowest;
        if (exact) a.inside = screen.exact->layout().nesting.common(a.inside, b.inside);
        return a;
    };
    const auto of_point = [&](Index x) {
        return Query::Summary{screen.y[x], x, exact ? screen.exact->layout().inside[x] : none};
    };
    std::vector<Query::Summary> summaries(cells_.size());
    for (Index cell = Index(cells_.size()) - 1; cell >= 0; --cell) {
        const Cell& c = cells_[cell];
        if (c.second_child != none) summaries[cell] = merge(summaries[cell + 1], summaries[c.second_child]);
        for (Index x = c.first; c.second_child == none && x < c.stop; ++x)
            summaries[cell] = x == c.first ? of_point(x) : merge(summaries[cell], of_point(x));
    }
    const Int64 steps = Int64(leaves_per_task) * leaf_size_ * leaf_size_ * dimensions_;
    in_parallel(Index(cells_.size()), 2 * leaves_per_task, steps, threads_, watch, [&](int, Index first, Index stop) {
        Query query(*this, screen, summaries, y, choices);
        for (Index cell = first; cell < stop; ++cell)
            if (cells_[cell].second_child == none) query.run(cell);
    });
}

}  // namespace tkpm
