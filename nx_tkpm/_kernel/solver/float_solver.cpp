#include "solver/float_solver.hpp"

#include <tuple>

#include "solver/room.hpp"

namespace tkpm {
namespace {

constexpr Index sprinkle_period = 4;  // rounds; as for a list of edges
// A guess at the duals comes from every fourth node, where that leaves enough of them, and where
// extending it to the others, pair by pair, takes a few seconds at most.
constexpr Index sample_stride = 4, least_sampled = 120, most_sampled = 40'000;
// A core's scale is made this much finer than it needs to be, room permitting, so that few later
// pairs or prices call for a new one.
constexpr int spare_bits = 24;
// Pairs per node that one solve may add before the core is pruned, and that then stay. Both are
// the fastest on tables of products and of squared distances.
constexpr Index crowded_degree = 12, kept_degree = 6;

}  // namespace

size_t PairSet::find(Word key) const {
    // The pairs of one node stay near each other, which saves most cache misses.
    size_t slot = size_t((key >> 32) * 16 + (key * 0x9E3779B97F4A7C15 >> 60)) * 0x1001 >> 12;
    for (size_t step = 1; slots_[slot &= slots_.size() - 1] && slots_[slot] != key; ++step)
        slot += step < 4 ? 1 : size_t(key * 0x9E3779B97F4A7C15 >> 32) | 1;
    return slot;
}

bool PairSet::insert(Index u, Index v) {
    if (2 * size_ >= slots_.size())
        for (Word old : std::exchange(slots_, std::vector<Word>(4 * slots_.size())))
            if (old) slots_[find(old)] = old;
    Word& slot = slots_[find(key(u, v))];
    return !slot && (slot = key(u, v), ++size_);
}

bool FloatSolver::solve(const Price& price, Watch& watch) {
    price_ = price;
    try {
        if (guess_.empty()) seed(watch);
        const size_t lasting = pairs_.size(), n = size_t(source_.n);
        double crowded = crowded_degree;  // it grows with each pruning, so that the rounds end
        for (Index round = 0;; ++round) {
            solve_core(watch);
            Screen screen;
            screen.exact = core_.get();
            screen.is_known = [&](Index u, Index v) { return known_.contains(u, v); };
            screen.mode = core_->layout().infeasible() ? Screen::escaping : Screen::violated;
            core_->fill(screen);
            for (Index x = 0; screen.mode == Screen::escaping && x < source_.n; ++x)
                if (core_->layout().label[x] == odd)
                    screen.y[x] = screen.base[x] = HUGE_VAL;
                else
                    screen.y[x] = std::clamp(screen.y[x], -DBL_MAX / 4, DBL_MAX / 4);
            Choices choices = choose(screen, round, watch);
            screen.mode == Screen::violated ? add_violated(screen, choices) : add(choices);
            if (pairs_.size() == handed_over_) return screen.mode == Screen::violated;
            const bool unsettled = screen.mode == Screen::violated && pairs_.size() - handed_over_ > n;
            if (unsettled &&
                double(handed_over_ - lasting) > crowded * double(std::max(n, 2 * core_->matched().size())))
                prune(screen, lasting), crowded *= 1.125;
            if (screen.mode == Screen::escaping && round % sprinkle_period == sprinkle_period - 1) sprinkle();
        }
    } catch (...) {
        core_.reset();  // it may have been stopped halfway through a change
        throw;
    }
}

FloatCore& FloatSolver::solved() const {
    if (!core_) throw std::invalid_argument("there is no solve to report on");
    return *core_;
}

Choices FloatSolver::choose(const Screen& screen, Index round, Watch& watch) {
    std::vector<Index> degree;
    if (core_ && *std::max_element(capacities_.most.begin(), capacities_.most.end()) > 1) {
        degree.resize(source_.n);
        for (Index place : core_->matched()) ++degree[pairs_[place].u], ++degree[pairs_[place].v];
    }
    Choices choices(
        shortlist_lengths(capacities_, degree, (core_ ? source_.later_choices : source_.first_choices) + round / 2),
        screen.mode == Screen::violated ? 0 : DBL_MAX);
    // Beside a side that must be matched, one that need not be has little to say at first.
    const auto needs = [&](Index first, Index stop) {
        return *std::max_element(&capacities_.least[first], &capacities_.least[stop - 1] + 1) > 0;
    };
    const Index split = source_.split;
    const bool lopsided = screen.mode == Screen::any && split != none && needs(0, split) != needs(split, source_.n);
    for (Index x = 0; x < source_.n; ++x) {
        const bool silent =
            screen.mode == Screen::escaping ? core_->layout().label[x] != even : lopsided && !capacities_.least[x];
        if (silent || !capacities_.most[x]) choices.threshold[x] = -HUGE_VAL;
    }
    source_.scan(screen, choices, watch), ++scans;
    return choices;
}

// Starts the core with each node's best pairs. If the nodes crowd on a few favourites, they choose
// again, by their slack under the duals of a sample.
void FloatSolver::seed(Watch& watch) {
    Screen screen;
    screen.y = screen.base = std::vector<double>(source_.n);
    Choices choices = choose(screen, 0, watch);
    const bool crowded = choices.crowded([](Index, Index other) { return other; });
    const bool guessed = crowded && guess_from_sample(watch);
    const bool has_hubs = *std::max_element(capacities_.most.begin(), capacities_.most.end()) > 1;
    if (guessed) screen.y = screen.base = guess_, choices = choose(screen, 0, watch);
    add(choices);
    if (!guessed) {
        guess_.assign(source_.n, -HUGE_VAL);
        for (const Pair& pair : pairs_)
            for (Index x : {pair.u, pair.v}) guess_[x] = std::max(guess_[x], pair.gain / 2);
    }
    // Unless the less popular hubs get applicants too, the core has no solution, which is slow to prove.
    for (int i = crowded && has_hubs ? 2 : guessed; i > 0; --i) sprinkle();
    source_.for_backbone([&](Index u, Index v) { add(u, v); });
}

bool FloatSolver::guess_from_sample(Watch& watch) {
    const Index n = source_.n, split = source_.split;
    if ((split == none ? n : 2 * std::min(split, n - split)) < least_sampled || n > most_sampled) return false;
    std::vector<Index> nodes;
    Capacities own;
    for (auto [first, stop] : {std::pair(0, std::max(split, 0)), std::pair(std::max(split, 0), n)})
        for (Index x = first; x + sample_stride <= stop; x += sample_stride)
            nodes.push_back(x + dice_.below(sample_stride));
    if (split == none && nodes.size() % 2) nodes.pop_back();
    for (Index x : nodes) own.least.push_back(capacities_.least[x]), own.most.push_back(capacities_.most[x]);
    const Sample sample(source_, nodes);
    FloatSolver solver(sample, std::move(own));
    if (!solver.solve(price_, watch)) return false;

    // Each node gets the least dual that its pairs with the sample allow.
    const std::vector<double> y = solver.solved().potentials();
    std::vector<double> in_sample(n, HUGE_VAL);
    for (size_t i = 0; i < nodes.size(); ++i) in_sample[nodes[i]] = capacities_.most[nodes[i]] ? y[i] : HUGE_VAL;
    guess_.assign(n, -HUGE_VAL);
    for (Index u = 0; u < (split == none ? n : split); ++u) {
        const auto consider = [&](Index v) {
            const double gain = source_.gain(u, v);
            guess_[u] = std::max(guess_[u], gain - in_sample[v]), guess_[v] = std::max(guess_[v], gain - in_sample[u]);
        };
        const Index first = std::max(u + 1, split);
        if (in_sample[u] < HUGE_VAL)
            for (Index v = first; v < n; ++v) consider(v);
        else
            std::for_each(std::lower_bound(nodes.begin(), nodes.end(), first), nodes.end(), consider);
        watch.tick(n);
    }
    const double floor = std::ldexp(to_double(price_.digits.as<Limbs<40>>(), price_.shift), -1);
    for (Index x = 0; x < n; ++x) {
        if (!capacities_.least[x]) guess_[x] = std::max(guess_[x], floor);
        if (!(std::fabs(guess_[x]) < DBL_MAX / 4)) guess_[x] = 0;
    }
    return true;
}

void FloatSolver::add(Index u, Index v, double largest) {
    const double gain = source_.gain(u, v);
    if (std::isnan(gain) || gain == HUGE_VAL) throw std::invalid_argument("the table has changed since it was checked");
    if (!(std::fabs(gain) < largest) || !capacities_.most[u] || !capacities_.most[v] || !known_.insert(u, v)) return;
    pairs_.push_back({std::min(u, v), std::max(u, v), gain}), span_.include(gain);
}

void FloatSolver::add(Choices& choices) {
    for (Index x = 0; x < source_.n; ++x) choices.for_sorted(x, [&](Index other) { add(x, other); });
}

// A blossom with too large a z, such as an odd cluster's, makes all its nodes want a way out. A few of
// those pairs mend it as well as all would, and keep the core small.
void FloatSolver::add_violated(const Screen& screen, const Choices& choices) {
    const Layout& layout = core_->layout();
    const auto& parents = layout.nesting.parents();
    const auto z = [&](Index b) { return b == none ? 0 : screen.z[b + 1] - screen.z[parents[b] + 1]; };
    std::vector<Index> widest(parents.size());  // by blossom: that of the largest z among it and those around it
    for (Index b = 0; b < Index(parents.size()); ++b)
        widest[b] = parents[b] != none && z(widest[parents[b]]) > z(b) ? widest[parents[b]] : b;
    const auto culprit = [&](Index x, Index other, double slack) {
        const Index b = layout.inside[x] == none ? none : widest[layout.inside[x]];
        return b != none && 2 * z(b) > -slack && layout.nesting.common(b, layout.inside[other]) != b ? source_.n + b
                                                                                                     : x;
    };
    std::vector<std::tuple<Index, Index, double, std::uint32_t, Index, Index>> blamed;
    for (Index x = 0; x < source_.n; ++x) {
        for (const auto& entry : choices[x]) {
            const Index a = culprit(x, entry.item, entry.key), b = culprit(entry.item, x, entry.key);
            blamed.emplace_back(std::min(a, b), std::max(a, b), entry.key, entry.lot, x, entry.item);
        }
    }
    std::sort(blamed.begin(), blamed.end());
    for (size_t i = 0, first = 0; i < blamed.size(); ++i) {
        const auto [a, b, key, lot, u, v] = blamed[i];
        if (a != std::get<0>(blamed[first]) || b != std::get<1>(blamed[first])) first = i;
        if (i - first < size_t(usual_choices)) add(u, v);
    }
}

// Where the duals creep, as under products, each round leaves pairs behind that are of no further use.
// Of those from the place `first` on, only the matched, the violated and each node's tightest stay.
void FloatSolver::prune(const Screen& screen, size_t first) {
    Choices tightest(shortlist_lengths(capacities_, {}, kept_degree), DBL_MAX);
    for (size_t place = first; place < handed_over_; ++place) {
        const auto [u, v, gain] = pairs_[place];
        const double slack = screen.y[u] + screen.y[v] + screen.z[core_->layout().common(u, v) + 1] - gain;
        tightest.offer(u, slack, Index(place)), tightest.offer(v, slack, Index(place));
    }
    std::vector<bool> kept(pairs_.size(), true);
    std::fill(kept.begin() + first, kept.begin() + handed_over_, false);
    for (Index place : core_->matched()) kept[place] = true;
    for (Index x = 0; x < source_.n; ++x)
        for (const auto& entry : tightest[x]) kept[entry.item] = true;
    guess_ = core_->potentials(), core_.reset(), known_ = PairSet();
    size_t size = 0;
    for (size_t place = 0; place < kept.size(); ++place)
        if (kept[place]) pairs_[size++] = pairs_[place], known_.insert(pairs_[place].u, pairs_[place].v);
    pairs_.resize(size);
}

// Random pairs keep the duals from going far wrong on the graph as a whole. Huge penalties are left
// out, since they would only widen the integers.
void FloatSolver::sprinkle() {
    const Index n = source_.n, split = source_.split;
    const double largest = std::ldexp(1, std::max(span_.top, -1000) + spare_bits);
    for (Index u = 0; u < n; ++u) {
        const Index v = split == none ? dice_.below(n)
                        : u < split   ? split + dice_.below(n - split)
                                      : dice_.below(split);
        if (u != v) add(u, v, largest);
    }
}

void FloatSolver::solve_core(Watch& watch) {
    Exponents span = span_;
    if (const int bits = price_.digits.bits(); bits || price_.digits.limbs()[0])
        span.bottom = std::min(span.bottom, -price_.shift), span.top = std::max(span.top, bits + 1 - price_.shift);
    if (span.bottom == Exponents::unset) span.bottom = span.top = 0;
    const bool outgrown = span.shift() > shift_ || span.top + shift_ + headroom >= bits_;
    const bool small_change = handed_over_ < pairs_.size() && pairs_.size() <= handed_over_ + few_edges;
    if (core_ && (outgrown || (core_->prefers_fresh_start() && !small_change)))
        guess_ = core_->potentials(), core_.reset();
    for (int least_bits = 0;; least_bits = bits_, core_.reset()) {
        if (!core_) {
            bits_ = width_for(std::max(span.bits() + headroom, least_bits));
            shift_ = span.shift() + (least_bits ? 0 : std::min(spare_bits, (bits_ - 1 - span.bits() - headroom) / 2));
            // A guess only has to be of the right size.
            const double largest = std::min(std::ldexp(1, span.top), DBL_MAX / 2);
            for (double& y : guess_) y = std::clamp(y, -largest, largest);
            core_ = with_width(bits_ - 1, [&](auto tag) {
                return make_float_core<typename decltype(tag)::Type>(capacities_, guess_, price_, shift_,
                                                                     pairs_.size());
            });
            handed_over_ = 0;
        }
        try {
            for (; handed_over_ < pairs_.size(); ++handed_over_) core_->add(pairs_[handed_over_]);
            return core_->solve(price_, watch);
        } catch (const Outgrown&) {
            continue;
        }
    }
}

}  // namespace tkpm
