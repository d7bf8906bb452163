// Shortest paths, each of which mends one edge at a host that is over or short.
//
// A host that is over drops a used edge, which leaves its applicant short; that takes an unused edge,
// which leaves another host over; and so on, until a node can keep the change. For a host that is
// short, all is the other way round. The hosts that are short go first. Many are the relays of gadgets,
// and until they have their links, the others look far more crowded than they are.
//
// Each such host is the root of a tree of tight edges. As time runs, the duals in the trees rise at the
// nodes that are over and fall at the others, which makes more edges tight: that is Dijkstra's algorithm
// from all roots at once. A path dissolves only its own tree, so the others need not be grown again.
//
// If trees are left when nothing can grow, the short nodes in them need more edges than the others can
// give (Hall's condition).
#pragma once

#include <optional>

#include "base/queues.hpp"
#include "flow/estimate.hpp"
#include "flow/transfers.hpp"

namespace tkpm {

template <class W>
class Paths {
public:
    Paths(Transport<W>& transport, Watch& watch) : t_(transport), watch_(watch), places_(transport.size()) {}

    // By node: `even` if it is among those that are short of partners, and `odd` if it is one of their
    // partners. Empty if all capacities are met.
    std::vector<Label> mend_all() {
        const Int64 edges = Int64(t_.edges.size());
        t_.settle_idle();
        const Load load = this->load();
        if (load.used >= large_host * load.hosts) {
            if (!grow_both(passes_before_transfers * edges)) transfers_.emplace(t_, watch_);
        } else {
            const bool is_tight = tight_part * load.spare <= load.used;
            const bool is_done = is_tight ? grow_while_quick(tight_passes * edges) : grow_both(loose_passes * edges);
            if (!is_done && paths_left() > few_paths) estimate(t_, most_passes * edges, watch_);
        }
        grow_both(INT64_MAX);
        if (transfers_) {
            for (Index x = 0; x < t_.size(); ++x)
                if (t_.is_thin[x]) t_.respond(x);
        }
        t_.settle_idle();
        return barrier();
    }

private:
    using Use = typename Transport<W>::Use;
    using Move = typename Transfers<W>::Move;

    // Transfers take a few passes over the edges to build. Where a host has fewer edges in use than
    // this, it has nearly as many routes as moves.
    static constexpr Int64 passes_before_transfers = 2, large_host = 24;
    // An estimate takes about 150 passes if the spare places are under a tenth of those used, and else
    // more, while the paths are then shorter. So it comes after this many, and stops after the last.
    static constexpr Int64 tight_part = 10, tight_passes = 6, loose_passes = 500, most_passes = 1500;
    static constexpr Int64 few_paths = 150;  // even at a pass each, they take no longer than an estimate
    static constexpr Int64 quick_part = 4;   // of the paths left; at one such a turn, they too end before it would

    // How a node is reached: over one edge, or by a transfer, which has up to two.
    struct Link {
        Index from = none, dropped = none, taken = none;
    };

    struct Place {
        W time = infinity<W>;  // when it joined its tree; outside of one, when it may at the earliest
        Link link;
        Index root = none, next = none;  // the latter lists the nodes of a tree, from its root on
        // A link holds while its start has not left the tree since.
        std::uint32_t departures = 0, departures_of_start = 0;
    };

    // A node joins a tree, or a path may end at one that is in a tree.
    struct Event {
        W time;
        Index node;
        std::uint32_t departures;
        bool is_end;
    };

    struct End {
        W time;
        Link link;  // of a transfer from or to the outside, if any
    };

    // How many hosts are in use, about how many edges they will have, and the places that both sides
    // will have to spare. Those of idle nodes are as good as spare.
    struct Load {
        Int64 hosts = 0, used = 0, spare = 0;
    };

    Load load() const {
        Load all;
        Int64 edges = 0, least = 0, places = 0;
        for (Index x = 0; x < t_.size(); ++x) {
            const auto& node = t_.nodes[x];
            all.spare += node.most;
            if (node.is_applicant || t_.is_idle[x]) continue;
            all.hosts += node.degree || node.least;
            places += node.most;
            edges += node.degree;
            least += node.least;
        }
        all.used = std::clamp(edges, least, places);
        all.spare -= 2 * all.used;
        return all;
    }

    Int64 paths_left() const {
        Int64 paths = 0;
        for (Index x = 0; x < t_.size(); ++x) {
            if (t_.is_short(x)) paths += t_.needs(x) - t_.nodes[x].degree;
            if (t_.is_over(x)) paths += t_.nodes[x].degree - t_.allows(x);
        }
        return paths;
    }

    // Of a node in a tree.
    bool is_over(Index x) const { return t_.nodes[x].is_applicant != hosts_are_over_; }
    bool needs_tree(Index x) const {
        return !t_.nodes[x].is_applicant && (hosts_are_over_ ? t_.is_over(x) : t_.is_short(x));
    }
    bool uses_transfers(Index x) const { return transfers_ && !t_.nodes[x].is_applicant; }
    Span<Step> arcs_of(Index x) const { return uses_transfers(x) ? t_.before_thin(x) : t_.at(x); }

    // In turns of so many steps. False if it stopped after one that mended too little.
    bool grow_while_quick(Int64 steps) {
        for (Int64 left = paths_left(); !grow_both(steps);) {
            const Int64 before = std::exchange(left, paths_left());
            if (quick_part * (before - left) <= before) return false;
        }
        return true;
    }

    // False if it stopped after so many steps.
    bool grow_both(Int64 steps) {
        hosts_are_over_ = false;
        if (!grow(steps)) return false;
        hosts_are_over_ = true;
        return grow(steps);
    }

    bool grow(Int64 steps) {
        const Int64 begun = watch_.work();
        std::vector<Index> roots;
        for (Index x = 0; x < t_.size(); ++x)
            if (needs_tree(x)) roots.push_back(x);
        if (roots.empty()) return true;
        queue_.emplace();
        trees_ = 0;
        for (Index x : roots) plant(x);
        const auto is_live = [&](const Event& event) {
            const Place& place = places_[event.node];
            if (event.departures != place.departures) return false;
            return event.is_end || (place.root == none && place.time == event.time);
        };
        while (trees_ && watch_.work() - begun <= steps && (queue_->any_due() || queue_->advance(is_live))) {
            if (now() > horizon<W>) throw Outgrown();
            if (const Event event = queue_->pop(); is_live(event)) {
                if (event.is_end)
                    try_end(event.node);
                else
                    try_join(event.node);
            }
        }
        for (Index x = 0; x < t_.size(); ++x) {
            if (places_[x].root != none) leave(x);
            places_[x].time = infinity<W>;
        }
        return !trees_ || watch_.work() - begun <= steps;
    }

    const W& now() const { return queue_->now(); }

    void plant(Index root) {
        ++trees_;
        Place& place = places_[root];
        place.time = now();
        place.link = {};
        place.root = root;
        place.next = none;
        // Ending at once would dissolve it while others are planted.
        if (const End end = end_at(root); end.time < infinity<W>)
            queue_->push({end.time, root, place.departures, true});
        reach_out(root);
    }

    void try_join(Index x) {
        Place& place = places_[x];
        if (places_[place.link.from].departures != place.departures_of_start) return look_in(x);
        place.root = places_[place.link.from].root;
        place.next = std::exchange(places_[place.root].next, x);
        if (!try_end(x)) reach_out(x);
    }

    // True if a path ends at x now. If one may later, that is queued.
    bool try_end(Index x) {
        const End end = end_at(x);
        if (end.time > now()) {
            if (end.time < infinity<W>) queue_->push({end.time, x, places_[x].departures, true});
            return false;
        }
        const Index root = places_[x].root;
        follow(end.link);
        for (Index at = x; at != root; at = places_[at].link.from) follow(places_[at].link);
        dissolve(root);
        return true;
    }

    // The node keeps the change once its dual is at the floor, or at once if that mends it too.
    End end_at(Index x) {
        const auto& node = t_.nodes[x];
        const Place& place = places_[x];
        const bool over = is_over(x);
        const Index degree = place.root == x ? node.degree : node.degree + (over ? 1 : -1);
        End end{infinity<W>, {}};
        if (over && degree <= node.most)
            end.time = degree <= node.least ? place.time : place.time + std::max(t_.floor - node.y, W());
        if (!over && degree >= node.least)
            end.time = degree >= node.most ? place.time : place.time + std::max(node.y - t_.floor, W());
        if (const Move* move = uses_transfers(x) ? transfers_->outside(x, over) : nullptr) {
            const W time = place.time + move->loss + (over ? -node.y : node.y);
            if (time < end.time) end = {time, {x, move->dropped, move->taken}};
        }
        return end;
    }

    void follow(const Link& link) {
        if (link.dropped != none) t_.flip(link.dropped);
        if (link.taken != none) t_.flip(link.taken);
        if (link.from != none && transfers_) transfers_->note(link.dropped, link.taken);
    }

    void leave(Index x) {
        Place& place = places_[x];
        const W change = now() - place.time;
        t_.set_dual(x, is_over(x) ? t_.nodes[x].y + change : t_.nodes[x].y - change);
        place.root = none;
        ++place.departures;
    }

    void dissolve(Index root) {
        --trees_;
        for (Index x = root; x != none; x = places_[x].next) leave(x);
        const bool replanted = needs_tree(root);
        for (Index x = replanted ? places_[root].next : root; x != none; x = places_[x].next) {
            if (trees_)
                look_in(x);
            else
                places_[x].time = infinity<W>;
        }
        if (replanted) plant(root);
    }

    // When the edge from a node in a tree to one outside will be tight.
    W time_of(Index from, Index to, Index e, bool from_is_over) const {
        const W slack = t_.nodes[from].y + t_.nodes[to].y - t_.edges[e].twice;
        return from_is_over ? places_[from].time - slack : places_[from].time + slack;
    }

    // The same for a transfer between two hosts.
    W time_of(Index from, Index to, const Move& move) const {
        const W rise = t_.nodes[to].y - t_.nodes[from].y;
        return places_[from].time + move.loss + (hosts_are_over_ ? rise : -rise);
    }

    static Link link_of(Index from, Index e, bool from_is_over) {
        return {from, from_is_over ? e : none, from_is_over ? none : e};
    }

    // True if that is the earliest so far.
    bool propose(Index x, const W& time, const Link& link) {
        Place& place = places_[x];
        if (time >= place.time) return false;
        place.time = time;
        place.link = link;
        place.departures_of_start = places_[link.from].departures;
        return true;
    }

    void queue(Index x) { queue_->push({places_[x].time, x, places_[x].departures, false}); }

    // From a node that has joined a tree to those outside.
    void reach_out(Index x) {
        const bool over = is_over(x);
        const Span<Step> arcs = arcs_of(x);
        for (const auto [to, e] : arcs) {
            if (t_.use[e] != (over ? Use::used : Use::unused) || places_[to].root != none) continue;
            if (propose(to, time_of(x, to, e, over), link_of(x, e, over))) queue(to);
        }
        watch_.tick(arcs.size() + 1);
        if (!uses_transfers(x)) return;
        const auto is_outside = [&](Index to) { return places_[to].root == none; };
        watch_.tick(transfers_->for_routes(x, over, is_outside, [&](Index to, const Move& move) {
            if (propose(to, time_of(x, to, move), {x, move.dropped, move.taken})) queue(to);
        }));
    }

    // From the trees to a node outside.
    void look_in(Index x) {
        places_[x].time = infinity<W>;
        const bool from_is_over = !is_over(x);
        const Span<Step> arcs = arcs_of(x);
        for (const auto [from, e] : arcs) {
            if (t_.use[e] != (from_is_over ? Use::used : Use::unused) || places_[from].root == none) continue;
            propose(x, time_of(from, x, e, from_is_over), link_of(from, e, from_is_over));
        }
        watch_.tick(arcs.size() + 1);
        if (uses_transfers(x)) {
            const auto is_inside = [&](Index from) { return places_[from].root != none; };
            watch_.tick(transfers_->for_routes(x, from_is_over, is_inside, [&](Index from, const Move& move) {
                propose(x, time_of(from, x, move), {from, move.dropped, move.taken});
            }));
        }
        if (places_[x].time < infinity<W>) queue(x);
    }

    // Labels all that a path can reach from the nodes that are still over or short.
    std::vector<Label> barrier() {
        std::vector<Label> labels;
        std::vector<Index> pending;
        for (Index x = 0; x < t_.size(); ++x) {
            if (!t_.is_over(x) && !t_.is_short(x)) continue;
            labels.resize(t_.size(), unlabelled);
            labels[x] = t_.is_over(x) ? odd : even;
            pending.push_back(x);
        }
        while (!pending.empty()) {
            const Index x = pending.back();
            pending.pop_back();
            for (const auto [to, e] : t_.at(x)) {
                if (labels[to] != unlabelled || t_.use[e] != (labels[x] == odd ? Use::used : Use::unused)) continue;
                labels[to] = Label(-labels[x]);
                pending.push_back(to);
            }
            watch_.tick(t_.at(x).size());
        }
        if (!labels.empty()) t_.label_idle(labels);
        return labels;
    }

    Transport<W>& t_;
    Watch& watch_;
    std::optional<Transfers<W>> transfers_;

    bool hosts_are_over_ = true;
    Index trees_ = 0;
    std::vector<Place> places_;  // by node; the dual of one in a tree is that when it joined
    std::optional<RadixHeap<W, Event>> queue_;
};

}  // namespace tkpm
