// A nearly best solution in each of many imagined realizations, kept up as pieces come and go.
//
// Solutions improve along ejection chains (Glover, 1996): a piece goes in at a free vertex and
// pushes another out, whose vertices may take in a third, and so on. In a matching these are the
// short alternating paths. The edges that one round asks are sparse, so short ones are enough.
#pragma once

#include <array>

#include "outcomes.hpp"
#include "pieces.hpp"

namespace kernel::planning {

// Realizations come in blocks of 64. All that changes a solution acts on the one last `select`ed.
class Packing {
  public:
    Packing(const Pieces& pieces, int blocks)
        : pieces_(pieces), offered_(pieces.graph.vertex_count), is_pinned_(pieces.count(), false),
          owners_(static_cast<std::size_t>(blocks) * WORD_BITS * pieces.graph.vertex_count, NONE),
          passed_(static_cast<std::size_t>(blocks) * pieces.count(), 0) {}

    // Only pieces that are offered can be in a solution, and only where they have passed.
    void offer(Piece piece) {
        for (const Vertex v : pieces_.vertices[piece]) {
            auto place = offered_[v].begin();
            while (place != offered_[v].end() && gain(*place) >= gain(piece)) ++place;
            offered_[v].insert(place, piece);
        }
    }
    void withdraw(Piece piece) {
        for (const Vertex v : pieces_.vertices[piece]) erase_one(offered_[v], piece);
    }
    const std::vector<Piece>& offered_at(Vertex v) const { return offered_[v]; }
    Word& passed(int block, Piece piece) {
        return passed_[static_cast<std::size_t>(block) * pieces_.count() + piece];
    }

    void select(int block, int bit) {
        const std::size_t realization = static_cast<std::size_t>(block) * WORD_BITS + bit;
        owner_ = &owners_[realization * pieces_.graph.vertex_count];
        passed_in_block_ = &passed(block, 0);
        bit_ = Word{1} << bit;
    }
    bool is_free(Vertex v) const { return owner_[v] == NONE; }
    bool uses(Piece piece) const { return owner_[*pieces_.vertices[piece].begin()] == piece; }
    bool has_passed(Piece piece) const { return passed_in_block_[piece] & bit_; }

    // These return the change in the solution's value.

    Weight solve_afresh() {
        std::fill_n(owner_, pieces_.graph.vertex_count, NONE);
        for (Vertex v = 0; v < pieces_.graph.vertex_count; ++v) freed_.push_back(v);
        return refill();
    }

    Weight take_out(Piece piece) {
        for (const Vertex v : pieces_.vertices[piece]) assign(v, NONE), freed_.push_back(v);
        return -gain(piece);
    }

    // Makes use of the vertices that were freed.
    Weight refill() {
        Weight gained = 0;
        while (!freed_.empty()) {
            const Vertex v = freed_.back();
            freed_.pop_back();
            if (!is_free(v)) continue;
            best_gain_ = 0, best_length_ = 0, search_until_ = work_ + MOST_SEARCH_WORK;
            search(v, 0, 0);
            for (int step = 0; step < best_length_; ++step) gained += put_in(best_chain_[step]);
        }
        return gained;
    }

    // Takes the piece if that pays, once the vertices of those that it pushes out are refilled.
    Weight try_piece(Piece piece) {
        const std::size_t before = changes_.size();
        Weight gained = put_in(piece);
        is_pinned_[piece] = true;
        gained += refill();
        is_pinned_[piece] = false;
        if (gained <= 0) undo_back_to(before);
        return std::max<Weight>(gained, 0);
    }

    // For the changes to all the solutions since either was last called.
    void keep() { changes_.clear(); }
    void undo() { undo_back_to(0); }

    std::size_t take_work() { return std::exchange(work_, 0); }

  private:
    static constexpr int LONGEST_CHAIN = 3; // pieces that one ejection chain puts in
    static constexpr std::size_t MOST_SEARCH_WORK = 20'000; // from one vertex, however many pieces

    Weight gain(Piece piece) const { return pieces_.gain[piece]; }
    void assign(Vertex v, Piece piece) {
        changes_.push_back({owner_ + v, std::exchange(owner_[v], piece)});
        ++work_;
    }
    void undo_back_to(std::size_t count) {
        for (; changes_.size() > count; changes_.pop_back())
            *changes_.back().first = changes_.back().second;
    }
    Weight put_in(Piece piece) {
        Weight gained = gain(piece);
        for (const Vertex v : pieces_.vertices[piece])
            if (!is_free(v)) gained += take_out(owner_[v]);
        for (const Vertex v : pieces_.vertices[piece]) assign(v, piece);
        return gained;
    }

    // Goes on with the ejection chain from a free vertex, and leaves the solution as it was.
    void search(Vertex v, Weight gained, int length) {
        for (const Piece piece : offered_[v]) {
            // One more vertex raises a best solution by no more than the gain of a piece at it.
            if (gained + gain(piece) <= best_gain_ || work_ > search_until_) return;
            ++work_;
            Piece ejected = NONE;
            if (!has_passed(piece) || !ejects_one_at_most(piece, ejected)) continue;
            const Weight total = gained + gain(piece) - (ejected == NONE ? 0 : gain(ejected));
            chain_[length] = piece;
            if (total > best_gain_)
                best_gain_ = total, best_length_ = length + 1, best_chain_ = chain_;
            if (ejected == NONE || length + 1 == LONGEST_CHAIN) continue;
            work_ += 4;
            lend(ejected, NONE), lend(piece, piece), is_pinned_[piece] = true;
            for (const Vertex next : pieces_.vertices[ejected])
                if (is_free(next)) search(next, total, length + 1);
            is_pinned_[piece] = false, lend(piece, NONE), lend(ejected, ejected);
        }
    }
    bool ejects_one_at_most(Piece piece, Piece& ejected) {
        work_ += 2;
        for (const Vertex v : pieces_.vertices[piece]) {
            if (is_free(v) || owner_[v] == ejected) continue;
            if (ejected != NONE || is_pinned_[owner_[v]]) return false;
            ejected = owner_[v];
        }
        return true;
    }
    // Gives a piece's vertices to an owner, without a record for `undo`.
    void lend(Piece piece, Piece owner) {
        for (const Vertex v : pieces_.vertices[piece]) owner_[v] = owner;
    }

    const Pieces& pieces_;
    std::vector<std::vector<Piece>> offered_; // for each vertex, the greatest gain first
    std::vector<std::uint8_t> is_pinned_;     // for each piece: the search may not eject it
    std::vector<Piece> owners_;               // for each realization and vertex
    std::vector<Word> passed_;                // for each block and piece

    Piece* owner_ = nullptr; // these three are of the selected realization
    const Word* passed_in_block_ = nullptr;
    Word bit_ = 0;

    std::vector<std::pair<Piece*, Piece>> changes_; // each place in `owners_`, and what it held
    std::vector<Vertex> freed_;
    std::array<Piece, LONGEST_CHAIN> chain_{}, best_chain_{};
    Weight best_gain_ = 0;
    int best_length_ = 0;
    std::size_t work_ = 0, search_until_ = 0;
};

} // namespace kernel::planning
