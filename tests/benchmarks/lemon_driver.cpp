// Times LEMON's weighted matching on a graph from a file, as a peer for the benchmarks.
//
// The file holds 64-bit integers: n, m, whether the matching must be perfect, then u, v, weight
// of each edge. The output is the seconds that the solve took, building the graph aside; the
// weight found; and the peak bytes for the graph and the solve.
#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <string>

using Graph = lemon::SmartGraph;
using Weights = Graph::EdgeMap<std::int64_t>;

static std::int64_t status_bytes(const std::string& field) {
    std::ifstream status("/proc/self/status");
    std::int64_t kilobytes = 0;
    for (std::string word; status >> word;)
        if (word == field) status >> kilobytes;
    return 1024 * kilobytes;
}

template <class Solver>
static void report(const Graph& g, const Weights& weights, std::int64_t before) {
    const auto start = std::chrono::steady_clock::now();
    Solver solver(g, weights);
    solver.run();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::cout << taken.count() << ' ' << solver.matchingWeight() << ' ' << status_bytes("VmHWM:") - before << '\n';
}

int main(int argc, char** argv) {
    if (argc != 2) return 2;
    std::ifstream file(argv[1], std::ios::binary);
    std::int64_t row[3];
    const auto next_row = [&] { return bool(file.read(reinterpret_cast<char*>(row), sizeof row)); };
    if (!next_row()) return 1;
    const bool perfect = row[2];
    const std::int64_t before = status_bytes("VmRSS:");

    Graph g;
    g.reserveNode(int(row[0])), g.reserveEdge(int(row[1]));
    for (std::int64_t x = 0; x < row[0]; ++x) g.addNode();
    Weights weights(g);
    while (next_row()) weights[g.addEdge(g.nodeFromId(int(row[0])), g.nodeFromId(int(row[1])))] = row[2];

    if (perfect)
        report<lemon::MaxWeightedPerfectMatching<Graph, Weights>>(g, weights, before);
    else
        report<lemon::MaxWeightedMatching<Graph, Weights>>(g, weights, before);
}
