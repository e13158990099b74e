// What a round is planned on. A piece is something that can go ahead by itself: a matched edge, a
// cycle or a chain. A solution is a set of pieces that share no vertex.
#pragma once

#include <algorithm>

#include "../graph.hpp"

namespace kernel::planning {

using Piece = std::int32_t;

// A view of the caller's arrays. Failed edges are not among them.
struct Edges : EdgeList {
    const Weight* gain;
    const double* chance; // 1 for an edge that has passed
    const bool* paid;     // its result is in or on its way, so that it needs no query
    bool directed;        // as in an exchange
};

// Lists of numbers, end to end in memory.
class Lists {
  public:
    Span<const std::int32_t> operator[](std::size_t list) const {
        return {items_.data() + first_[list], items_.data() + first_[list + 1]};
    }
    std::size_t size() const { return first_.size() - 1; }

    // Items go into a new last list, until that is closed.
    void push(std::int32_t item) { items_.push_back(item); }
    void close() { first_.push_back(items_.size()); }
    void pop() {
        first_.pop_back();
        items_.resize(first_.back());
    }

    // For each number below `count`, the lists that hold it.
    Lists inverse(std::size_t count) const {
        Lists holders;
        holders.first_.assign(count + 1, 0);
        for (const std::int32_t item : items_) ++holders.first_[item];
        for (std::size_t item = 0; item < count; ++item)
            holders.first_[item + 1] += holders.first_[item];
        holders.items_.resize(items_.size());
        for (std::size_t list = size(); list-- > 0;)
            for (const std::int32_t item : (*this)[list])
                holders.items_[--holders.first_[item]] = static_cast<std::int32_t>(list);
        return holders;
    }

  private:
    std::vector<std::size_t> first_{0};
    std::vector<std::int32_t> items_;
};

template <class Items> bool holds(const Items& items, std::int32_t item) {
    return std::find(items.begin(), items.end(), item) != items.end();
}

template <class Items> void erase_one(Items& items, std::int32_t item) {
    items.erase(std::find(items.begin(), items.end(), item));
}

class Pieces {
  public:
    // `table` has a row of `width` edges for each piece, in giving order and filled up with NONE.
    Pieces(const Edges& edges, const Edge* table, std::size_t count, std::size_t width)
        : graph(edges) {
        check_ends(edges);
        for (Edge edge = 0; edge < edges.edge_count; ++edge) {
            if (!(edges.chance[edge] >= 0 && edges.chance[edge] <= 1))
                throw std::invalid_argument("A chance is not from 0 to 1.");
            if (edges.gain[edge] < 0 || edges.gain[edge] > MAX_GAIN)
                throw std::invalid_argument("A gain is not from 0 to 2**30.");
        }
        for (const Edge* row = table; count-- > 0; row += width) {
            const Span<const Edge> path{row, std::find(row, row + width, NONE)};
            for (const Edge edge : path)
                if (edge < 0 || edge >= edges.edge_count)
                    throw std::invalid_argument("A piece holds an edge that does not exist.");
            if (!add(path)) throw std::invalid_argument("A piece is empty, or repeats a vertex.");
        }
        at_vertex = vertices.inverse(edges.vertex_count);
        with_edge = this->edges.inverse(edges.edge_count);
    }

    static constexpr Weight MAX_GAIN = Weight{1} << 30; // sums over many realizations must fit

    const Edges graph;
    Lists edges, vertices;      // of each piece
    std::vector<Weight> gain;   // likewise
    Lists at_vertex, with_edge; // the pieces, but none of those that were added later

    Piece count() const { return static_cast<Piece>(gain.size()); }
    bool is_chain(Piece piece) const {
        return graph.directed && vertices[piece].size() > edges[piece].size();
    }

    // Makes a further piece of these edges, unless they come to some vertex twice.
    template <class Path> bool add(const Path& path) {
        if (!path.size()) return false;
        met_.clear();
        Weight total = 0;
        for (const Edge edge : path) {
            if (holds(met_, graph.target[edge])) return false;
            met_.push_back(graph.target[edge]);
            total += graph.gain[edge];
        }
        if (!holds(met_, graph.source[*path.begin()])) met_.push_back(graph.source[*path.begin()]);
        for (const Edge edge : path) edges.push(edge);
        for (const Vertex v : met_) vertices.push(v);
        edges.close(), vertices.close(), gain.push_back(total);
        return true;
    }

    void remove_last() { edges.pop(), vertices.pop(), gain.pop_back(); }

  private:
    std::vector<Vertex> met_;
};

} // namespace kernel::planning
