// Where two ways to the root of a tree meet, which is the base of the blossom that they close.
#pragma once

#include <utility>

#include "../graph.hpp"

namespace kernel {

class ForkFinder {
  public:
    explicit ForkFinder(Vertex vertex_count) : is_passed_(vertex_count, false) {}

    // `above(v)` is the next stop on the way, or NONE from the root. Climbing both ways in turn
    // keeps the cost within twice the length of the cycle, however far away the root is.
    template <class Above> Vertex find(Vertex one, Vertex other, Above above) {
        for (; one == NONE || !is_passed_[one]; std::swap(one, other)) {
            if (one == NONE) continue;
            is_passed_[one] = true;
            passed_.push_back(one);
            one = above(one);
        }
        for (const Vertex v : passed_) is_passed_[v] = false;
        passed_.clear();
        return one;
    }

  private:
    std::vector<bool> is_passed_; // all false between calls
    std::vector<Vertex> passed_;
};

} // namespace kernel
