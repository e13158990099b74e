// The first search for a round's queries, which anneals a ranked list of pieces (ranking.hpp).
//
// In the last round, the queries are the edges of the listed pieces. Before that, an edge may also
// be left for later. A piece with such edges is then worth its gain times their chances, less the
// price of asking them in the realizations where it gets its turn. So a round is valued by what it
// prepares, as well as by what it confirms.
#pragma once

#include "annealing.hpp"

namespace kernel::planning {

// Chains of more than `listed` arcs are too many to be among the pieces, and the search makes them
// as it goes, up to `longest`.
struct ChainLengths {
    std::size_t listed, longest;
};

Plan draft(Pieces& pieces, const Goal& goal, bool is_last_round, ChainLengths chains,
           double first_price, const Effort& effort);

} // namespace kernel::planning
