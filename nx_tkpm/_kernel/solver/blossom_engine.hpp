// The blossom algorithm as an engine.
#pragma once

#include "solver/engine.hpp"
#include "solver/expansion.hpp"

namespace tkpm {

template <class W>
class BlossomEngine : public Engine {
public:
    BlossomEngine(const Capacities& capacities, const Integers& y, const Scalar& price, size_t edges)
        : expansion_(capacities, y.stored_as<W>().template values<W>(), price.as<W>(), edges) {}

    void add(const Edges& core, Index first, const Integers& weights, const IsBanned& is_banned,
             Watch& watch) override {
        const Integers stored = weights.stored_as<W>();
        const W* weight = stored.values<W>().data();
        for (Index place = first; place < core.m; ++place, ++weight) {
            expansion_.add_edge(core.u[place], core.v[place], *weight + *weight, is_banned && is_banned(place));
            watch.tick();
        }
    }

    void reweigh(const Integers& weights, Watch& watch) override {
        const Integers stored = weights.stored_as<W>();
        const W* weight = stored.values<W>().data();
        expansion_.reweigh([&](Index place) { return weight[place] + weight[place]; }, watch);
    }

    void set_banned(Index place, bool banned) override { expansion_.set_banned(place, banned); }
    void set_capacity(Index x, Index least, Index most) override { expansion_.set_capacity(x, least, most); }

    void solve(const Scalar& price, bool covered, Watch& watch) override {
        expansion_.set_floor(price.as<W>());
        expansion_.solve(watch, covered);
    }

    bool infeasible() const override { return expansion_.infeasible(); }
    Int64 parkings() const override { return expansion_.parkings(); }

    std::vector<Index> matched() override {
        std::vector<Index> places;
        places.reserve(expansion_.nodes() / 2);
        expansion_.for_matched([&](Index place) { places.push_back(place); });
        return places;
    }

    Certificate certificate() const override {
        Duals<W> d = expansion_.duals();
        return {std::move(static_cast<Layout&>(d)), Integers(std::move(d.y)), Integers(std::move(d.enclosing))};
    }

    InnerCosts inner_costs() const override {
        const Index n = expansion_.nodes();
        // Without hubs, the duals of the nodes are the matcher's own.
        const Duals<W> d = expansion_.has_hubs() ? expansion_.duals() : Duals<W>();
        std::vector<Index> places;
        std::vector<W> use, leave, fill(n), spare(n);
        expansion_.for_gadgets(d, [&](Index place, const W& to_use, const W& to_leave) {
            places.push_back(place);
            use.push_back(to_use);
            leave.push_back(to_leave);
        });
        for (Index x = 0; x < n; ++x) {
            if (!expansion_.has_optional_place(x)) continue;
            const W y = expansion_.optional_dual(x);
            spare[x] = y - expansion_.floor();
            if (expansion_.has_hubs() && expansion_.is_undivided(x, d)) fill[x] = y - d.y[x];
        }
        return {{Integers(std::move(use)), Integers(std::move(leave)), Integers(std::move(fill)),
                 Integers(std::move(spare))},
                std::move(places)};
    }

private:
    Expansion<W> expansion_;
};

template <class W>
std::unique_ptr<Engine> make_blossom_engine(const Capacities& capacities, const Integers& y, const Scalar& price,
                                            size_t edges) {
    return std::make_unique<BlossomEngine<W>>(capacities, y, price, edges);
}

}  // namespace tkpm
