// Where an assignment that is optimal for rounded costs may fail to be optimal for the true ones.
//
// Rounding moves each of n costs by less than 1. So another assignment can be better only if the reduced
// costs of its cells, with the prices of the columns that it leaves, add up to less than 2n. Cells below
// that margin are *close*. The other assignment differs by cycles in this graph on the columns:
//
//     a column that is held   ->  each other column whose cell in the holder's row is close
//     a free column           ->  the hub, an extra node
//     the hub                 ->  each held column whose price is within the margin of the least
//
// Each cycle lies in one strongly connected component. If there is none, the assignment is proven.
#pragma once

#include "assignment/dense_solver.hpp"
#include "base/graph.hpp"

namespace tkpm::assignment {

// It keeps its memory from one table to the next.
class Doubts {
public:
    // Finds the components, in O(rows * columns). A cell of cost `dearest` is forbidden, and never close.
    template <class W>
    void find(const DenseSolver<W>& solver, Watch& watch) {
        list_arcs(solver, watch);
        nodes_.assign(size_t(solver.columns) + 1, Node());
        members_.clear();
        ends_.clear();
        path_.reserve(solver.rows);
        open_.reserve(solver.rows);
        visits_ = 0;
        for (Index i = 0; i < solver.rows; ++i)
            if (!nodes_[solver.column_of(i)].visit) search(solver.column_of(i), watch);
    }

    // The components of more than one node.
    Index count() const { return Index(ends_.size()); }
    Span<Index> columns(Index component) const {
        return {members_.data() + (component ? ends_[component - 1] : 0), members_.data() + ends_[component]};
    }

    // Calls `visit(j)` for each close cell in the row that holds `column`, if j is in the same component.
    template <class Visit>
    void for_close(Index column, Visit visit) const {
        const Index component = nodes_[column].component;
        for (size_t arc = first_[column]; arc < first_[column + 1]; ++arc)
            if (nodes_[heads_[arc]].component == component) visit(heads_[arc]);
    }

private:
    static constexpr Index finished = greatest<Index>;

    struct Node {
        Index visit = 0;  // counts from 1, and is `finished` once the component is known
        Index component = none;
    };

    // A node on the path of the depth-first search.
    struct Step {
        Index node;
        Index earliest;  // the first visit among the open nodes that its subtree reaches
        size_t arc;      // the next to follow
    };

    Index hub() const { return Index(nodes_.size()) - 1; }

    // A held column also gets an arc to itself, which stands for the assigned cell.
    template <class W>
    void list_arcs(const DenseSolver<W>& solver, Watch& watch) {
        const W margin = 2 * W(solver.rows);
        const Index columns = solver.columns;
        first_.resize(size_t(columns) + 2);
        masks_.resize(solver.padded / lanes);
        heads_.clear();
        heads_.reserve(4 * size_t(columns));  // enough unless there are many ties
        for (Index column = 0; column < columns; ++column) {
            first_[column] = heads_.size();
            const Index i = solver.row_of(column);
            if (i == none) {
                heads_.push_back(columns);
                continue;
            }
            const W* costs = solver.costs(i);
            mark_below(costs, solver.prices(), solver.padded, W(solver.level(i) + margin), masks_.data());
            for (size_t block = 0; block < masks_.size(); ++block)
                for (Word mask = masks_[block]; mask; mask &= mask - 1)
                    if (const Index j = Index(block) * lanes + trailing_zeros(mask); costs[j] != solver.dearest)
                        heads_.push_back(j);
            watch.tick(columns);
        }
        first_[columns] = heads_.size();
        if (solver.rows < columns) {
            const W limit = solver.least_price() + margin;
            for (Index i = 0; i < solver.rows; ++i)
                if (solver.prices()[solver.column_of(i)] < limit) heads_.push_back(solver.column_of(i));
        }
        first_[columns + 1] = heads_.size();
    }

    // Tarjan's algorithm, without recursion.
    void search(Index root, Watch& watch) {
        enter(root);
        while (!path_.empty()) {
            Step step = path_.back();
            const size_t end = first_[step.node + 1];
            for (; step.arc < end && nodes_[heads_[step.arc]].visit; ++step.arc)
                step.earliest = std::min(step.earliest, nodes_[heads_[step.arc]].visit);
            watch.tick(Int64(step.arc - path_.back().arc));
            if (step.arc < end) {
                path_.back() = step;
                enter(heads_[step.arc]);
                continue;
            }
            path_.pop_back();
            if (step.earliest == nodes_[step.node].visit)
                close_component(step.node);
            else
                path_.back().earliest = std::min(path_.back().earliest, step.earliest);
        }
    }

    void enter(Index node) {
        nodes_[node].visit = ++visits_;
        path_.push_back({node, visits_, first_[node]});
        open_.push_back(node);
    }

    void close_component(Index root) {
        const bool is_alone = open_.back() == root;
        for (Index node = none; node != root; open_.pop_back()) {
            node = open_.back();
            nodes_[node] = {finished, is_alone ? none : count()};
            if (!is_alone && node != hub()) members_.push_back(node);
        }
        if (is_alone) return;
        // In the table's own order, memory is read in sequence, and ties go to the first column.
        std::sort(members_.begin() + (ends_.empty() ? 0 : ends_.back()), members_.end());
        ends_.push_back(Index(members_.size()));
    }

    std::vector<size_t> first_;  // by node, where its arcs start in `heads_`
    LargeVector<Index> heads_;
    std::vector<std::uint16_t> masks_;
    std::vector<Node> nodes_;
    std::vector<Step> path_;
    std::vector<Index> open_;  // the nodes visited whose component is not yet known
    Index visits_ = 0;
    std::vector<Index> members_, ends_;  // the columns of all components, and where each one's end
};

}  // namespace tkpm::assignment
