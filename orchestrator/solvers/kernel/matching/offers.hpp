// The edge of least slack from the tree's even vertices into each blossom outside them.
//
// All even duals fall at one rate, so the order of the edges into a vertex never changes, and each
// vertex need only remember its best. When an odd ring is opened, each child that leaves the tree
// needs the best over its vertices. Reading them all again would cost O(n) for each of O(n) nested
// rings. But the largest child keeps the leader, and its members are a prefix of the ring's, so
// one table of prefix minima (Fenwick, 1994) serves all the rings of a leader in O(log n) each.
#pragma once

#include "blossoms.hpp"

namespace kernel {

struct WeightedArc {
    Vertex head;
    Edge edge;
    Weight weight_2x;
};

// An arc out of an even vertex.
struct Offer {
    Vertex from = NONE;
    const WeightedArc* arc = nullptr;

    Link link() const { return {from, arc->head, arc->edge}; }
};

class Offers {
  public:
    Offers(const Blossoms& blossoms, Vertex vertex_count)
        : blossoms_(blossoms), price_(vertex_count, NO_PRICE), best_(vertex_count),
          table_of_(vertex_count, NONE) {}

    // Keeps the offer, and says so, if it is the best yet for its head. The price is the arc's
    // slack, less the head's dual, plus the clock: it stays the same all through a search.
    bool improve(Offer offer, Weight price) {
        const Vertex v = offer.arc->head;
        if (price >= price_[v]) return false;
        if (price_[v] == NO_PRICE) priced_.push_back(v);
        price_[v] = price;
        best_[v] = offer;
        if (!tables_.empty()) update_table(v);
        return true;
    }

    // The best offer to an outermost blossom that is not even; without an arc if there is none.
    Offer best_for(Vertex leader);

    // Forgets the search, in time proportional to what it did.
    void clear();

  private:
    static constexpr Weight NO_PRICE = std::numeric_limits<Weight>::max();

    // Entry i covers the members from position `i & (i + 1)` to position i.
    struct Entry {
        Weight key; // the least among them of price plus dual above the leader
        Vertex vertex;
    };
    struct Table {
        Vertex leader;
        std::vector<Entry> entries;
    };

    Entry entry_of(Vertex v) const;
    const std::vector<Entry>& table_for(Vertex leader);
    void update_table(Vertex v);

    const Blossoms& blossoms_;
    std::vector<Weight> price_;
    std::vector<Offer> best_; // where there is a price
    std::vector<Vertex> priced_;
    std::vector<std::int32_t> table_of_; // for a leader, from the first time that it is asked about
    std::vector<Table> tables_;
};

} // namespace kernel
