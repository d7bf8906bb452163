// Points in many dimensions, where a tree rules out nothing.
//
// A squared distance is |a|^2 + |b|^2 - 2 a.b, and a matrix product gives the last term for a whole tile
// of pairs at once. That loses digits, so it only screens, with a margin, and each pair that passes is
// then measured. The cosine distance is half the squared distance between the unit vectors.
#pragma once

#include <memory>
#include <mutex>

#include "gains/lines.hpp"
#include "gains/metric.hpp"

namespace tkpm {

// Some consecutive nodes with some others.
struct Tile {
    Index first_row, rows, first_column, columns;
};

// The unfinished distance of u and v lies within errors[u] + errors[v] of
// norms[u] + norms[v] - factor * (their product).
struct Products {
    std::vector<double> norms, errors;
    double factor;
    bool single;                                       // a product is a float, and else a double
    std::function<void(const Tile&, void*)> multiply;  // writes those of a tile, row by row
};

class Vectors : public Gains {
public:
    // As for Points, but the rows must outlive this. The metric must be a Euclidean one or the cosine.
    Vectors(const double* rows, Index n, Index split, Index dimensions, Metric metric, double sign, Products products);

    double gain(Index u, Index v) const override;
    Scan scanner() const override;

private:
    const double* row(Index x) const { return rows_ + size_t(x) * size_t(dimensions_); }
    template <class Float>
    class Scanning;

    // Those of the tile with this number. They are written to `scratch` unless they are kept.
    const void* products_of(size_t number, const Tile& tile, void* scratch) const;

    const double* rows_;
    Index dimensions_;
    Metric metric_;
    double sign_;
    Products products_;
    std::vector<double> lengths_;  // for the cosine

    // The products of the first tiles, which all solvers share.
    mutable std::mutex mutex_;
    mutable std::vector<std::unique_ptr<char[]>> kept_;
    mutable size_t kept_bytes_ = 0;
};

}  // namespace tkpm
