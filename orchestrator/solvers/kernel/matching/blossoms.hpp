// The state of a weighted matching: nested blossoms, the edges that match them, and their duals.
//
// A blossom is one vertex, or an odd ring of smaller blossoms joined by tight edges. Whichever of
// its vertices is picked as the base, the ring can match all the others among themselves. So only
// outermost blossoms keep a mate, and the matching inside one is worked out when it is opened.
//
// An outermost blossom is named by one of its vertices, its leader. A ring takes over the leader
// of its largest child, and only the other children's vertices are told. Each of those at least
// doubles its blossom, so in one search a vertex changes leader O(log n) times as rings close and
// O(log n) times as they open, and finding a vertex's blossom is a single read.
#pragma once

#include "../graph.hpp"

namespace kernel {

// A blossom's place in the search tree, and the rate at which its vertices' duals move with the
// clock. The dual of its ring moves twice as fast the other way, so edges inside it stay tight.
enum class Label : std::int8_t { even = -1, unreached = 0, odd = 1 };

class Blossoms {
  public:
    // Every vertex alone and exposed, with these duals.
    explicit Blossoms(const std::vector<Weight>& duals);

    // Of any vertex, in O(1):
    Vertex leader(Vertex v) const { return vertices_[v].leader; }
    Weight dual(Vertex v) const {
        const VertexState& lead = vertices_[leader(v)];
        return lead.dual_at_zero + rate(lead.label) * clock_ + vertices_[v].above_leader;
    }
    Weight above_leader(Vertex v) const { return vertices_[v].above_leader; }
    Vertex position(Vertex v) const { return position_[v]; } // among its blossom's members

    // Of an outermost blossom, in O(1):
    Label label(Vertex leader) const { return vertices_[leader].label; }
    bool is_ring(Vertex leader) const { return vertices_[leader].is_ring; }
    bool exposed(Vertex leader) const { return vertices_[leader].exposed; }
    Weight ring_dual(Vertex leader) const {
        return outer_ring(leader).dual_at_zero - 2 * rate(label(leader)) * clock_;
    }
    Vertex size(Vertex leader) const {
        return is_ring(leader) ? static_cast<Vertex>(nest(leader).members.size()) : 1;
    }
    // Closing a ring appends to its leader's members, and opening it cuts them off again.
    Vertex member(Vertex leader, Vertex position) const {
        return position == 0 ? leader : nest(leader).members[position];
    }
    // From the base to its mate. An exposed blossom has only the `from`.
    Link mate(Vertex leader) const { return mate_[leader]; }

    Weight clock() const { return clock_; }
    // Moves the duals of all labelled blossoms at once. It may go back only when there are none.
    void set_clock(Weight time) { clock_ = time; }

    void set_label(Vertex leader, Label label) {
        VertexState& lead = vertices_[leader];
        const Weight jump = (rate(lead.label) - rate(label)) * clock_;
        lead.label = label;
        lead.dual_at_zero += jump;
        if (lead.is_ring) nests_[nest_of_[leader]].rings.back().dual_at_zero -= 2 * jump;
    }

    // Makes `link.from` the base of its blossom, and `link` its matched edge.
    void set_mate(Link link) {
        mate_[leader(link.from)] = link;
        vertices_[leader(link.from)].exposed = !link.exists();
    }

    void match(Link link) {
        set_mate(link);
        set_mate(link.reversed());
    }

    // Makes one unreached blossom, with a ring dual of 0, of the blossoms that `links` joins. Each
    // link leads to the blossom that the next leaves, and the first leaves the one with the base.
    // Returns the leader. Linear in the vertices outside the largest child.
    Vertex close_ring(const std::vector<Link>& links);

    // The reverse, at the same cost. The children come out unreached and matched: the one with the
    // base to the ring's mate, and the others by the returned links 1, 3, 5 and so on.
    std::vector<Link> open_ring(Vertex leader);

  private:
    // All that a scan reads of a vertex, in one place. The fields from `label` on count
    // only while it leads an outermost blossom.
    struct VertexState {
        Weight above_leader; // its dual less its leader's, which is fixed while they are together
        Vertex leader;
        Label label;
        bool is_ring;
        bool exposed;
        Weight dual_at_zero; // its dual, traced back at the present rate to when the clock read 0
    };

    struct Ring {
        std::vector<Link> links;
        std::vector<Vertex> children; // the leader of the child that each link leaves
        Vertex largest_size;          // of the child whose leader the ring took over
        Weight dual_at_zero;
    };

    // The rings that one vertex leads, innermost first, and the vertices of the outermost.
    struct Nest {
        std::vector<Ring> rings;
        std::vector<Vertex> members;
    };

    static Weight rate(Label label) { return static_cast<Weight>(label); }
    const Nest& nest(Vertex leader) const { return nests_[nest_of_[leader]]; }
    const Ring& outer_ring(Vertex leader) const { return nest(leader).rings.back(); }

    std::vector<VertexState> vertices_;
    std::vector<Vertex> position_;
    std::vector<Link> mate_;
    std::vector<std::int32_t> nest_of_; // NONE until the vertex first leads a ring
    std::vector<Nest> nests_;
    Weight clock_ = 0;
};

} // namespace kernel
