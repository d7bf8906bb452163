// Edmonds' primal-dual blossom algorithm, as a simulation in time.
//
// An alternating tree grows from every exposed node at once. As time runs, the duals of even
// nodes fall and those of odd nodes rise, and a calendar says when the next edge turns tight or
// the next blossom's dual runs out. An augmentation dissolves only the two trees that it joins.
// Between two augmentations each edge causes O(1) events, unless nested blossoms are expanded.
//
// Invariant: for each edge whose slack is falling, the calendar holds an event no later than the
// edge turns tight, or one of its ends is dirty. Events may be early or obsolete; each is checked
// when it is due. So a node is scanned only when its edges start to fall faster.
#pragma once

#include <stdexcept>

#include "queues.hpp"
#include "start.hpp"

namespace tkpm {

template <class W> class Forest {
public:
    Forest(const Network<W>& g, Floor<W> floor, Start<W> start, Watch& watch)
        : g_(g), floor_(floor), watch_(watch), b_(start.y), place_(g.nodes()), ring_(g.nodes()) {
        b_.match = std::move(start.match);
    }

    // The first phase solves the fractional problem, in which an odd cycle may be matched by
    // halves. It needs no blossoms, and leaves one exposed node per such cycle to the second.
    Solution solve() {
        for (bool fractional : {true, false}) {
            fractional_ = fractional;
            for (room_ = g_.nodes() / 2 + 1;;) {
                const Index planted = plant();
                run();
                if (!parked_) break;
                if (4 * Narrow(parked_ + standing_) > 3 * Narrow(planted)) room_ *= 4;
            }
        }
        Solution s = b_.solution(now());
        for (Index x = 0; standing_ && x < g_.nodes(); ++x)
            s.label.push_back(b_.label(x)), s.part.push_back(b_.head(x));
        return s;
    }

private:
    using Child = typename Blossoms<W>::Child;

    // Events of two even nodes carry the number of the arc; the others one of these.
    enum Kind : Index { visit = -1, expiry = -2, floor_reached = -3 };

    struct Event {
        W time;
        Index node, arc;
    };

    struct Place {
        Link up;              // by head, if odd: towards the root
        Index tree = none;    // by head, if labelled
        Index caller = none;  // by node: the even neighbour that set `due`,
        Index edge = none;    // and the edge from it
        W twice = 0;
        bool marked = false;
    };

    struct Tree {
        Index members = none;       // a list in members_; it may hold former heads, and repeats
        Index scanned = 0;
        W floor_time = infinity<W>;  // the first time that one of its even nodes is at the floor
    };

    struct Member {
        Index head, next;
    };

    W now() const { return calendar_.now(); }

    // Starts a tree at each exposed blossom above the floor, and returns their number.
    Index plant() {
        for (Index t = 0; t < Index(trees_.size()); ++t) dissolve(t);
        trees_.clear(), dirty_.clear();
        forget_events();
        std::vector<Index> roots;
        size_t uneven = 0;
        for (Index x = 0; x < g_.nodes(); ++x) {
            b_.node[x].dirty = false;
            if (!wants_match(x) || (fractional_ && ring_[x].to != none)) continue;
            roots.push_back(x);
            uneven += size_t(b_.origin(x) & 1);
        }
        // Roots of one parity make every slack between even nodes even, so times stay integers.
        const W parity = 2 * uneven > roots.size();
        trees_.resize(roots.size());
        standing_ = Index(roots.size()), parked_ = 0;
        for (Index t = 0; t < standing_; ++t) {
            if ((b_.origin(roots[t]) & 1) != parity) b_.raise(roots[t], now());
            attach(b_.head(roots[t]), even, t);
        }
        return standing_;
    }

    // Whether the unlabelled node x is exposed and may not stay so.
    bool wants_match(Index x) const {
        const Link& match = b_.match[b_.head(x)];
        return match.to == none && match.from == x && !(floor_ && b_.origin(x) == *floor_);
    }

    // Under tied weights, tight edges may span much of the graph. Trees that reach that region
    // one at a time would each search all of it. So a tree that outgrows its share is parked:
    // it is dissolved, and its root waits. Planted together, the parked trees soon meet.
    bool park_if_overgrown(Index x, Index tree) {
        const Narrow size = ++trees_[tree].scanned;
        if (size < 128 || size * (standing_ + parked_) < room_ || standing_ + parked_ < 4) return false;
        dissolve(tree), soil(x);
        --standing_, ++parked_;
        return true;
    }

    // Shrinking and expanding wait until nothing else is due: an augmentation often spares them.
    void run() {
        const auto live = [&](const Event& e) { return e.arc != visit || b_.node[e.node].due == e.time; };
        while (standing_) {
            watch_.tick();
            if (!dirty_.empty()) scan(dirty_.pop());
            else if (calendar_.any_due()) handle(calendar_.pop(), false);
            else if (!postponed_.empty()) handle(postponed_.pop(), true);
            else if (!calendar_.advance(live)) return;
            else if (now() > horizon<W>) throw std::overflow_error("the duals outgrew their integers");
            if (calendar_.size() > 4 * (g_.arcs() + g_.nodes())) renew_events();
        }
    }

    void forget_events() {
        calendar_.clear(), postponed_.clear();
        for (auto& node : b_.node) node.due = infinity<W>;
    }

    // Drops obsolete events, which keeps the memory linear.
    void renew_events() {
        forget_events();
        for (Tree& tree : trees_) tree.floor_time = infinity<W>;
        for (Index x = 0; x < g_.nodes(); ++x) {
            if (b_.label(x) == even) soil(x);
            if (b_.head(x) == x && b_.label(x) == odd) await_expiry(x);
        }
    }

    void soil(Index x) {
        if (!b_.node[x].dirty) b_.node[x].dirty = true, dirty_.push(x);
    }

    void soil_all(Index h) {
        b_.for_nodes(h, [&](Index x) { soil(x), watch_.tick(); });
    }

    void await_expiry(Index h) {
        if (b_.is_blossom(h)) calendar_.push({b_.expiry(h), h, expiry});
    }

    void attach(Index h, Label label, Index tree) {
        b_.relabel(h, label, now());
        place_[h].tree = tree;
        Index slot = spare_member_;
        if (slot == none) slot = Index(members_.size()), members_.emplace_back();
        else spare_member_ = members_[slot].next;
        members_[slot] = {h, trees_[tree].members};
        trees_[tree].members = slot;
        if (label == even) soil_all(h);
        else await_expiry(h);
    }

    void release(Index h) {
        if (b_.node[h].label == odd) soil_all(h);
        b_.relabel(h, unlabelled, now());
    }

    void dissolve(Index tree) {
        for (Index& slot = trees_[tree].members; slot != none;) {
            const auto [h, next] = members_[slot];
            if (b_.head(h) == h && place_[h].tree == tree) release(h);
            members_[slot].next = spare_member_;
            spare_member_ = slot;
            slot = next;
        }
    }

    // Scanning

    void scan(Index x) {
        b_.node[x].dirty = false;
        const Label label = b_.label(x);
        if (label == even) scan_even(x);
        else if (label == unlabelled) scan_unlabelled(x);
        watch_.tick(g_[x].size());
    }

    void offer(Index x, W time, Index caller, const Arc<W>& arc) {
        if (time >= b_.node[x].due) return;
        b_.node[x].due = time;
        place_[x].caller = caller, place_[x].edge = arc.edge, place_[x].twice = arc.twice;
        calendar_.push({time, x, visit});
    }

    void scan_even(Index x) {
        const Index h = b_.head(x), tree = place_[h].tree;
        if (park_if_overgrown(x, tree)) return;
        const W origin = b_.origin(x);
        if (floor_ && origin - *floor_ < trees_[tree].floor_time) {
            trees_[tree].floor_time = origin - *floor_;
            calendar_.push({origin - *floor_, x, floor_reached});
        }
        const auto arcs = g_[x];
        for (const auto& arc : arcs) {
            const auto& other = b_.node[arc.to];
            const auto& its_head = b_.node[other.head];
            if (its_head.label == odd || other.head == h) continue;
            const W sum = origin + other.y + its_head.offset - arc.twice;
            if (its_head.label == unlabelled) {
                offer(arc.to, sum, x, arc);
            } else if (sum / 2 == now() && place_[other.head].tree != tree) {
                augment({x, arc.to, arc.edge});
                return soil(x);
            } else if (!other.dirty) {
                calendar_.push({sum / 2, x, Index(&arc - arcs.begin())});
            }
        }
    }

    void scan_unlabelled(Index x) {
        W least = infinity<W>;
        const Arc<W>* best = nullptr;
        for (const auto& arc : g_[x]) {
            if (b_.label(arc.to) != even) continue;
            const W rest = b_.origin(arc.to) - arc.twice;
            if (rest < least) least = rest, best = &arc;
        }
        b_.node[x].due = infinity<W>;
        if (best) offer(x, b_.origin(x) + least, best->to, *best);
    }

    // Events

    void handle(const Event& event, bool last_call) {
        const Index x = event.node;
        if (event.arc == visit) {
            if (b_.node[x].due == event.time) pay_visit(x);
        } else if (event.arc == floor_reached) {
            if (b_.label(x) == even && b_.dual(x, now()) == *floor_) finish({x});
        } else if (event.arc == expiry) {
            if (b_.head(x) != x || b_.label(x) != odd || !b_.is_blossom(x) || b_.expiry(x) != now()) return;
            last_call ? expand(x) : postponed_.push(event);
        } else {
            meet(event, last_call);
        }
    }

    void pay_visit(Index x) {
        b_.node[x].due = infinity<W>;
        if (b_.label(x) != unlabelled) return;
        const Place& p = place_[x];
        if (b_.label(p.caller) == even && b_.origin(p.caller) + b_.origin(x) - p.twice == now())
            grow({x, p.caller, p.edge});
        if (b_.label(x) == unlabelled) soil(x);
    }

    void meet(const Event& event, bool last_call) {
        const auto& arc = g_[event.node].begin()[event.arc];
        const Link link{event.node, arc.to, arc.edge};
        const Index h = b_.head(link.from), other = b_.head(link.to);
        if (h == other) return;
        const int speed = b_.node[h].label + b_.node[other].label;
        const W sum = b_.origin(link.from) + b_.origin(link.to) - arc.twice;
        if (speed == even) {
            const Link inward = b_.node[h].label == even ? link : link.reversed();
            offer(inward.to, sum, inward.from, arc);
        } else if (speed == 2 * even && sum / 2 == now()) {
            if (place_[h].tree != place_[other].tree) augment(link);
            else if (!last_call) postponed_.push(event);
            else if (fractional_) close_ring(link);
            else shrink(link);
        }
    }

    // Changes to the trees

    // `up` leads from an unlabelled node to an even one.
    void grow(Link up) {
        const Index h = b_.head(up.from), tree = place_[b_.head(up.to)].tree;
        const bool on_ring = fractional_ && ring_[h].to != none;
        if (on_ring) open_ring(h);
        if (b_.match[h].to == none) {
            parked_ -= !on_ring && parked_ && wants_match(b_.match[h].from);
            b_.match[h] = up;
            return finish(up.reversed());
        }
        place_[h].up = up;
        attach(h, odd, tree);
        attach(b_.head(b_.match[h].to), even, tree);
    }

    void augment(Link link) { finish(link), finish(link.reversed()); }

    // Gives an even blossom a new match, flips the path to its root, and dissolves the tree.
    void finish(Link link) {
        const Index tree = place_[b_.head(link.from)].tree;
        while (true) {
            const Link old = std::exchange(b_.match[b_.head(link.from)], link);
            if (old.to == none) break;
            const Index above = b_.head(old.to);
            b_.match[above] = place_[above].up;
            link = place_[above].up.reversed();
        }
        dissolve(tree);
        --standing_;
    }

    Link link_up(Index h) const { return b_.node[h].label == even ? b_.match[h] : place_[h].up; }

    // Fills cycle_ with the odd cycle that `link` closes, from its base on. O(its length).
    void trace_cycle(Link link) {
        Index climber = b_.head(link.from), waiting = b_.head(link.to);
        path_.clear();
        for (; climber == none || !place_[climber].marked; std::swap(climber, waiting)) {
            if (climber == none) continue;
            place_[climber].marked = true;
            path_.push_back(climber);
            const Index mate = b_.match[climber].to;
            climber = mate == none ? none : b_.head(place_[b_.head(mate)].up.to);
        }
        for (Index h : path_) place_[h].marked = false;

        const Index base = climber;
        cycle_.assign(1, {b_.head(link.from), link});
        while (cycle_.back().head != base) {
            const Link up = link_up(cycle_.back().head);
            cycle_.push_back({b_.head(up.to), up.reversed()});
        }
        std::reverse(cycle_.begin(), cycle_.end());
        for (Index h = b_.head(link.to); h != base; h = b_.head(link_up(h).to))
            cycle_.push_back({h, link_up(h)});
    }

    void shrink(Link link) {
        trace_cycle(link);
        const Link outer = b_.match[cycle_[0].head];
        for (const Child& child : cycle_) {
            if (b_.node[child.head].label == odd) soil_all(child.head);
            b_.relabel(child.head, even, now());
        }
        b_.match[b_.shrink(cycle_, now())] = outer;
    }

    // The even side of the cycle, from where the tree enters to the base, stays in the tree.
    void expand(Index h) {
        Link up = place_[h].up;
        const Index tree = place_[h].tree, base = b_.match[h].from;
        const auto& cycle = b_.expand(h, now());
        const size_t length = cycle.size(), last = b_.position(cycle, b_.head(base));
        size_t i = b_.position(cycle, b_.head(up.from));
        const bool forward = (last + length - i) % length % 2 == 0;
        const size_t step = forward ? 1 : length - 1, first = i;
        while (true) {
            place_[cycle[i].head].up = up;
            attach(cycle[i].head, odd, tree);
            if (i == last) break;
            const size_t middle = (i + step) % length;
            attach(cycle[middle].head, even, tree);
            i = (middle + step) % length;
            up = forward ? cycle[middle].next.reversed() : cycle[i].next;
        }
        for (i = (last + step) % length; i != first; i = (i + step) % length) release(cycle[i].head);
    }

    // In the fractional phase an odd cycle ends its tree: it becomes a ring with its base exposed.
    void close_ring(Link link) {
        trace_cycle(link);
        for (const Child& child : cycle_) ring_[child.head] = child.next;
        finish({cycle_[0].head});
    }

    // Matches the ring of x so that x is the exposed node.
    void open_ring(Index x) {
        b_.match[x] = {x};
        for (Index a = std::exchange(ring_[x], {}).to; a != x;) {
            const Link pair = std::exchange(ring_[a], {});
            b_.match[a] = pair, b_.match[pair.to] = pair.reversed();
            a = std::exchange(ring_[pair.to], {}).to;
        }
    }

    const Network<W>& g_;
    const Floor<W> floor_;
    Watch& watch_;
    Blossoms<W> b_;
    std::vector<Place> place_;
    std::vector<Link> ring_;  // by node: the next on its half-matched cycle
    bool fractional_ = true;

    std::vector<Tree> trees_;
    Index standing_ = 0, parked_ = 0;
    Narrow room_ = 0;  // a tree may scan its share of this many nodes
    std::vector<Member> members_;
    Index spare_member_ = none;

    Calendar<W, Event> calendar_;
    Fifo<Event> postponed_;
    Fifo<Index> dirty_;

    std::vector<Child> cycle_;
    std::vector<Index> path_;
};

}  // namespace tkpm
