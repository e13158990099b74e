// One search of the weighted algorithm: it settles one exposed vertex whose dual is not yet 0.
//
// As in cardinality.cpp, an alternating tree grows from that root, but on tight edges only. When
// it is stuck, a clock runs: even vertices' duals fall, odd ones' rise, and the tree's edges stay
// tight. The clock stops before any constraint would break, at the first of five events:
//
//     an edge from an even blossom gets tight, and leads to
//         a matched, unreached blossom    grow: that one turns odd, and its mate even
//         another even blossom            shrink the cycle into an even ring
//         an exposed blossom              finish: flip the path, and both ends are matched
//     an odd ring's dual reaches 0        expand it into its children
//     an even vertex's dual reaches 0     finish: flip the path, and that vertex is exposed instead
//
// An even vertex stays even, so each is scanned once, and there are O(n) rings to close or open.
// That makes O(m) events, and O(m log n) time.
#pragma once

#include "../interrupt.hpp"
#include "events.hpp"
#include "fork.hpp"

namespace kernel {

class Search {
  public:
    Search(const Adjacency<WeightedArc>& graph, Blossoms& blossoms, Interrupt& interrupt);

    // Once it has scanned more than `patience` arcs, the search stops where it is, and leaves the
    // root exposed with the duals reached so far. Returns how many it scanned. Before and after,
    // the clock reads 0 and every blossom is unreached.
    std::size_t run(Vertex root, std::size_t patience);

  private:
    // The first `size` members of `leader`, which stay in place as even rings close around them.
    struct Unscanned {
        Vertex leader;
        Vertex size;
    };

    bool due() const { return deadline_ == blossoms_.clock(); }
    Weight slack(Offer offer) const;
    void propose_finish(Weight time, Link last);
    void schedule(Weight time, Offer what);

    bool step();
    void scan(Vertex u);
    void handle(Event event);
    void make_even(Vertex leader);
    void make_odd(Link entry);
    void grow(Link link);
    Link link_up(Vertex leader) const;
    void shrink(Link bridge);
    void expand(Vertex leader);
    void flip_path(Link last);
    void take_down();

    const Adjacency<WeightedArc>& graph_;
    Blossoms& blossoms_;
    Interrupt& interrupt_;
    Offers offers_;
    Events events_;

    // The earliest known finish. Nothing can call it off, so later events are not even queued.
    Weight deadline_ = 0;
    Link finish_;  // from an even vertex to an exposed blossom, or only the vertex to leave exposed
    Link give_up_; // the finish that leaves the root exposed
    std::size_t arcs_scanned_ = 0, patience_ = 0;

    std::vector<Link> entry_;      // for an odd blossom: the tree's edge from it to its parent
    std::vector<Vertex> labelled_; // every leader that this search gave a label
    std::vector<Unscanned> unscanned_;
    std::size_t next_unscanned_ = 0;
    std::vector<Link> bridges_; // tight edges between even blossoms
    std::size_t next_bridge_ = 0;

    ForkFinder forks_;
    std::vector<Link> ring_; // scratch space for `shrink`
};

} // namespace kernel
