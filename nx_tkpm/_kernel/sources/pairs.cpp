#include "sources/pairs.hpp"

#include <mutex>
#include <numeric>
#include <tuple>

#include "base/sides.hpp"
#include "gains/sample.hpp"
#include "integers/horizon.hpp"

namespace tkpm {
namespace {

// A guess at the duals comes from every fourth node, where that leaves enough of them, and where
// extending it to the others, pair by pair, takes a few seconds at most.
constexpr Index sample_stride = 4, least_sampled = 120;
constexpr double most_sampled = 8e8;  // pairs
// Of each node after a guess: all of them if that was for large hosts, and else more if there are hubs.
constexpr Index hosted_choices = 3, spare_choices = 10;
constexpr Index leaf_choices = 3;   // more at first, with leaves; 2 to 5 are within a tenth of each other
constexpr Index large_places = 16;  // a share of fewer would be too coarse
// Hosts that keep this many places in a thinner sample get one, up to this stride.
constexpr Int64 ample_places = 500, widest_stride = 16;
// A quiet side with the first of these times the nodes of the other has one choice each. With the second, so
// little of it is in demand that a guess gains nothing.
constexpr Int64 many = 4, vast = 32;
// A random pair whose gain has this many bits more than any of the core is a penalty.
constexpr int penalty_bits = 24;
constexpr Int64 steps_per_dear_gain = 100;  // it passes over the coordinates of two long vectors

// Where no place is to spare, one side of a sample may well need more than the other has. It then needs less.
void fit_needs(Capacities& capacities, Index split) {
    std::vector<Index>& least = capacities.least;
    Int64 excess[2] = {};  // by side
    for (Index x = 0; x < Index(least.size()); ++x) {
        excess[x < split] += least[x];
        excess[x >= split] -= capacities.most[x];
    }
    for (Index x = 0; x < Index(least.size()); ++x) {
        const Index cut = Index(std::clamp<Int64>(excess[x < split], 0, least[x]));
        least[x] -= cut;
        excess[x < split] -= cut;
    }
}

}  // namespace

PairSource::PairSource(const Gains& gains, Capacities capacities, std::vector<Grouping> groupings, size_t most_pairs,
                       std::optional<Gadgets> gadgets)
    : gains_(gains),
      capacities_(std::move(capacities)),
      gadgets_(gadgets ? std::move(*gadgets) : Gadgets{capacities_, {}, {}, {}, {}}),
      groupings_(std::move(groupings)),
      most_pairs_(most_pairs),
      scan_(gains.scanner()) {
    gadgets_.owner.assign(gadgets_.capacities.most.size(), none);
    for (Index x = 0; x < gains.n; ++x) {
        gadgets_.owner[x] = x;
        for (const Gadgets::Kind& kind : gadgets_.kinds)
            if (kind.leaf[x] != none) gadgets_.owner[kind.leaf[x]] = x;
    }
    for (size_t i = 0; i < gadgets_.links(); ++i) core_.add(gadgets_.link_u[i], gadgets_.link_v[i], 0);
}

// Of their weights.
int PairSource::bits_of(const PairList& pairs) const {
    return tariff_.bits(std::max(pairs.span.top + gains_.shift, 0));
}

std::vector<bool> PairSource::lighter_side(Watch& watch) const {
    if (gains_.split == none) return {};
    PairList spanning;
    const Index nodes = core().n;
    for (Index x = 1; x < nodes; ++x)
        if (const Index owner = gadgets_.owner[x]; owner != none)
            spanning.add(x, owner < gains_.split ? gains_.split : 0, 0);
    for (size_t i = 0; i < gadgets_.links(); ++i) spanning.add(core_.u[i], core_.v[i], 0);
    return tkpm::lighter_side(spanning.edges(nodes), gadgets_.capacities.most, watch);
}

Extent PairSource::extent() const {
    const bool has_zeros = tariff_.is_plain() && core_.span.bits();
    return {has_zeros ? gains_.shift + core_.span.bottom : 0, bits_of(core_)};
}

Integers PairSource::weights_of(const PairList& pairs, size_t first, int coarseness) const {
    return with_width(std::max(bits_of(pairs) - coarseness, 0) + headroom, [&](auto tag) {
        using W = typename decltype(tag)::Type;
        const ExactTariff<W> exact(groupings_, tariff_, gains_.shift - coarseness);
        const Integers own = tariff_.own.stored_as<W>(), of_links = tariff_.of_links.stored_as<W>();
        const W* by_node = own.size() ? own.values<W>().data() : nullptr;
        return tabulate<W>(pairs.size() - first, [&](size_t i) {
            if (first + i < gadgets_.links()) return of_links.values<W>()[first + i];
            const Index u = gadgets_.owner[pairs.u[first + i]], v = gadgets_.owner[pairs.v[first + i]];
            const double gain = pairs.gains[first + i];
            const size_t piece = piece_of(tariff_.pieces, gain);
            if (piece == tariff_.pieces.size()) throw std::invalid_argument("the tariff forbids a pair of the core");
            const W weight = (exact.twice(u, v, piece, gain) >> 1) - exact.surcharge(u, v);
            return by_node ? weight + by_node[u] + by_node[v] : weight;
        });
    });
}

// A side that has little to say at first: one that need not be matched beside one that must, or else one
// with far more places, most of which will stay empty.
PairSource::Side PairSource::quiet_side() const {
    if (gains_.split == none) return {};
    const Side first = first_side(), second = second_side();
    const bool first_must = first.sum(capacities_.least) > 0, second_must = second.sum(capacities_.least) > 0;
    if (first_must && second_must) return {};
    if (first_must) return second;
    if (second_must) return first;
    const Int64 first_places = first.sum(capacities_.most), second_places = second.sum(capacities_.most);
    if (first_places > 2 * second_places) return first;
    if (second_places > 2 * first_places) return second;
    return {};
}

// Whether a quiet side has over so many times the nodes of the other.
bool PairSource::is_multitude(Int64 times) const {
    const Index quiet = quiet_side().size();
    return quiet > times * (gains_.n - quiet);
}

// A side whose nodes are few and have many places each.
PairSource::Side PairSource::large_hosts() const {
    if (gains_.split == none) return {};
    const Side smaller = 2 * gains_.split > gains_.n ? second_side() : first_side();
    const Int64 usable_places = std::min<Int64>(smaller.sum(capacities_.most), gains_.n - smaller.size());
    return usable_places >= Int64(large_places) * smaller.size() ? smaller : Side();
}

// Large hosts whose guests must all be placed. The guests' choices give them pairs enough, and long shortlists
// of their own would be slow to keep.
PairSource::Side PairSource::sought_hosts() const {
    const Side hosts = large_hosts(), guests = hosts.holds(0) ? second_side() : first_side();
    return guests.sum(capacities_.least) == guests.sum(capacities_.most) ? hosts : Side();
}

// Of each node, for a new core.
Index PairSource::first_choices() const {
    Index count = gains_.first_choices;
    // Of the best pairs of a node with leaves, only some are of the kinds that it needs.
    if (!gadgets_.kinds.empty()) count += leaf_choices;
    // Beside a multitude, a few more cost little, and save the rounds in which hubs or teams lack partners.
    if (is_multitude(many) && gadgets_.capacities.has_hubs() && large_hosts().empty()) {
        const Index quiet = quiet_side().size();
        count += quiet / (gains_.n - quiet);
    }
    return count;
}

Choices PairSource::choose(Screen& screen, Index per_node, const std::vector<Index>& degree, Watch& watch, Side brief) {
    const Side quiet = quiet_side();
    const auto is_quiet = [&](Index x) { return quiet.holds(x) && !capacities_.least[x]; };
    std::vector<Index> lengths = shortlist_lengths(capacities_, degree, per_node);
    if (screen.mode != Screen::any && is_multitude(many)) {
        for (Index x = 0; x < gains_.n; ++x)
            if (is_quiet(x)) lengths[x] = 1;
    }
    for (Index x = brief.first; x < brief.stop; ++x) lengths[x] = std::min(lengths[x], large_places);
    Choices lists(lengths, screen.threshold);
    for (Index x = 0; x < gains_.n; ++x) {
        const bool silent = screen.mode == Screen::escaping ? screen.exact->layout().label[x] != even
                                                            : screen.mode == Screen::any && is_quiet(x);
        if (silent || !capacities_.most[x]) lists.threshold[x] = -HUGE_VAL;
        if (!capacities_.most[x]) screen.y[x] = screen.base[x] = HUGE_VAL;
    }
    screen.is_known = [this](Index u, Index v) { return known_.contains(u, v); };
    scan_(screen, lists, watch);
    ++scans;
    return lists;
}

// Starts the core with each node's best pairs. If the nodes crowd on a few favourites, they choose
// again, by their slack under the duals of a sample.
Guess PairSource::seed(const Guess& hint, const Scalar& price, Watch& watch) {
    keep(std::vector<bool>(core_.size()));
    const Integers hinted = shifted(hint.y, hint.coarseness);
    Screening screening(gains_, groupings_, tariff_, std::max(price.bits(), hinted.bits()));
    screening.take_hint(hinted);
    Screen& screen = screening.screen;
    // A sample knows no leaves.
    const bool may_guess = !hinted.size() && tariff_.slope_bits() && gadgets_.kinds.empty() && !is_multitude(vast);
    const bool has_large_hosts = !large_hosts().empty();
    const Index per_node = first_choices();
    std::vector<double> y;
    std::optional<Choices> choices;
    if (!may_guess || !has_large_hosts) choices = choose(screen, per_node, {}, watch);
    if (may_guess && (has_large_hosts || choices->crowded([](Index, Index other) { return other; })))
        y = guess_from_sample(screening, price, watch);
    if (!y.empty()) {
        screen.y = screen.base = y;
        // A guess for large hosts is close. One for small hubs is rough, and a thin core would mislead.
        if (has_large_hosts)
            choices = choose(screen, hosted_choices, {}, watch, sought_hosts());
        else
            choices = choose(screen, per_node + (capacities_.has_hubs() ? spare_choices : 0), {}, watch);
    }
    if (!choices) choices = choose(screen, per_node, {}, watch);
    add(screen, *choices, watch);
    // Where scans are dear, so is a core that falls apart. Each large host has edges enough.
    if ((!y.empty() && !has_large_hosts) || !gains_.is_cheap) sprinkle(screen);
    if (gains_.is_ordered) add_backbone(screen);
    if (y.empty() || core().n > gains_.n) return hint;
    return exact_guess(y, screening.shift);
}

// On the scale of the core, whose weights also bound it.
Guess PairSource::exact_guess(const std::vector<double>& y, int shift) const {
    const auto [zeros, bits] = extent();
    const double largest = std::ldexp(1, bits - shift);
    return with_width(bits - zeros + headroom, [&, zeros = zeros](auto tag) {
        using W = typename decltype(tag)::Type;
        const auto dual = [&](size_t x) {
            return Dyadic(std::clamp(y[x], -largest, largest)).scaled<W>(shift - zeros + 1);
        };
        return Guess{tabulate<W>(y.size(), dual), zeros};
    });
}

// Empty if there is no guess.
std::vector<double> PairSource::guess_from_sample(const Screening& screening, const Scalar& price, Watch& watch) {
    if (!is_worth_sampling()) return {};
    const std::vector<Index> nodes = draw_sample();
    const std::vector<double> in_sample = solve_sample(nodes, screening.shift, price, watch);
    if (in_sample.empty()) return {};
    std::vector<double> y = covering_duals(screening.screen, nodes, in_sample, watch);
    const double floor = to_double(price, screening.shift + 1);
    for (Index x = 0; x < gains_.n; ++x) {
        if (capacities_.most[x] > 1 && in_sample[x] < HUGE_VAL) y[x] = in_sample[x];
        if (!capacities_.least[x]) y[x] = std::max(y[x], floor);
        if (!std::isfinite(y[x])) y[x] = 0;
    }
    return y;
}

bool PairSource::is_worth_sampling() const {
    const Index n = gains_.n, split = gains_.split;
    const Index balanced = split == none || !large_hosts().empty() ? n : 2 * std::min(split, n - split);
    const double pairs = split == none ? 0.5 * n * n : 1.0 * split * (n - split);
    return balanced >= least_sampled && pairs <= most_sampled && gains_.is_cheap && !tariff_.own.bits() &&
           tariff_.rates.empty();
}

// A sample has one in so many nodes. Large hosts are all in it, each with one in so many of its places.
Index PairSource::thinning() const {
    const Int64 hosts = large_hosts().size();
    if (!hosts) return sample_stride;
    return Index(std::clamp<Int64>((gains_.n - hosts) / hosts / ample_places, sample_stride, widest_stride));
}

// In ascending order.
std::vector<Index> PairSource::draw_sample() {
    std::vector<Index> nodes;
    for (const Side side : {first_side(), second_side()}) {
        const Index stride = large_hosts().holds(side.first) ? 1 : thinning();
        for (Index x = side.first; x + stride <= side.stop; x += stride) nodes.push_back(x + dice_.below(stride));
    }
    if (gains_.split == none && nodes.size() % 2) nodes.pop_back();
    return nodes;
}

// The duals of the sample, and infinity at the other nodes. Empty if it has no solution.
std::vector<double> PairSource::solve_sample(const std::vector<Index>& nodes, int shift, const Scalar& price,
                                             Watch& watch) const {
    const auto sampled = [&](const std::vector<Index>& by_node) {
        std::vector<Index> values;
        for (Index x : nodes) values.push_back(by_node[x]);
        return values;
    };
    Capacities capacities{sampled(capacities_.least), sampled(capacities_.most)};
    const Side hosts = large_hosts();
    const Index part = thinning();
    for (size_t i = 0; i < nodes.size(); ++i) {
        if (!hosts.holds(nodes[i])) continue;
        capacities.least[i] /= part;
        capacities.most[i] = Index((Int64(capacities.most[i]) + part - 1) / part);
    }
    std::vector<Grouping> groupings;
    for (const Grouping& grouping : groupings_)
        groupings.push_back({grouping.rule, sampled(grouping.label), grouping.labels});
    const Sample sample(gains_, nodes);
    if (sample.split != none) fit_needs(capacities, sample.split);
    PairSource source(sample, capacities, std::move(groupings), most_pairs_);
    source.set_tariff({tariff_.pieces, {}, tariff_.bonuses});
    Solver solver(source, capacities);
    solver.solve(price, watch);
    const Guess found = solver.potentials();
    if (!found.y.size()) return {};

    std::vector<double> y(gains_.n, HUGE_VAL);
    found.y.visit([&](auto& duals) {
        for (size_t i = 0; i < nodes.size(); ++i)
            if (capacities.most[i]) y[nodes[i]] = to_double(duals[i], shift - found.coarseness + 1);
    });
    return y;
}

// For each node, the least dual that its pairs with the sample allow.
std::vector<double> PairSource::covering_duals(const Screen& screen, const std::vector<Index>& nodes,
                                               const std::vector<double>& in_sample, Watch& watch) const {
    const Index n = gains_.n, split = gains_.split;
    std::vector<double> y(n, -HUGE_VAL);
    const bool is_plain = screen.is_one_line() && screen.terms.empty();
    for (Index u = 0; u < (split == none ? n : split); ++u) {
        const auto consider = [&](Index v) {
            const double gain = gains_.gain(u, v);
            const double weight =
                is_plain ? screen.pieces[0].slope * gain + screen.pieces[0].intercept : screen.weight(u, v, gain);
            y[u] = std::max(y[u], weight - in_sample[v]);
            y[v] = std::max(y[v], weight - in_sample[u]);
        };
        const Index first = std::max(u + 1, split);
        if (in_sample[u] < HUGE_VAL)
            for (Index v = first; v < n; ++v) consider(v);
        else
            std::for_each(std::lower_bound(nodes.begin(), nodes.end(), first), nodes.end(), consider);
        watch.tick(n - first);
    }
    return y;
}

void PairSource::extend(Engine& engine, const Scale& scale, const Scalar& price, Index round, Watch& watch) {
    Certificate duals = engine.certificate();
    Screening screening(gains_, groupings_, tariff_, price.bits());
    screening.take_duals(std::move(duals), gadgets_, scale);
    Screen& screen = screening.screen;
    Choices choices = choose(screen, gains_.later_choices + round / 2, hub_degrees(capacities_, core(), engine), watch);
    if (is_multitude(vast)) thin_out(choices, round);
    if (screen.mode == Screen::violated) return add_violated(screen, choices, watch);
    const size_t before = core_.size();
    add(screen, choices, watch);
    if (core_.size() > before && round % sprinkle_period == sprinkle_period - 1) sprinkle(screen);
}

// Of the quiet side's choices, only the best stay: a few for each place of the other, and more in each round.
void PairSource::thin_out(Choices& choices, Index round) const {
    const Side quiet = quiet_side();
    std::vector<std::pair<double, Index>> best;
    Int64 places = 0;
    for (Index x = 0; x < gains_.n; ++x) {
        if (!quiet.holds(x))
            places += capacities_.most[x];
        else if (choices[x].size())
            best.emplace_back(choices[x][0].key, x);
    }
    const auto stop = best.begin() + std::min(Int64(best.size()), (places + 1) * usual_choices * (round + 1));
    std::nth_element(best.begin(), stop, best.end());
    std::for_each(stop, best.end(), [&](const auto& worse) { choices.clear(worse.second); });
}

void PairSource::keep(const std::vector<bool>& kept) {
    const PairList old = std::exchange(core_, {});
    known_ = PairSet();
    for (size_t place = 0; place < old.size(); ++place) {
        const bool is_link = place < gadgets_.links();
        if (!kept[place] && !is_link) continue;
        core_.add(old.u[place], old.v[place], old.gains[place]);
        if (!is_link) known_.insert(gadgets_.owner[old.u[place]], gadgets_.owner[old.v[place]]);
    }
}

PairList PairSource::favourites(Watch& watch) {
    Tariff allowed{tariff_.pieces, {}, std::vector<Integers>(groupings_.size())};
    Screening screening(gains_, groupings_, allowed, 0);
    Screen& screen = screening.screen;
    for (Screen::Piece& piece : screen.pieces) piece = {piece.gains, 1, 0};  // a key is then exact
    Choices choices(std::vector<Index>(gains_.n, usual_choices), screen.threshold);
    scan_(screen, choices, watch);
    ++scans;
    PairList found;
    PairSet seen;
    for (Index x = 0; x < gains_.n; ++x)
        for (const auto& entry : choices[x])
            if (seen.insert(x, entry.item)) found.add(x, entry.item, -entry.key);
    return found;
}

std::optional<PairList> PairSource::within(Certificate duals, const Scalar& allowance, size_t most, Index per_node,
                                           Watch& watch) {
    struct TooMany {};
    // Taking more than half the allowance from each dual makes those pairs violated.
    const Scalar discount = with_width(allowance.bits() + 2, [&](auto tag) {
        using W = typename decltype(tag)::Type;
        return Scalar::of((allowance.as<W>() >> 1) + W(1));
    });
    // A node without places has a dual out of all reach, and no pair.
    duals.y = duals.y.visit([&](auto& y) {
        using W = Element<decltype(y)>;
        return tabulate<W>(y.size(), [&](size_t x) { return gadgets_.capacities.most[x] ? y[x] : W(); });
    });
    const int bits = std::max({bits_of(core_), discount.bits(), duals.y.bits(), duals.enclosing.bits()});
    Screening screening(gains_, groupings_, tariff_, bits);
    screening.take_duals(std::move(duals), gadgets_, {0, width_for(bits + headroom)}, discount);

    std::vector<std::pair<Index, Index>> found;
    std::mutex mutex;
    if (!per_node) {
        screening.screen.collect = [&](Index u, Index v) {
            const std::lock_guard lock(mutex);
            found.emplace_back(std::min(u, v), std::max(u, v));
            if (found.size() / 2 > most) throw TooMany();  // each may come twice
        };
    }
    try {
        const Choices lists = choose(screening.screen, std::max(per_node, 1), {}, watch);
        for (Index x = 0; x < gains_.n; ++x)
            for (const auto& entry : lists[x]) found.emplace_back(std::min(x, entry.item), std::max(x, entry.item));
    } catch (const TooMany&) {
        return std::nullopt;
    }
    sort_watched(found, watch);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    if (found.size() > most) return std::nullopt;
    PairList pairs = core_;
    for (const auto& [u, v] : found) {
        pairs.add(gadgets_.end(u, v), gadgets_.end(v, u), gains_.gain(u, v));
        watch.tick(gains_.is_cheap ? 1 : steps_per_dear_gain);
    }
    return pairs;
}

void PairSource::add(const Screen& screen, Index u, Index v, double largest) {
    if (u == v || !capacities_.most[u] || !capacities_.most[v] || known_.contains(u, v)) return;
    const double gain = gains_.gain(u, v);
    if (gain == -HUGE_VAL) return;
    if (!(std::fabs(gain) <= gains_.largest) || (gain != 0 && Dyadic(gain).exponent + gains_.shift < 0))
        throw std::invalid_argument("the table has changed since it was checked");
    if (std::fabs(gain) >= largest || screen.weight(u, v, gain) == -HUGE_VAL) return;
    if (core_.size() >= most_pairs_) throw std::length_error("the core has outgrown its memory");
    known_.insert(u, v);
    core_.add(gadgets_.end(u, v), gadgets_.end(v, u), gain);
}

void PairSource::add(const Screen& screen, Choices& choices, Watch& watch) {
    size_t offered = 0;
    for (Index x = 0; x < gains_.n; ++x) offered += size_t(choices[x].size());
    known_.reserve(std::min(gains_.split == none ? offered / 2 : offered, most_pairs_));
    for (Index x = 0; x < gains_.n; ++x) {
        choices.for_sorted(x, [&](Index other) { add(screen, x, other); });
        watch.tick(choices[x].size());
    }
}

// A blossom with too large a z, such as an odd cluster's, makes all its nodes want a way out. A few of
// those pairs mend it as well as all would, and keep the core small.
void PairSource::add_violated(const Screen& screen, const Choices& choices, Watch& watch) {
    const Layout& layout = screen.exact->layout();
    const auto& parents = layout.nesting.parents();
    const auto z = [&](Index b) { return b == none ? 0 : screen.z[b + 1] - screen.z[parents[b] + 1]; };
    std::vector<Index> widest(parents.size());  // by blossom: that of the largest z among it and those around it
    for (Index b = 0; b < Index(parents.size()); ++b)
        widest[b] = parents[b] != none && z(widest[parents[b]]) > z(b) ? widest[parents[b]] : b;
    // The node itself, or with a number beyond the nodes, a blossom that the pair leaves.
    const auto culprit = [&](Index x, Index other, double slack) {
        const Index b = layout.inside[x] == none ? none : widest[layout.inside[x]];
        return b != none && 2 * z(b) > -slack && layout.nesting.common(b, layout.inside[other]) != b ? gains_.n + b : x;
    };
    // The two culprits of a pair, its key and lot, and its ends.
    std::vector<std::tuple<Index, Index, double, std::uint32_t, Index, Index>> blamed;
    for (Index x = 0; x < gains_.n; ++x) {
        for (const auto& entry : choices[x]) {
            const Index a = culprit(x, entry.item, entry.key), b = culprit(entry.item, x, entry.key);
            blamed.emplace_back(std::min(a, b), std::max(a, b), entry.key, entry.lot, x, entry.item);
        }
    }
    sort_watched(blamed, watch);
    for (size_t i = 0, first = 0; i < blamed.size(); ++i) {
        const auto [a, b, key, lot, u, v] = blamed[i];
        if (a != std::get<0>(blamed[first]) || b != std::get<1>(blamed[first])) first = i;
        if (i - first < size_t(usual_choices)) add(screen, u, v);
        watch.tick();
    }
}

// Neighbours in the order of the nodes are mostly near each other, and they hold a largest matching of
// each set of nodes that must stay together.
void PairSource::add_backbone(const Screen& screen) {
    std::vector<Index> order(gains_.n);
    std::iota(order.begin(), order.end(), 0);
    const auto is_together = [](const Grouping& grouping) { return grouping.rule == Grouping::together; };
    const auto strata = std::find_if(groupings_.begin(), groupings_.end(), is_together);
    const auto before = [&](Index a, Index b) {
        return strata != groupings_.end() && strata->label[a] < strata->label[b];
    };
    if (strata != groupings_.end()) std::stable_sort(order.begin(), order.end(), before);
    for (auto first = order.begin(), stop = first; first != order.end(); first = stop) {
        stop = std::upper_bound(first, order.end(), *first, before);
        if (gains_.split == none) {
            for (auto x = first + 1; x < stop; ++x) add(screen, x[-1], x[0]);
            continue;
        }
        const auto second = std::lower_bound(first, stop, gains_.split);
        const Int64 rows = second - first, columns = stop - second, longer = std::max(rows, columns);
        for (Int64 i = 0; i < longer && rows && columns; ++i)
            add(screen, first[i * rows / longer], second[i * columns / longer]);
    }
}

// Huge penalties are left out, since they would only widen the integers.
void PairSource::sprinkle(const Screen& screen) {
    constexpr int least_top = -1000;  // so that a gain of zero passes even if the core has no other
    const double largest = std::ldexp(1, std::max(core_.span.top, least_top) + penalty_bits);
    const Side first = first_side(), second = second_side(), silent = is_multitude(vast) ? quiet_side() : Side();
    for (Index u = 0; u < gains_.n; ++u) {
        if (silent.holds(u)) continue;
        const Side partners = first.empty() || first.holds(u) ? second : first;
        add(screen, u, partners.first + dice_.below(partners.size()), largest);
    }
}

}  // namespace tkpm
