#include "face.hpp"

#include <utility>

namespace kernel {
namespace {

// The blossoms as a tree, under a root that stands for the whole graph. Blossom b is node b + 1.
class Nesting {
  public:
    struct Node {
        std::int32_t parent;
        // An ancestor, placed so that jumps have lengths 1, 3, 7, ... and any ancestor is
        // O(log n) steps away (Myers, 1983). How far it is depends on the depth alone.
        std::int32_t jump;
        std::int32_t depth;
        Weight dual_2x; // of this blossom and all around it
    };

    explicit Nesting(const Duals& duals) : nodes_{{0, 0, 0, 0}} {
        for (std::size_t blossom = 0; blossom < duals.parent.size(); ++blossom) {
            const std::int32_t parent = duals.parent[blossom] + 1;
            const Node above = nodes_[parent], far = nodes_[above.jump];
            const bool equal = above.depth - far.depth == far.depth - nodes_[far.jump].depth;
            nodes_.push_back({parent, equal ? far.jump : parent, above.depth + 1,
                              above.dual_2x + duals.blossom_2x[blossom]});
        }
    }

    // The smallest that holds both blossoms.
    const Node& around(std::int32_t one_blossom, std::int32_t other_blossom) const {
        const Node *one = &nodes_[one_blossom + 1], *other = &nodes_[other_blossom + 1];
        if (one->depth < other->depth) std::swap(one, other);
        while (one->depth > other->depth)
            one = &nodes_[nodes_[one->jump].depth >= other->depth ? one->jump : one->parent];
        while (one != other) {
            const bool too_far = one->jump == other->jump;
            one = &nodes_[too_far ? one->parent : one->jump];
            other = &nodes_[too_far ? other->parent : other->jump];
        }
        return *one;
    }

  private:
    std::vector<Node> nodes_;
};

} // namespace

std::vector<Weight> face_weights(const EdgeList& edges, const Weight* weight, const Duals& duals) {
    const Nesting nesting(duals);
    std::vector<Weight> face(edges.edge_count, 0);
    for (Edge edge = 0; edge < edges.edge_count; ++edge) {
        const Vertex u = edges.source[edge], v = edges.target[edge];
        const Weight uncovered = 2 * weight[edge] - duals.vertex_2x[u] - duals.vertex_2x[v];
        if (uncovered < 0 || weight[edge] == 0 || u == v) continue;
        const Nesting::Node& shared = nesting.around(duals.innermost[u], duals.innermost[v]);
        if (shared.dual_2x == uncovered)
            face[edge] = (duals.vertex_2x[u] > 0) + (duals.vertex_2x[v] > 0) + shared.depth;
    }
    return face;
}

} // namespace kernel
