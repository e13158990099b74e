// Random numbers that are the same on every platform, which <random> does not promise.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

namespace kernel {

class Random {
  public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    // SplitMix64 (Steele, Lea and Flood, 2014). Its arithmetic wraps around by design.
    std::uint64_t bits() {
        std::uint64_t bits = state_ += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    // From 0 up to `count`, which is less than 2^32 and is not drawn itself.
    std::size_t below(std::uint64_t count) { return ((bits() >> 32) * count) >> 32; }

    // Above 0 and at most 1.
    double uniform() { return static_cast<double>((bits() >> 11) + 1) * 0x1p-53; }

    bool coin() { return bits() >> 63; }

    // One of the items, of which there must be some.
    template <class Items> auto pick(const Items& items) {
        return items.begin()[below(items.size())];
    }

    // Fisher and Yates's shuffle.
    template <class Items> void shuffle(Items&& items) {
        const auto first = items.begin();
        for (std::uint64_t count = items.size(); count > 1; --count)
            std::swap(first[count - 1], first[below(count)]);
    }

  private:
    std::uint64_t state_;
};

} // namespace kernel
