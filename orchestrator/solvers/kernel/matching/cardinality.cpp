// Edmonds's algorithm (1965), with the labels of Gabow (1976).
//
// A matching is maximum unless it has an augmenting path: one between two exposed vertices whose
// edges are in turn out of the matching and in it. From each exposed vertex, the root, we grow a
// tree of such alternating paths. A vertex is EVEN if a path reaches it by a matched edge, so
// that flipping the path would leave it exposed. It is ODD if paths only reach it the other way.
//
//     root ---- odd ==== even ---- odd ==== even        ==== matched
//                          \                  :         ---- not matched
//                           `----- odd ==== even          :  a bridge
//
// A bridge, an edge between two even vertices, closes a cycle of odd length: a blossom. Going
// round it the other way reaches its odd vertices by their matched edges, so they turn even too.
// From then on the blossom counts as one even vertex, named by its base, where the paths fork.
//
// A tree that finds no path keeps its labels. No later path can pass through it, so it is never
// searched again, and at the end the labels are the Gallai-Edmonds decomposition.
#include "cardinality.hpp"

#include "fork.hpp"

namespace kernel {
namespace {

struct Arc {
    Vertex head;
    Edge edge;
};

constexpr Part EVEN = SPARE, UNREACHED = PAIRED, ODD = BARRIER;

class Matcher {
  public:
    Matcher(const Adjacency<Arc>& graph, const EdgeList& edges, const std::vector<Edge>& matching,
            Interrupt& interrupt)
        : graph_(graph), interrupt_(interrupt), label_(edges.vertex_count, UNREACHED),
          mate_(edges.vertex_count, Arc{NONE, NONE}), nodes_(new Node[edges.vertex_count]),
          forks_(edges.vertex_count) {
        for (const Edge edge : matching) {
            mate_[edges.source[edge]] = {edges.target[edge], edge};
            mate_[edges.target[edge]] = {edges.source[edge], edge};
        }
    }

    bool exposed(Vertex v) const { return mate_[v].head == NONE; }

    // Matches the exposed `root` if an augmenting path starts there.
    void search(Vertex root) {
        queue_.clear();
        odd_.clear();
        bridges_.clear();
        add_even(root);
        std::size_t next_bridge = 0;
        for (std::size_t next = 0; next < queue_.size(); ++next) {
            if (const Link last = scan(queue_[next]); last.exists()) return augment(last);
            // Blossoms wait until the tree cannot grow without them: most paths need none.
            while (next + 1 == queue_.size() && next_bridge < bridges_.size())
                shrink(bridges_[next_bridge++]);
        }
    }

    CardinalityResult result() && {
        std::vector<Edge> matching;
        for (Vertex v = 0; v < graph_.vertex_count(); ++v)
            if (mate_[v].head > v) matching.push_back(mate_[v].edge);
        return {std::move(matching), std::move(label_)};
    }

  private:
    // What the tree knows of a vertex. It is written when the vertex joins.
    struct Node {
        Vertex toward_base; // union-find: following these ends at the base of the blossom
        Arc parent;         // if it joined as odd: back to the even vertex that reached it
        Vertex bridge_from; // if it then turned even: the bridge that did it; otherwise NONE
        Arc bridge;
    };

    void add_even(Vertex v) {
        label_[v] = EVEN;
        nodes_[v] = {v, {NONE, NONE}, NONE, {NONE, NONE}};
        queue_.push_back(v);
    }

    // Grows the tree from the even vertex `u`. Returns an edge to an exposed vertex, if it has one.
    Link scan(Vertex u) {
        interrupt_.visit(graph_.out_of(u).size());
        for (const Arc& arc : graph_.out_of(u)) {
            const Vertex v = arc.head;
            if (label_[v] == ODD) continue;
            if (label_[v] == EVEN) {
                if (base_of(u) != base_of(v)) bridges_.push_back({u, v, arc.edge});
            } else if (exposed(v)) {
                return {u, v, arc.edge};
            } else {
                label_[v] = ODD;
                nodes_[v] = {v, {u, arc.edge}, NONE, {NONE, NONE}};
                odd_.push_back(v);
                add_even(mate_[v].head);
            }
        }
        return {};
    }

    Vertex base_of(Vertex v) {
        while (nodes_[v].toward_base != v) {
            Vertex& next = nodes_[v].toward_base;
            v = next = nodes_[next].toward_base; // halves the path for later calls
        }
        return v;
    }

    // The next base on the way to the root, or NONE above the root.
    Vertex base_above(Vertex base) {
        return exposed(base) ? NONE : base_of(nodes_[mate_[base].head].parent.head);
    }

    void shrink(Link bridge) {
        const Vertex one = base_of(bridge.from), other = base_of(bridge.to);
        if (one == other) return;
        const Vertex fork = forks_.find(one, other, [&](Vertex base) { return base_above(base); });
        for (Vertex base : {one, other}) {
            while (base != fork) {
                const Vertex odd = mate_[base].head, above = base_above(base);
                nodes_[base].toward_base = nodes_[odd].toward_base = fork;
                nodes_[odd].bridge_from = bridge.from;
                nodes_[odd].bridge = {bridge.to, bridge.edge};
                label_[odd] = EVEN;
                queue_.push_back(odd);
                base = above;
            }
        }
    }

    // Flips the path from the root over `last`, and takes the tree down.
    void augment(Link last) {
        flip_path(last);
        mate_[last.to] = {last.from, last.edge};
        for (const Vertex v : queue_) label_[v] = UNREACHED;
        for (const Vertex v : odd_) label_[v] = UNREACHED;
    }

    // Each task gives an even vertex a new mate, and then repairs the path from its old mate on.
    void flip_path(Link last) {
        tasks_.assign(1, last);
        while (!tasks_.empty()) {
            const Link task = tasks_.back();
            tasks_.pop_back();
            const Vertex v = task.from;
            const Vertex old = std::exchange(mate_[v], Arc{task.to, task.edge}).head;
            // The path ends at the root, or where it runs into a stretch that is already flipped.
            if (old == NONE || mate_[old].head != v) continue;
            const Node& node = nodes_[v];
            if (node.bridge_from == NONE) {
                const Arc up = mate_[old] = nodes_[old].parent;
                tasks_.push_back({up.head, old, up.edge});
            } else {
                // The path of `v` runs down to the bridge, over it, and up the other side. Both
                // ends of the bridge flip upwards: one stops at `v`, the other goes on.
                const Link bridge{node.bridge_from, node.bridge.head, node.bridge.edge};
                tasks_.push_back(bridge);
                tasks_.push_back(bridge.reversed());
            }
        }
    }

    const Adjacency<Arc>& graph_;
    Interrupt& interrupt_;
    std::vector<std::int8_t> label_;
    std::vector<Arc> mate_;
    std::unique_ptr<Node[]> nodes_;
    ForkFinder forks_;
    std::vector<Vertex> queue_; // the tree's even vertices, in the order of their scans
    std::vector<Vertex> odd_;   // the vertices that joined it as odd
    std::vector<Link> bridges_, tasks_;
};

// Takes each edge that still fits, those of `start` first.
std::vector<Edge> match_greedily(const EdgeList& edges, const bool* usable,
                                 Span<const Edge> start) {
    const auto matched = std::make_unique<bool[]>(edges.vertex_count);
    std::vector<Edge> matching(edges.vertex_count / 2);
    std::size_t size = 0;
    const auto try_edge = [&](Edge edge) {
        const Vertex u = edges.source[edge], v = edges.target[edge];
        if (matched[u] || matched[v] || !usable[edge] || u == v) return;
        matched[u] = matched[v] = true;
        matching[size++] = edge;
    };
    for (const Edge edge : start) {
        if (edge < 0 || edge >= edges.edge_count)
            throw std::invalid_argument("The start holds an edge that does not exist.");
        try_edge(edge);
    }
    for (Edge edge = 0; edge < edges.edge_count && size < matching.size(); ++edge) try_edge(edge);
    matching.resize(size);
    return matching;
}

} // namespace

CardinalityResult max_cardinality(const EdgeList& edges, const bool* usable, Span<const Edge> start,
                                  Interrupt& interrupt) {
    check_ends(edges);
    std::vector<Edge> matching = match_greedily(edges, usable, start);
    if (2 * matching.size() == static_cast<std::size_t>(edges.vertex_count))
        return {std::move(matching), std::vector<std::int8_t>(edges.vertex_count, PAIRED)};

    const Adjacency<Arc> graph(
        edges, [&](Edge edge) { return usable[edge]; },
        [](Vertex head, Edge edge) { return Arc{head, edge}; });
    Matcher matcher(graph, edges, matching, interrupt);
    for (Vertex v = 0; v < edges.vertex_count; ++v)
        if (matcher.exposed(v)) matcher.search(v);
    return std::move(matcher).result();
}

} // namespace kernel
