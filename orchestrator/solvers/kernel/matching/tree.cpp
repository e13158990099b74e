// The four changes to a search's tree: grow, shrink, expand and flip.
//
// The root is even. Every other even blossom hangs from an odd one by its matched edge, and every
// odd blossom hangs from an even one by its `entry_`. All those edges are tight.
#include "search.hpp"

namespace kernel {

void Search::make_even(Vertex leader) {
    blossoms_.set_label(leader, Label::even);
    labelled_.push_back(leader);
    unscanned_.push_back({leader, blossoms_.size(leader)});
}

void Search::make_odd(Link entry) {
    const Vertex leader = blossoms_.leader(entry.from);
    blossoms_.set_label(leader, Label::odd);
    labelled_.push_back(leader);
    entry_[leader] = entry;
    if (blossoms_.is_ring(leader))
        schedule(blossoms_.clock() + blossoms_.ring_dual(leader) / 2, {leader, nullptr});
}

// `link` leads from an even blossom to a matched, unreached one.
void Search::grow(Link link) {
    make_odd(link.reversed());
    make_even(blossoms_.leader(blossoms_.mate(blossoms_.leader(link.to)).to));
}

// The tree's edge from a blossom to its parent; for the root, no edge.
Link Search::link_up(Vertex leader) const {
    return blossoms_.label(leader) == Label::odd ? entry_[leader] : blossoms_.mate(leader);
}

void Search::shrink(Link bridge) {
    const Vertex one = blossoms_.leader(bridge.from), other = blossoms_.leader(bridge.to);
    if (one == other) return;
    const Vertex fork = forks_.find(one, other, [&](Vertex leader) {
        const Link up = link_up(leader);
        return up.exists() ? blossoms_.leader(up.to) : NONE;
    });

    // The ring runs from the fork down to the bridge, over it, and back up.
    ring_.clear();
    for (Vertex at = one; at != fork; at = blossoms_.leader(link_up(at).to))
        ring_.push_back(link_up(at).reversed());
    std::reverse(ring_.begin(), ring_.end());
    ring_.push_back(bridge);
    for (Vertex at = other; at != fork; at = blossoms_.leader(link_up(at).to))
        ring_.push_back(link_up(at));

    for (const Link& link : ring_) {
        const Vertex child = blossoms_.leader(link.from);
        if (blossoms_.label(child) == Label::odd) make_even(child);
    }
    blossoms_.set_label(blossoms_.close_ring(ring_), Label::even);
}

// The tree enters the odd ring at one child and leaves it at the base. Of the two ways round
// between them, the one of even length alternates, and stays in the tree. The rest drops out.
//
//          parent ---- odd ==== even ---- odd (base) ==== the ring's mate
//                        \                 /
//                     unreached ==== unreached
void Search::expand(Vertex leader) {
    const Link entry = entry_[leader];
    std::vector<Link> links = blossoms_.open_ring(leader);
    const auto child = [&](std::size_t place) { return blossoms_.leader(links[place].from); };

    std::size_t entered = 0;
    while (child(entered) != blossoms_.leader(entry.from)) ++entered;
    if (entered % 2 == 1) { // number the children the other way round, still from the base
        std::reverse(links.begin(), links.end());
        for (Link& link : links) link = link.reversed();
        entered = links.size() - entered;
    }

    make_odd(entry);
    for (std::size_t place = 0; place < entered; place += 2) {
        make_odd(links[place]);
        make_even(child(place + 1));
    }
    for (std::size_t place = entered + 1; place < links.size(); ++place) {
        const Offer offer = offers_.best_for(child(place));
        if (offer.arc) schedule(blossoms_.clock() + slack(offer), offer);
    }
}

// Matches the even vertex `last.from` by `last`, or leaves it exposed if that is no edge, and
// swaps matched for unmatched edges from there to the root. Rings on the way just get a new base.
void Search::flip_path(Link last) {
    if (last.exists()) blossoms_.set_mate(last.reversed());
    for (Link link = last;;) {
        const Link old = blossoms_.mate(blossoms_.leader(link.from));
        blossoms_.set_mate(link);
        if (!old.exists()) return;
        const Link entry = entry_[blossoms_.leader(old.to)];
        blossoms_.set_mate(entry);
        link = entry.reversed();
    }
}

} // namespace kernel
