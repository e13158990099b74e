// A ranked list of pieces, and what it yields: in each imagined realization, a piece goes ahead if
// its edges have passed and no piece above it has taken one of its vertices.
//
// That falls a little short of the best solution, but it takes a few operations on words for 512
// realizations at once, and a change reaches only the neighbours below it.
#pragma once

#include <array>
#include <queue>

#include "outcomes.hpp"
#include "pieces.hpp"

namespace kernel::planning {

class Ranking {
  public:
    static constexpr int WORDS = 8, REALIZATIONS = WORDS * WORD_BITS;
    using Bits = std::array<Word, WORDS>;
    using Slot = std::int32_t;

    // What an entry yields in a realization where it goes ahead, and where it can.
    struct Terms {
        Bits possible;
        double gain;
        int later_queries;
    };

    struct Entry {
        Terms terms;
        Bits used;
        int uses; // the bits of `used`
        Piece piece;
        double rank; // the highest comes first
        bool is_stale;
    };

    // Expected, over the realizations.
    struct Yield {
        double gain = 0, later_queries = 0;
    };

    explicit Ranking(const Pieces& pieces)
        : pieces_(pieces), at_(pieces.graph.vertex_count), taken_(pieces.graph.vertex_count, 0) {}

    const Entry& operator[](Slot slot) const { return entries_[slot]; }
    const std::vector<Slot>& at(Vertex v) const { return at_[v]; } // the highest first
    const Yield& yield() const { return yield_; }
    double chance_free(Vertex v) const { return 1 - static_cast<double>(taken_[v]) / REALIZATIONS; }

    // A slot for an entry that is not linked yet, and the return of one that is not any more.
    Slot allocate(Piece piece, double rank, const Terms& terms) {
        if (spare_.empty())
            spare_.push_back(static_cast<Slot>(entries_.size())), entries_.emplace_back();
        const Slot slot = spare_.back();
        spare_.pop_back();
        entries_[slot] = {terms, {}, 0, piece, rank, false};
        return slot;
    }
    void release(Slot slot) { spare_.push_back(slot); }

    // An entry counts while it is linked. It keeps its uses, so that linking undoes unlinking.
    void link(Slot slot) {
        for (const Vertex v : vertices(slot)) {
            auto place = at_[v].begin();
            while (place != at_[v].end() && is_above(*place, slot)) ++place;
            at_[v].insert(place, slot);
        }
        count(slot, entries_[slot].uses);
    }
    void unlink(Slot slot) {
        for (const Vertex v : vertices(slot)) erase_one(at_[v], slot);
        count(slot, -entries_[slot].uses);
    }
    void set_terms(Slot slot, const Terms& terms) {
        count(slot, -entries_[slot].uses);
        entries_[slot].terms = terms;
        count(slot, entries_[slot].uses);
    }

    // After a change, mark what it may affect, and then update.
    void mark(Slot slot) {
        if (entries_[slot].is_stale) return;
        entries_[slot].is_stale = true;
        stale_.push({entries_[slot].rank, slot});
    }
    void mark_below(Slot slot) {
        for (const Vertex v : vertices(slot))
            for (auto below = at_[v].rbegin(); *below != slot; ++below) mark(*below);
    }

    // Returns the work done. `revert` undoes it, but not the changes that called for it.
    std::size_t update() {
        std::size_t work = 0;
        earlier_.clear();
        while (!stale_.empty()) {
            const Slot slot = stale_.top().second;
            stale_.pop();
            Entry& entry = entries_[slot];
            entry.is_stale = false;
            Bits used = entry.terms.possible;
            for (const Vertex v : vertices(slot))
                for (auto above = at_[v].begin(); *above != slot; ++above, ++work)
                    for (int w = 0; w < WORDS; ++w) used[w] &= ~entries_[*above].used[w];
            work += 12;
            Word changed = 0;
            for (int w = 0; w < WORDS; ++w) changed |= used[w] ^ entry.used[w];
            if (!changed) continue;
            int uses = 0;
            for (const Word word : used) uses += count_bits(word);
            earlier_.push_back({slot, entry.uses, entry.used});
            set_use({slot, uses, used});
            mark_below(slot);
        }
        return work;
    }
    void revert() {
        for (const Use& use : earlier_) set_use(use);
    }

  private:
    struct Use {
        Slot slot;
        int uses;
        Bits used;
    };

    Span<const Vertex> vertices(Slot slot) const { return pieces_.vertices[entries_[slot].piece]; }
    bool is_above(Slot one, Slot other) const {
        return std::pair(entries_[one].rank, one) > std::pair(entries_[other].rank, other);
    }
    void set_use(const Use& use) {
        count(use.slot, use.uses - entries_[use.slot].uses);
        entries_[use.slot].used = use.used, entries_[use.slot].uses = use.uses;
    }
    void count(Slot slot, int uses) {
        const double share = static_cast<double>(uses) / REALIZATIONS;
        yield_.gain += share * entries_[slot].terms.gain;
        yield_.later_queries += share * entries_[slot].terms.later_queries;
        for (const Vertex v : vertices(slot)) taken_[v] += uses;
    }

    const Pieces& pieces_;
    std::vector<Entry> entries_;
    std::vector<Slot> spare_;
    std::vector<std::vector<Slot>> at_;
    std::vector<int> taken_; // for each vertex: in how many realizations
    std::priority_queue<std::pair<double, Slot>> stale_;
    std::vector<Use> earlier_;
    Yield yield_;
};

} // namespace kernel::planning
