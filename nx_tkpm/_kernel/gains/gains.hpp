// The gains of all pairs of some nodes, which are never listed.
//
// A gain is the caller's weight, negated when minimising, and -infinity if the pair is forbidden.
#pragma once

#include "gains/screen.hpp"

namespace tkpm {

// Offers each node its pairs. If any pair is wanted, at least one is offered. It may keep what it has
// prepared for the next scan, so each solver has its own.
using Scan = std::function<void(const Screen&, Choices&, Watch&)>;

class Gains {
public:
    virtual ~Gains() = default;

    Index n = 0;
    Index split = none;  // if there are two sides, the first node of the second
    int shift = 0;       // each finite gain times 2**shift is an integer,
    double largest = 0;  // and none has a greater magnitude than this

    Index first_choices = usual_choices, later_choices = usual_choices;  // of each node, in a scan
    bool is_ordered = false;  // nodes with near numbers mostly make good pairs
    bool is_cheap = true;     // one `gain` takes about as long as a scan takes for a few pairs

    virtual double gain(Index u, Index v) const = 0;
    virtual Scan scanner() const = 0;
    // The caller's number for a node.
    virtual Index name(Index x) const { return x; }
};

}  // namespace tkpm
