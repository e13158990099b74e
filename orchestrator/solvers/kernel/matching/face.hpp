// Describes all the heaviest matchings at once, so that a second solve can choose among them.
#pragma once

#include "weighted.hpp"

namespace kernel {

// Small weights with the same heaviest matchings as `weight`, given its optimal duals.
//
// An edge that is not tight gets 0. A tight edge gets one for each of its ends with a positive
// dual and one for each blossom that holds it. A matching of tight edges collects the most just
// when it covers all those vertices and fills all those blossoms: when it meets the conditions
// in weighted.hpp. O(m log n).
std::vector<Weight> face_weights(const EdgeList& edges, const Weight* weight, const Duals& duals);

} // namespace kernel
