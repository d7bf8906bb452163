// The entry to the matching kernel for a table or for points.
//
// It solves exactly on a sparse core of pairs, lets the source price all others, and adds the violated
// ones until there are none. The scale and the width of the integers follow the core alone.
#pragma once

#include <memory>

#include "sources/source.hpp"

namespace tkpm {

// digits / 2**shift
struct Price {
    Scalar digits;
    int shift = 0;
};

class FloatCore : public ExactDuals {
public:
    virtual void add(const Pair& pair) = 0;  // its gain must fit
    virtual void solve(const Price& price, Watch& watch) = 0;
    virtual bool prefers_fresh_start() const = 0;
    virtual std::vector<Index> matched() = 0;  // the pairs by the order in which they were added
    // Sets the duals of the screen, which is valid until the next solve.
    virtual void fill(Screen& screen) const = 0;
    virtual std::vector<double> potentials() const = 0;
};

// Gains are multiplied by 2**shift. `y` is a guess at each node's dual.
template <class W>
std::unique_ptr<FloatCore> make_float_core(const Capacities& capacities, const std::vector<double>& y,
                                           const Price& price, int shift, size_t pairs);

// The pairs of the core, for a test in O(1).
class PairSet {
public:
    bool contains(Index u, Index v) const { return slots_[find(key(u, v))]; }
    bool insert(Index u, Index v);  // false if it was there

private:
    static Word key(Index u, Index v) { return Word(std::min(u, v)) << 32 | Word(std::max(u, v)); }
    size_t find(Word key) const;

    std::vector<Word> slots_ = std::vector<Word>(64);  // open addressing; 0 is no pair
    size_t size_ = 0;
};

class FloatSolver {
public:
    // The capacities are by the source's own numbers. The source must outlive the solver.
    FloatSolver(const Source& source, Capacities capacities) : source_(source), capacities_(std::move(capacities)) {}

    // Maximises the gain less `price` for each pair; false if the capacities cannot be met.
    bool solve(const Price& price, Watch& watch);

    const std::vector<Pair>& pairs() const { return pairs_; }  // of the core; a solve keeps those before it
    FloatCore& solved() const;
    Int64 scans = 0;

private:
    void seed(Watch& watch);
    Choices choose(const Screen& screen, Index round, Watch& watch);
    bool guess_from_sample(Watch& watch);
    void add(Index u, Index v, double largest = HUGE_VAL);
    void add(Choices& choices);
    void add_violated(const Screen& screen, const Choices& choices);
    void prune(const Screen& screen, size_t first);
    void sprinkle();
    void solve_core(Watch& watch);

    const Source& source_;
    const Capacities capacities_;
    Price price_;

    std::vector<Pair> pairs_;
    PairSet known_;
    Exponents span_;  // of their gains

    std::unique_ptr<FloatCore> core_;
    size_t handed_over_ = 0;     // the core has the pairs before this
    int shift_ = 0, bits_ = 0;   // of its scale, and of its integers
    std::vector<double> guess_;  // at the duals, for the next core
    Dice dice_;
};

}  // namespace tkpm
