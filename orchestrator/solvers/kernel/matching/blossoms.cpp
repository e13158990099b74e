#include "blossoms.hpp"

#include <algorithm>

namespace kernel {

Blossoms::Blossoms(const std::vector<Weight>& duals)
    : position_(duals.size(), 0), nest_of_(duals.size(), NONE) {
    vertices_.reserve(duals.size());
    mate_.reserve(duals.size());
    for (Vertex v = 0; v < static_cast<Vertex>(duals.size()); ++v) {
        vertices_.push_back({0, v, Label::unreached, false, true, duals[v]});
        mate_.push_back({v, NONE, NONE});
    }
}

Vertex Blossoms::close_ring(const std::vector<Link>& links) {
    std::vector<Vertex> children;
    children.reserve(links.size());
    Vertex largest = leader(links.front().from);
    const Link ring_mate = mate(largest);
    for (const Link& link : links) {
        const Vertex child = leader(link.from);
        set_label(child, Label::unreached); // an inner ring's dual stands still
        children.push_back(child);
        if (size(child) > size(largest)) largest = child;
    }

    const Vertex largest_size = size(largest);
    if (nest_of_[largest] == NONE) {
        nest_of_[largest] = static_cast<std::int32_t>(nests_.size());
        nests_.push_back({{}, {largest}});
    }
    Nest& nest = nests_[nest_of_[largest]];
    for (const Vertex child : children) {
        if (child == largest) continue;
        const Weight shift = dual(child) - dual(largest);
        for (Vertex place = 0; place < size(child); ++place) {
            const Vertex v = member(child, place);
            vertices_[v].leader = largest;
            vertices_[v].above_leader += shift;
            position_[v] = static_cast<Vertex>(nest.members.size());
            nest.members.push_back(v);
        }
    }
    nest.rings.push_back({links, std::move(children), largest_size, 0});
    vertices_[largest].is_ring = true;
    set_mate(ring_mate);
    return largest;
}

std::vector<Link> Blossoms::open_ring(Vertex largest) {
    set_label(largest, Label::unreached);
    const Link ring_mate = mate(largest);
    Nest& nest = nests_[nest_of_[largest]];
    Ring ring = std::move(nest.rings.back());
    nest.rings.pop_back();
    nest.members.resize(ring.largest_size);
    vertices_[largest].is_ring = !nest.rings.empty();

    // The other children's own nests have not been touched since the ring closed.
    for (const Vertex child : ring.children) {
        if (child == largest) continue;
        const Weight shift = above_leader(child);
        vertices_[child].dual_at_zero = dual(child);
        for (Vertex place = 0; place < size(child); ++place) {
            const Vertex v = member(child, place);
            vertices_[v].leader = child;
            vertices_[v].above_leader -= shift;
            position_[v] = place;
        }
    }

    std::vector<Link>& links = ring.links;
    const auto with_base =
        std::find(ring.children.begin(), ring.children.end(), leader(ring_mate.from));
    std::rotate(links.begin(), links.begin() + (with_base - ring.children.begin()), links.end());
    set_mate(ring_mate);
    for (std::size_t place = 1; place < links.size(); place += 2) match(links[place]);
    return std::move(links);
}

} // namespace kernel
