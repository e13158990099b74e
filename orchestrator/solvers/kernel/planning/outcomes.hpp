// Imagined outcomes of an edge, 64 realizations to a word: a bit is set where the edge passes.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>

#include "../random.hpp"

namespace kernel::planning {

using Word = std::uint64_t;
constexpr int WORD_BITS = 64;

// std::popcount is C++20, and the instruction is not part of every x86-64 processor.
inline int count_bits(Word word) {
    word -= (word >> 1) & 0x5555555555555555;
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
    return static_cast<int>((((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101) >>
                            56);
}

// Each edge passes in just its share of the realizations. With independent draws some edges would
// pass more often by chance, and a search among thousands would pick those.
class OutcomeSampler {
  public:
    explicit OutcomeSampler(Random& random) : random_(random) {
        std::array<int, WORD_BITS> order;
        std::iota(order.begin(), order.end(), 0);
        for (auto& words : patterns_) {
            random.shuffle(order);
            words[0] = 0;
            for (int set = 0; set < WORD_BITS; ++set)
                words[set + 1] = words[set] | Word{1} << order[set];
        }
    }

    void draw(double chance, Word* words, int count) {
        double owed = 1 - random_.uniform(); // what rounding has left over
        for (int place = 0; place < count; ++place) {
            owed += chance * WORD_BITS;
            const int passes = std::min(static_cast<int>(owed), WORD_BITS);
            owed -= passes;
            const Word bits = random_.bits(), word = patterns_[bits % PATTERNS][passes];
            const int turn = static_cast<int>(bits >> 58);
            words[place] = word << turn | word >> ((WORD_BITS - turn) % WORD_BITS);
        }
    }

  private:
    static constexpr int PATTERNS = 64;

    Random& random_;
    std::array<std::array<Word, WORD_BITS + 1>, PATTERNS> patterns_; // by their number of bits
};

} // namespace kernel::planning
