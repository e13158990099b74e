// What a search will have to do when the clock gets there, earliest first.
#pragma once

#include <algorithm>

#include "offers.hpp"

namespace kernel {

// With an arc: the arc gets tight. Without: the dual of the odd ring led by `from` reaches 0.
struct Event {
    Weight time;
    Offer what;
};

// Events are never taken back. The search checks each as it comes due, and skips the stale ones.
class Events {
  public:
    bool any_before(Weight time) const { return !heap_.empty() && heap_.front().event.time < time; }

    void push(Event event) {
        heap_.push_back({event, pushed_++});
        std::push_heap(heap_.begin(), heap_.end(), Later{});
    }

    Event pop() {
        std::pop_heap(heap_.begin(), heap_.end(), Later{});
        const Event event = heap_.back().event;
        heap_.pop_back();
        return event;
    }

    void clear() { heap_.clear(); }

  private:
    struct Entry {
        Event event;
        std::uint64_t serial;
    };

    // No two entries tie, so the order is the same with every standard library.
    struct Later {
        bool operator()(const Entry& a, const Entry& b) const {
            return a.event.time != b.event.time ? a.event.time > b.event.time : a.serial > b.serial;
        }
    };

    std::vector<Entry> heap_;
    std::uint64_t pushed_ = 0;
};

} // namespace kernel
