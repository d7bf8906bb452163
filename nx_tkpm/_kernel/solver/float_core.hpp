// The exact core of a source of floats, in one width and on one scale.
#pragma once

#include "solver/expansion.hpp"
#include "solver/float_solver.hpp"

namespace tkpm {

template <class W>
class FloatCoreOf : public FloatCore {
public:
    FloatCoreOf(const Capacities& capacities, const std::vector<double>& y, const Price& price, int shift, size_t pairs)
        : shift_(shift), core_(capacities, scaled(y), floor(price), pairs) {}

    void add(const Pair& pair) override { core_.add_edge(pair.u, pair.v, twice(pair.gain)); }

    void solve(const Price& price, Watch& watch) override {
        core_.set_floor(floor(price));
        core_.solve(watch);
        d_ = core_.duals();
    }

    std::vector<Index> matched() override {
        std::vector<Index> places;
        core_.for_matched([&](Index place) { places.push_back(place); });
        return places;
    }

    bool prefers_fresh_start() const override { return core_.prefers_fresh_start(); }
    const Layout& layout() const override { return d_; }
    bool is_lower(Index u, Index v) const override { return d_.y[u] < d_.y[v]; }

    // A gain too fine for the scale is rounded up, which keeps the sign of the slack.
    double slack(Index u, Index v, Index blossom, double gain) const override {
        const W sum = d_.y[u] + d_.y[v] + d_.z_within(blossom);
        if (gain != 0 && Dyadic(gain).top() + shift_ + 1 > width<W> - 3) return -gain;
        const W exact = sum - twice(gain);
        return exact < 0 ? std::clamp(rounded(exact), -DBL_MAX, -DBL_TRUE_MIN) : 0;
    }

    void fill(Screen& screen) const override {
        const Index n = Index(d_.y.size());
        const auto& parents = d_.nesting.parents();
        // The z that all nodes share is moved into their duals while it is exact, since it may be huge.
        Index around = d_.inside[0];
        std::vector<Index> size(parents.size());
        for (Index blossom : d_.inside) around = d_.nesting.common(around, blossom), blossom == none || ++size[blossom];
        const W shared = d_.z_within(around);
        screen.y.resize(n), screen.z.assign(1, 0);
        for (Index x = 0; x < n; ++x) screen.y[x] = rounded(d_.y[x] + (shared >> 1));
        for (const W& z : d_.enclosing) screen.z.push_back(rounded(z - shared));

        // The chain of blossoms that hold most of the nodes ends at `deepest`.
        Index deepest = none;
        for (Index b = Index(parents.size()) - 1; b >= 0; --b) {
            if (deepest == none && 2 * size[b] > n) deepest = b;
            if (parents[b] != none) size[parents[b]] += size[b];
        }
        screen.base.resize(n), screen.depth.resize(deepest == around ? 0 : n);
        for (Index x = 0; x < n; ++x) {
            const W z = d_.z_within(d_.nesting.common(d_.inside[x], deepest));
            const double base = std::min(rounded(d_.y[x] + (z >> 1)), DBL_MAX / 4),
                         depth = rounded((d_.z_within(deepest) - z) >> 1);
            screen.base[x] = base - Screen::margin * (std::fabs(base) + depth) - DBL_MIN;
            if (deepest != around) screen.depth[x] = depth;
        }
    }

    std::vector<double> potentials() const override {
        std::vector<double> y(d_.y.size());
        for (Index x = 0; x < Index(y.size()); ++x)
            y[x] = magnitude(d_.y[x]) > horizon<W> ? 0 : rounded(d_.potential(x));
        return y;
    }

private:
    W twice(double gain) const { return Dyadic(gain).scaled<W>(shift_ + 1); }
    double rounded(const W& x) const { return to_double(x, shift_ + 1); }

    W floor(const Price& price) const {
        const W digits = price.digits.as<W>();
        return digits == 0 ? digits : digits * power_of_two<W>(shift_ - price.shift);
    }

    std::vector<W> scaled(const std::vector<double>& y) const {
        std::vector<W> duals(y.size());
        for (size_t x = 0; x < y.size(); ++x) duals[x] = twice(y[x]);
        return duals;
    }

    const int shift_;
    Expansion<W> core_;
    Duals<W> d_;
};

template <class W>
std::unique_ptr<FloatCore> make_float_core(const Capacities& capacities, const std::vector<double>& y,
                                           const Price& price, int shift, size_t pairs) {
    return std::make_unique<FloatCoreOf<W>>(capacities, y, price, shift, pairs);
}

}  // namespace tkpm
