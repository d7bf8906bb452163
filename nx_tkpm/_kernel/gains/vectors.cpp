#include "gains/vectors.hpp"

namespace tkpm {
namespace {

// A tile is large enough for a matrix product to run at full speed, and stays in the cache.
constexpr Index tile_rows = 512, tile_columns = 2048;

struct Others {
    const double *norms, *errors;
    Index count;
};

// Writes the least distances that the products allow, or with `side` 1 in place of -1 the greatest.
template <class Float>
inline void bound_distances(const Float* products, const Others others, double own, double factor, double side,
                            bool root, double* __restrict distances) {
    for (Index j = 0; j < others.count; ++j) {
        const double sum = own + (others.norms[j] + side * others.errors[j]) - factor * double(products[j]);
        distances[j] = sum > 0 ? sum : 0;
    }
    if (root)
        for (Index j = 0; j < others.count; ++j) distances[j] = std::sqrt(distances[j]);
}

TKPM_VECTORISED void bound(const float* products, Others others, double own, double factor, double side, bool root,
                           double* distances) {
    bound_distances(products, others, own, factor, side, root, distances);
}

TKPM_VECTORISED void bound(const double* products, Others others, double own, double factor, double side, bool root,
                           double* distances) {
    bound_distances(products, others, own, factor, side, root, distances);
}

}  // namespace

Vectors::Vectors(const double* rows, Index count, Index first_side, Index dimensions, Metric metric, double sign,
                 Products products)
    : rows_(rows), dimensions_(dimensions), metric_(metric), sign_(sign), products_(std::move(products)) {
    n = count;
    split = first_side;
    is_cheap = false;
    // A scan costs far more than a solve, so long lists pay if they save a round.
    first_choices = later_choices = 10;
    for (Index x = 0; x < n && metric == Metric::cosine; ++x)
        lengths_.push_back(std::sqrt(dot(dimensions, row(x), row(x))));
}

double Vectors::gain(Index u, Index v) const {
    if (metric_ != Metric::cosine) return sign_ * distance(metric_, dimensions_, row(u), row(v));
    return sign_ * cosine_distance(dimensions_, row(u), row(v), lengths_[u] * lengths_[v]);
}

Scan Vectors::scanner() const {
    return [this](const Screen& screen, Choices& choices, Watch& watch) {
        if (products_.single)
            scan<float>(screen, choices, watch);
        else
            scan<double>(screen, choices, watch);
    };
}

template <class Float>
void Vectors::scan(const Screen& screen, Choices& choices, Watch& watch) const {
    LineScreen lines(screen, choices);
    const Index last_row = split == none ? n : split;
    std::vector<Float> products(size_t(std::min(n, tile_rows)) * size_t(std::min(n, tile_columns)));
    std::vector<double> best(tile_columns), worst(tile_columns);
    const auto scan_line = [&](Index u, Index first, Index count, const Float* own) {
        const Others others{&products_.norms[first], &products_.errors[first], count};
        const auto fill = [&](double side, std::vector<double>& distances) {
            bound(own, others, products_.norms[u] + side * products_.errors[u], products_.factor, side,
                  metric_ == Metric::euclidean, distances.data());
        };
        fill(sign_, best);
        if (!screen.is_one_line()) fill(-sign_, worst);
        lines.scan({u, first, count, best.data(), worst.data(), sign_}, [&](Index j) {
            watch.tick(dimensions_);
            return gain(u, first + j);
        });
        watch.tick(count);
    };
    for (Index row = 0; row < last_row; row += tile_rows) {
        for (Index column = std::max(row, split); column < n; column += tile_columns) {
            const Tile tile{row, std::min(tile_rows, last_row - row), column, std::min(tile_columns, n - column)};
            products_.multiply(tile, products.data());
            for (Index i = 0; i < tile.rows; ++i) {
                const Index first = std::max(row + i + 1, column), count = column + tile.columns - first;
                if (count > 0) scan_line(row + i, first, count, &products[size_t(i) * tile.columns + (first - column)]);
            }
        }
    }
}

}  // namespace tkpm
