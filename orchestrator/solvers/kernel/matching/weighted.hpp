// A matching of the greatest weight, and the duals that prove it.
//
// The dual of Edmonds's linear program gives a number y >= 0 to each vertex and z >= 0 to each odd
// set of vertices. An edge's slack is the y of its two ends, plus the z of the sets that hold both,
// less its weight. If no slack is negative, no matching weighs more than the sum of all y, plus
// each z times half its set's size, rounded down. A matching weighs just that if
//
//     1. its edges are tight: their slack is 0,
//     2. it pairs up all but one vertex within each set whose z is positive, and
//     3. each vertex that it leaves exposed has y = 0.
//
// The algorithm keeps all but the last true throughout. A search makes the last true of one more
// vertex, and no vertex needs more than a few tries. The primal-dual method is Edmonds's (1965);
// moving all duals by one clock, with a queue of what comes next, is Galil, Micali and Gabow's
// (1986).
//
// Duals are multiples of a half, so the kernel holds all duals and weights doubled.
#pragma once

#include <optional>

#include "../graph.hpp"
#include "../interrupt.hpp"

namespace kernel {

// A matched vertex and a ring each have a tight edge, so no doubled dual passes 2 * MAX_WEIGHT, nor
// does the clock. No number in the kernel is a sum of more than five such terms, so all fit.
constexpr Weight MAX_WEIGHT = Weight{1} << 59;

// The odd sets with a positive dual, called blossoms, are nested or disjoint.
struct Duals {
    std::vector<Weight> vertex_2x;
    std::vector<std::int32_t> innermost; // for each vertex: the smallest blossom with it, or NONE
    std::vector<Weight> blossom_2x;
    std::vector<std::int32_t> parent; // for each blossom: the next around it, which comes earlier
};

struct WeightedResult {
    std::vector<Edge> matching; // in no particular order
    Duals duals;
};

// Edges of weight 0 are left out. With a seed, vertices and edges are tried in a random order, so
// that any of the best matchings may come out. O(nm log n).
WeightedResult max_weight(const EdgeList& edges, const Weight* weight,
                          std::optional<std::uint64_t> seed, Interrupt& interrupt);

} // namespace kernel
