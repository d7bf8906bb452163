// Nested blossoms and their duals. The search for augmenting paths is in forest.hpp.
#pragma once

#include <vector>

#include "solution.hpp"

namespace tkpm {

// An edge seen from one end. The match of an exposed blossom has only `from`, its base.
struct Link {
    Index from = none, to = none, edge = none;
    Link reversed() const { return {to, from, edge}; }
};

// An outermost blossom (or lone node) goes by the name of one of its nodes, its *head*. A new
// blossom takes the head of its largest child, so that neither shrinking nor expanding touches
// the nodes of that child. The matching inside a blossom is left open until it is taken apart.
template <class W> class Blossoms {
public:
    // What a scan reads of a neighbour, kept within one cache line.
    struct Node {
        W y;                   // the dual at time t is y + offset + label * t, the last two of the head
        W offset = 0;
        W due = infinity<W>;   // if finite, the calendar holds a visit to this node at that time
        Index head;
        Label label = unlabelled;
        bool dirty = false;    // it waits for a scan
    };

    struct Child {
        Index head;
        Link next;             // to the following child on the cycle
        Index blossom = none;  // none for a lone node
    };

    explicit Blossoms(const std::vector<W>& y)
        : node(y.size()), match(y.size()), outermost_(y.size(), none), inside_(y.size(), none),
          next_leaf_(y.size(), none) {
        for (Index x = 0; x < Index(y.size()); ++x) node[x].y = y[x], node[x].head = match[x].from = x;
    }

    std::vector<Node> node;
    std::vector<Link> match;  // by head

    Index head(Index x) const { return node[x].head; }
    Label label(Index x) const { return node[head(x)].label; }
    bool is_blossom(Index h) const { return outermost_[h] != none; }

    // The dual of x, traced back to time 0 at its present speed.
    W origin(Index x) const { return node[x].y + node[head(x)].offset; }
    W dual(Index x, W now) const { return node[x].y + shift(head(x), now); }

    // When the z of the odd blossom h reaches zero.
    W expiry(Index h) const { return all_[outermost_[h]].z / 2 - node[h].offset; }

    void relabel(Index h, Label label, W now) {
        node[h].offset += (node[h].label - label) * now;
        node[h].label = label;
    }

    template <class Visit> void for_nodes(Index h, Visit visit) const {
        const Index last = last_leaf(h);
        for (Index x = first_leaf(h);; x = next_leaf_[x]) {
            visit(x);
            if (x == last) return;
        }
    }

    // Makes one blossom of an odd cycle of even blossoms, and returns its head.
    // O(nodes outside the largest child).
    Index shrink(const std::vector<Child>& cycle, W now) {
        Index h = cycle[0].head;
        for (const Child& child : cycle)
            if (size(child.head) > size(h)) h = child.head;
        const Index b = allocate();
        Blossom& whole = all_[b];
        whole.children = cycle;
        whole.z = 2 * shift(h, now);
        whole.size = 0;
        whole.first = first_leaf(cycle[0].head);
        whole.parent = none;
        for (Child& child : whole.children) {
            const Index c = child.head;
            if (whole.size) next_leaf_[whole.last] = first_leaf(c);
            whole.last = last_leaf(c);
            whole.size += size(c);
            child.blossom = outermost_[c];
            parent_of(child) = b;
            if (child.blossom != none) all_[child.blossom].z -= 2 * shift(c, now);
            const W change = shift(c, now) - shift(h, now);
            if (c != h) for_nodes(c, [&](Index x) { node[x].y += change, node[x].head = h; });
        }
        outermost_[h] = b;
        return h;
    }

    // Takes the blossom h apart and returns its cycle. The children keep its label, and all but
    // the one with its base are matched in pairs. O(nodes outside the largest child).
    const std::vector<Child>& expand(Index h, W now) {
        const Index b = outermost_[h];
        const auto& cycle = all_[b].children;
        for (const Child& child : cycle) {
            const Index c = child.head;
            outermost_[c] = child.blossom;
            parent_of(child) = none;
            node[c].offset = node[h].offset, node[c].label = node[h].label;
            if (child.blossom != none) all_[child.blossom].z += 2 * shift(c, now);
            if (c != h) for_nodes(c, [&](Index x) { node[x].head = c; });
        }
        const Link outer = match[h];
        const size_t base = position(cycle, head(outer.from));
        match[cycle[base].head] = outer;
        pair_up(cycle, base, [&](const Child& child, Link link) { match[child.head] = link; });
        spare_.push_back(b);
        return cycle;
    }

    // Adds 1 to the dual of x, which is exposed and unlabelled. Its blossom pays for that if it can.
    void raise(Index x, W now) {
        while (is_blossom(head(x)) && expiry(head(x)) == 0) expand(head(x), now);
        ++node[head(x)].offset;
    }

    static size_t position(const std::vector<Child>& cycle, Index h) {
        size_t i = 0;
        while (cycle[i].head != h) ++i;
        return i;
    }

    // The matching and the duals. O(n).
    Solution solution(W now) const {
        const Index n = Index(node.size());
        Solution s;
        s.edge_at.resize(n), s.y.resize(n), s.inside.assign(n, none);
        for (Index x = 0; x < n; ++x) {
            s.y[x] = dual(x, now);
            if (head(x) == x) settle(match[x], s.edge_at);
            if (head(x) == x && is_blossom(x)) list_duals(x, now, s);
        }
        return s;
    }

private:
    struct Blossom {
        std::vector<Child> children;
        W z;  // while outermost, the dual is z - 2 * shift; while nested, z itself
        Index size, first, last, parent;
    };

    W shift(Index h, W now) const { return node[h].offset + node[h].label * now; }
    Index size(Index h) const { return is_blossom(h) ? all_[outermost_[h]].size : 1; }
    Index first_leaf(Index h) const { return is_blossom(h) ? all_[outermost_[h]].first : h; }
    Index last_leaf(Index h) const { return is_blossom(h) ? all_[outermost_[h]].last : h; }

    Index& parent_of(const Child& child) {
        return child.blossom == none ? inside_[child.head] : all_[child.blossom].parent;
    }

    Index allocate() {
        if (spare_.empty()) return all_.emplace_back(), Index(all_.size()) - 1;
        const Index b = spare_.back();
        spare_.pop_back();
        return b;
    }

    template <class Give> static void pair_up(const std::vector<Child>& cycle, size_t base, Give give) {
        for (size_t i = 1; i < cycle.size(); i += 2) {
            const Child& child = cycle[(base + i) % cycle.size()];
            give(child, child.next);
            give(cycle[(base + i + 1) % cycle.size()], child.next.reversed());
        }
    }

    // Writes the matching of an outermost blossom, climbing from each base to the blossom it bases.
    void settle(Link outer, std::vector<Index>& edge_at) const {
        edge_at[outer.from] = outer.edge;
        if (inside_[outer.from] == none) return;
        struct Climb {
            Index base, until;
        };
        std::vector<Climb> climbs{{outer.from, none}};
        while (!climbs.empty()) {
            const auto [base, until] = climbs.back();
            climbs.pop_back();
            for (Index below = none, b = inside_[base]; b != until; below = b, b = all_[b].parent) {
                const auto& cycle = all_[b].children;
                size_t i = 0;
                while (cycle[i].blossom != below || (below == none && cycle[i].head != base)) ++i;
                pair_up(cycle, i, [&](const Child& child, Link link) {
                    edge_at[link.from] = link.edge;
                    if (child.blossom != none) climbs.push_back({link.from, b});
                });
            }
        }
    }

    void list_duals(Index h, W now, Solution& s) const {
        std::vector<std::pair<Index, Index>> stack{{outermost_[h], none}};
        while (!stack.empty()) {
            auto [b, around] = stack.back();
            stack.pop_back();
            const W z = all_[b].z - (b == outermost_[h] ? 2 * shift(h, now) : 0);
            if (z > 0) {
                s.z.push_back(z), s.parent.push_back(around);
                around = Index(s.z.size()) - 1;
            }
            for (const Child& child : all_[b].children) {
                if (child.blossom == none) s.inside[child.head] = around;
                else stack.emplace_back(child.blossom, around);
            }
        }
    }

    std::vector<Blossom> all_;
    std::vector<Index> spare_;      // unused places in all_
    std::vector<Index> outermost_;  // by head: its blossom, or none
    std::vector<Index> inside_;     // by node: the smallest blossom around it, or none
    std::vector<Index> next_leaf_;  // the nodes of a blossom run from `first` to `last` in this list
};

}  // namespace tkpm
