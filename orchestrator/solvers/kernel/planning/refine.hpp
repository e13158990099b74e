// The second search, for the last round only. It starts from the draft, and values a set of queries
// by nearly best solutions (packing.hpp) in place of a ranked list. Its moves cost far more, and
// they see the rearrangements that a fixed ranking misses.
#pragma once

#include "annealing.hpp"

namespace kernel::planning {

// It imagines 64 realizations for each of the `blocks`. If the queries give too many pieces to be
// solved so often, the plan is empty and its value is negative.
Plan refine(const Pieces& pieces, const Goal& goal, Span<const Edge> queries, double first_price,
            int blocks, const Effort& effort);

} // namespace kernel::planning
