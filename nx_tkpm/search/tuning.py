"""The constants that steer the search.

No optimum depends on them: only the time that it takes, and which of several equal ones is found.
"""

from fractions import Fraction

# Relax

# A model of fewer edges is relaxed to the end, and branched on as it is. From here on, shrinking it
# repays a relaxation of its own.
LARGE_EDGES = 2500
# Prices are this many times finer than the weights, for each pair of a solution. Rounding them then
# leaves a bound within a small part of one unit of weight.
PRICE_FINENESS = 32
# A child's best prices lie near its parent's: within this part of the gap, and of a weight unit.
RADIUS_PER_GAP, RADIUS_PER_UNIT = 8, 4
# At the root they lie within the spread of the nodes' heaviest edges, less this part at each end,
OUTLYING_PART = 8
# and where those are nearly all equal, within this part of their whole range.
RADIUS_PER_RANGE = 64
# Whether a model shrinks well is asked again once what remains of the relaxation is this part.
EXAMINING_PROGRESS = 4
# Before the prices are the best, a level reaches this many times as far as the bound may fall.
REMAINING_MARGIN = 3
WALKED_BITS = 30  # of a row's values, on a walk between two solutions; floats add them up exactly
# A subproblem is split without its exact bound once that can fall by only this part of the gap.
HOPELESS_PART = 8

# The box of the cutting planes, and guesses of a single price

STALLED_GROWTH, STEP_GROWTH = 4, 3  # of the box: after a probe that told nothing, and a long step
LEAST_RADIUS_PART = 16  # of a unit of weight; a smaller box gains too little with each step
FEW_COUNTS = 3  # between two brackets this close, the count is not smooth in the price
GUIDED_PROBES = 8  # a guide that has not bracketed the target by then is of no use
OVERSHOOT = Fraction(21, 20)  # an extrapolation goes this far, so that it brackets the target
# Interpolation goes on while it cuts the brackets' distance, or the nearer's miss, to this part.
SPREAD_PROGRESS, MISS_PROGRESS = 2, 3

# Many rows

# The most for branch and cut. Each pivot passes over the nodes, and it takes about as many pivots.
LINEAR_NODES = 2000
PLANES_ROWS = 3  # that bind; with more, a linear program finds the prices
# That program starts with so many edges, or so many for each node. Fewer take more rounds.
POOL_EDGES, POOL_DEGREE = 2000, 4
# Of those, so that even a late round, in which few edges gain, brings enough to be the last.
NEAR_POOL_PART = 4
# Of an edge that joins them, beside weights of 1. Less is the program's own error.
LEAST_GAIN = 1e-7
SETTLED_PART = 0.001  # of the bound's fall so far; prices that may gain less are good enough
CAP_GROWTH = 16  # of the highest price, while the program takes that
# Times any difference of values. Rows that are missed by less are left to the cuts.
HIGHEST_CAP = 1024
ODD_SET_ENTRIES = 10  # for each edge, in the rows of blossoms; the outermost would take many more
CUTTING_STEPS = 1_000_000  # of branch and cut, which take about as long as a subproblem
SOLUTION_EFFORT = 0.1  # the same for offering a solution
CUTTING_TURN = 1  # in such subproblems; an easy problem is done before annealing is set up
# The share of annealing falls by this with each turn that finds nothing better, down to the second.
ANNEALING_DECAY, LEAST_ANNEALING = 0.95, 0.05
LATE_ANNEALING = 200  # turns, about a second, if time runs short before the prices are found
ANNEALED_DEGREE = 30  # edges for each node; it would hardly ever try any others

# The levels of the descent

FIRST_OPTIONS = 24  # edges of positive cost within the first gap, for each constraint;
EDGES_PER_OPTION = 200  # a level costs a pass over the model, so a large one gets this part instead
# Duals make about one edge tight for each place at a node. Each further one leaves up to three
# after contraction, and a model shrinks well if that is a quarter of its edges.
EDGES_PER_SURVIVOR = 12

# Repair

STEPS = 25_000  # for one attempt of a kernel method: about the time that a subproblem takes anyway
# Trying some exchanges gets this part of the steps for trying all: in a subproblem, and at a root.
SAMPLING_PART, ROOT_SAMPLING_PART = 2, 4
FIRST_SOLUTION_STEPS = 2 * STEPS  # more than usual, since nothing can be returned without one
STEPS_PER_EDGE = 10  # more, for a few passes over the free edges, however many they are
# A first solution is sought this many times as far from the bound as the level reaches, and so many
# units of weight further: a worse one is still one to return, and to fix edges by.
FIRST_SOLUTION_REACH, FIRST_SOLUTION_UNITS = 3, 2
MOVES = 12  # of the heuristic's starting point; each about halves the distance to the ranges
RESCUE_COUNTS = 3  # within a range, that local search aims at; one of three fits a parity

# Fix

# Passes over the edges in search of those in no perfect matching. The root of a tree gets more,
# since all its subproblems gain from them.
USABLE_PASSES, ROOT_USABLE_PASSES = 20, 200
WORTH_RESTATING = 3 / 4  # a subproblem is built anew once this part of its edges is left
WORTH_ANOTHER_ROUND = 9 / 10  # the same for one more search for needless edges
# Of a table or points, a window of so many pairs, or so many for each node, is listed at once. A
# larger one is mostly ties, among which a sample finds a solution as well.
WINDOW_PAIRS, WINDOW_DEGREE = 200_000, 16
SAMPLE_CHOICES = 4  # of each node in the first such sample
SAMPLE_EFFORT = 30  # subproblems in it; it proves nothing, so it gets few
# With sums, as many again for so many nodes, or the first program may not end.
NODES_PER_PROGRAM = 500
WINDOW_GROWTH = 4  # of all these, from one try to the next
PAIRS_PER_EFFORT = 20_000  # listing so many takes as long as a subproblem

# Branch

FIRST_CARE = 4  # the root of a tree gets the steps of so many subproblems, and mostly needs no more
PATIENCE = 8  # subproblems in the first turn of a tree
PATIENCE_GROWTH = 3  # from turn to turn; the last turn then takes most of the time
SLOWER_TREE_PART = 4  # of a turn, that the slower of two trees gets
MASTER_ROWS = 10  # the master problem's time grows with the cube of its rows, and takes over here
LONGEST_BACKOFF = 10  # subproblems that a failing method sits out
FEW_EXCEPTIONS = 4  # to a parity; more in a graph with blobs are likely a whole band
# A random row has exceptions on about a quarter of the edges beyond a spanning tree. One that has
# them on at most this part is taken for a cut with exceptions.
EXCEPTIONS_PART = 8
FEW_PLACES = 3  # with more left unfilled, some parity is nearly always cheap to change
DENSE_DEGREE = 5  # edges per node; a reduced graph with fewer shows no groups

# Exact matching

# Passes of local search over the edges: from the two extreme matchings, which is cheap; from priced
# ones that are near; and a last try before the complete search, unless the graph is large.
QUICK_PASSES, PRICED_PASSES, LAST_PASSES = 10, 50, 300
LONG_PASS_EDGES = 100_000  # from here on, the last try gets no more than PRICED_PASSES
PASS_OVERHEAD = 50  # steps in a pass beside one for each edge, so that a tiny graph gets some
NEAR_REDS = 4  # a miss by at most so many may be a gap in the counts, so that is tested first
NOISE = 2**20  # random weights below this rarely tie
NOISE_RADIUS = NOISE // 4  # of the first box, for the price of a red edge under those weights

# The k heaviest edges

# The 2 k best nodes do not all get their heaviest edges, so the first threshold lets in this many
# nodes for each mark. A later one lets in a tenth more than the marks so far suggest.
NODES_PER_MARK, MARKS_OVERSHOOT = 2.5, 1.1
# With `epsilon`, the caller wants no long proof. Nearly all tie-breaks need fewer subproblems.
TIE_EFFORT = 50

# Fair pairing

# Near the best threshold the objective is about a parabola, and a line errs by the square of its
# interval's length. So an interval reaches this many times as far from the best as it starts.
GROWTH_ABOVE, GROWTH_BELOW = 1.7, 2.5
LOCATING_SOLVES = 10  # at most; once the best threshold is near, each gains about a digit of it
LOCATING_GROWTH = 8  # of the steps, while they have not passed it
LOCATING_EFFORT = 4  # subproblems for each of those under quotas; they need not be the best
# The same for an interval in the first round. Each round relaxes anew, so there are few.
INTERVAL_EFFORT, INTERVAL_EFFORT_GROWTH = 16, 8
LOCATED_COSTS = 2  # a threshold is good enough if about k costs exceed it, give or take so many
SHARED_EDGES = 2000  # a smaller graph is solved faster than a thread is started
# Of the intervals, for the caller's thread. Its solver is warm, and the other's starts cold.
OWN_INTERVALS = Fraction(3, 5)
GALLOP_GROWTH = 3  # of the edges that the search for a bottleneck adds after a failure

# Ranking

RANKING_OPTIONS = 16  # edges of positive cost within the first gap
EMPTY_TIER_GROWTH = 2  # of those, with sums; each tier takes a search for each edge of a solution
FIRST_BATCH, BATCH_GROWTH = 2000, 4  # solutions within a gap: at first, and for each one yielded
RANKING_STEPS = 5000  # for each of those; Murty's method takes over ten times as many
WINDOW_RETREAT = 256  # of a gap whose pairs are too many to list; that is mostly for ties
BATCH_RETREAT = 3  # of a gap that holds more solutions than a batch
RANKING_RADIUS_PART = 4  # of the range of the weights: the first box for the prices
RETREATS = 4  # to a narrower gap, before the solutions count as too many

# Explaining a "no"

# Subproblems for all questions, and the part of the rest that one may take. An open one only
# makes the message longer.
DIAGNOSIS_EFFORT, QUESTION_PART = 40, 3
DIAGNOSED_RULES = 8  # or fewer are each tried for whether the clash needs them
BISECTED_RULES = 3  # that are singled out among more; a clash of more is mostly one of very many

# Points on a line

LINE_PLACES = 10  # for each node; beyond that, a point for each place takes more room than a flow
LINE_STEPS = 100_000  # points between two looks at the clock, about 0.1 s
