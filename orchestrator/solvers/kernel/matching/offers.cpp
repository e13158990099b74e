#include "offers.hpp"

namespace kernel {

Offer Offers::best_for(Vertex leader) {
    Entry best = entry_of(leader);
    if (blossoms_.is_ring(leader)) {
        const std::vector<Entry>& entries = table_for(leader);
        for (Vertex i = blossoms_.size(leader) - 1; i >= 0; i = (i & (i + 1)) - 1)
            if (entries[i].key < best.key) best = entries[i];
    }
    return best.key == NO_PRICE ? Offer{} : best_[best.vertex];
}

void Offers::clear() {
    for (const Vertex v : priced_) price_[v] = NO_PRICE;
    for (const Table& table : tables_) table_of_[table.leader] = NONE;
    priced_.clear();
    tables_.clear();
}

Offers::Entry Offers::entry_of(Vertex v) const {
    return {price_[v] == NO_PRICE ? NO_PRICE : price_[v] + blossoms_.above_leader(v), v};
}

// A table stays right for the rest of the search: until a blossom turns even, and is asked about
// no more, it can only lose members from its end.
const std::vector<Offers::Entry>& Offers::table_for(Vertex leader) {
    if (table_of_[leader] == NONE) {
        const Vertex size = blossoms_.size(leader);
        std::vector<Entry> entries(size);
        for (Vertex i = 0; i < size; ++i) entries[i] = entry_of(blossoms_.member(leader, i));
        for (Vertex i = 0; i < size; ++i) {
            const Vertex wider = i | (i + 1);
            if (wider < size && entries[i].key < entries[wider].key) entries[wider] = entries[i];
        }
        table_of_[leader] = static_cast<std::int32_t>(tables_.size());
        tables_.push_back({leader, std::move(entries)});
    }
    return tables_[table_of_[leader]].entries;
}

void Offers::update_table(Vertex v) {
    const std::int32_t table = table_of_[blossoms_.leader(v)];
    if (table == NONE) return;
    std::vector<Entry>& entries = tables_[table].entries;
    const Entry entry = entry_of(v);
    auto i = static_cast<std::size_t>(blossoms_.position(v));
    for (; i < entries.size() && entry.key < entries[i].key; i |= i + 1) entries[i] = entry;
}

} // namespace kernel
