// A matching with the most edges, and the proof that none has more.
#pragma once

#include "../graph.hpp"
#include "../interrupt.hpp"

namespace kernel {

// The three parts of the Gallai-Edmonds decomposition. They depend on the graph alone, and not on
// which maximum matching was found.
enum Part : std::int8_t {
    SPARE = 0,   // some maximum matching leaves the vertex exposed
    PAIRED = 1,  // every maximum matching pairs it with another PAIRED vertex
    BARRIER = 2, // every maximum matching pairs it with a SPARE vertex: the Tutte-Berge set
};

struct CardinalityResult {
    std::vector<Edge> matching;    // in no particular order
    std::vector<std::int8_t> part; // for each vertex
};

// Solves the graph of the `usable` edges. The search starts from those edges of `start` that are
// usable and fit together. O(nm log n) at worst, and close to O(m) on most graphs.
CardinalityResult max_cardinality(const EdgeList& edges, const bool* usable, Span<const Edge> start,
                                  Interrupt& interrupt);

} // namespace kernel
