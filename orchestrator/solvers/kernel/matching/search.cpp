// The clock and the scans of a search. The changes to its tree are in tree.cpp.
#include "search.hpp"

namespace kernel {

Search::Search(const Adjacency<WeightedArc>& graph, Blossoms& blossoms, Interrupt& interrupt)
    : graph_(graph), blossoms_(blossoms), interrupt_(interrupt),
      offers_(blossoms, graph.vertex_count()), entry_(graph.vertex_count()),
      forks_(graph.vertex_count()) {}

std::size_t Search::run(Vertex root, std::size_t patience) {
    arcs_scanned_ = 0;
    patience_ = patience;
    deadline_ = blossoms_.dual(root);
    finish_ = give_up_ = {root, NONE, NONE};
    make_even(blossoms_.leader(root));
    while (!due() && step()) {}
    blossoms_.set_clock(deadline_);
    flip_path(finish_);
    take_down();
    return arcs_scanned_;
}

// Does the most urgent thing, or returns false if nothing comes before the deadline. The clock
// moves only once every even vertex is scanned, since until then an earlier event may be unknown.
bool Search::step() {
    if (next_unscanned_ < unscanned_.size()) {
        const auto [leader, size] = unscanned_[next_unscanned_++];
        for (Vertex place = 0; place < size && !due(); ++place)
            scan(blossoms_.member(leader, place));
    } else if (next_bridge_ < bridges_.size()) {
        shrink(bridges_[next_bridge_++]); // after the scans, since most paths need no new ring
    } else if (events_.any_before(deadline_)) {
        handle(events_.pop());
    } else {
        return false;
    }
    return true;
}

// Works out when each edge of the even vertex `u` will get tight.
void Search::scan(Vertex u) {
    interrupt_.visit(graph_.out_of(u).size());
    const Weight now = blossoms_.clock(), dual = blossoms_.dual(u);
    const Vertex own = blossoms_.leader(u);
    propose_finish(now + dual, {u, NONE, NONE});
    arcs_scanned_ += graph_.out_of(u).size();
    if (arcs_scanned_ > patience_) propose_finish(now, give_up_);
    for (const WeightedArc& arc : graph_.out_of(u)) {
        const Vertex other = blossoms_.leader(arc.head);
        const Label label = blossoms_.label(other);
        const Weight slack = dual + blossoms_.dual(arc.head) - arc.weight_2x;
        const Offer offer{u, &arc};
        if (label == Label::even) {
            // Both ends fall. Half the slack is whole: tight edges connect the tree, and weights
            // and ring duals are even numbers, so the duals of its vertices have one parity.
            if (other == own) continue;
            if (slack == 0) bridges_.push_back(offer.link());
            else schedule(now + slack / 2, offer);
        } else if (now + slack > deadline_) {
            continue;
        } else if (label == Label::odd) {
            // The slack stands still, but will fall again if the ring opens.
            if (blossoms_.is_ring(other)) offers_.improve(offer, now + dual - arc.weight_2x);
        } else if (blossoms_.exposed(other)) {
            propose_finish(now + slack, offer.link());
            if (due()) return;
        } else {
            const bool best = offers_.improve(offer, now + dual - arc.weight_2x);
            if (slack == 0) grow(offer.link());
            else if (best) schedule(now + slack, offer);
        }
    }
}

void Search::handle(Event event) {
    blossoms_.set_clock(event.time);
    const Vertex own = blossoms_.leader(event.what.from);
    if (!event.what.arc) {
        const bool odd_ring = blossoms_.label(own) == Label::odd && blossoms_.is_ring(own);
        if (odd_ring && blossoms_.ring_dual(own) == 0) expand(own);
    } else if (slack(event.what) == 0) {
        const Label label = blossoms_.label(blossoms_.leader(event.what.arc->head));
        if (label == Label::unreached) grow(event.what.link());
        else if (label == Label::even) shrink(event.what.link());
    }
}

// Right for an edge between two outermost blossoms, which no ring's dual covers.
Weight Search::slack(Offer offer) const {
    return blossoms_.dual(offer.from) + blossoms_.dual(offer.arc->head) - offer.arc->weight_2x;
}

// In a tie, a finish that matches one more vertex wins: it may save that vertex its own search.
void Search::propose_finish(Weight time, Link last) {
    if (time < deadline_ || (time == deadline_ && last.exists() && !finish_.exists())) {
        deadline_ = time;
        finish_ = last;
    }
}

void Search::schedule(Weight time, Offer what) {
    if (time < deadline_) events_.push({time, what});
}

// Rings outlive the tree, with the duals that they have reached.
void Search::take_down() {
    for (const Vertex leader : labelled_) blossoms_.set_label(leader, Label::unreached);
    blossoms_.set_clock(0);
    labelled_.clear();
    unscanned_.clear();
    bridges_.clear();
    next_unscanned_ = next_bridge_ = 0;
    offers_.clear();
    events_.clear();
}

} // namespace kernel
