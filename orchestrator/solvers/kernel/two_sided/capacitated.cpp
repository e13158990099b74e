#include "capacitated.hpp"

#include <algorithm>
#include <functional>

#include "../random.hpp"

namespace kernel {
namespace {

constexpr Weight FAR = std::numeric_limits<Weight>::max();

// The side that enters is the left. Only its vertices have arcs.
struct ResidualArc {
    Weight weight;
    Vertex head;
    bool used;
};

struct Node {
    Weight dual = 0;
    Weight distance = FAR;
    std::int32_t room = 0;
    ArcIndex via = 0;   // the arc by which the search came here
    Vertex from = NONE; // on the right: the tail of that arc
    bool done = false;
};

// A used arc into a right vertex. Its key is its weight less its tail's dual, and may be stale:
// that dual only falls. So a search meets the members that are nearest to leaving, and no others.
struct Member {
    Weight key;
    ArcIndex arc;
    Vertex left;
    std::uint64_t search = 0; // the last to meet it. Ties take turns, or dead ends would lead.

    bool operator>(const Member& other) const {
        return key != other.key ? key > other.key : search > other.search;
    }
};

struct Event {
    Weight distance;
    Vertex right;
    bool is_member; // the turn of its next member; or else the search reaches it

    bool operator>(const Event& other) const { return distance > other.distance; }
};

template <class Item> void push(std::vector<Item>& heap, Item item) {
    heap.push_back(item);
    std::push_heap(heap.begin(), heap.end(), std::greater<>());
}

template <class Item> Item pop(std::vector<Item>& heap) {
    std::pop_heap(heap.begin(), heap.end(), std::greater<>());
    const Item item = heap.back();
    heap.pop_back();
    return item;
}

class Solver {
  public:
    Solver(const EdgeList& edges, const Weight* weight, const std::int64_t* capacity,
           std::optional<std::uint64_t> seed, Interrupt& interrupt)
        : nodes_(edges.vertex_count), members_(edges.vertex_count),
          first_(static_cast<std::size_t>(edges.vertex_count) + 1), interrupt_(interrupt) {
        std::vector<std::int32_t> degree(edges.vertex_count);
        std::vector<char> side(edges.vertex_count);
        std::vector<Edge> kept;
        for (Edge edge = 0; edge < edges.edge_count; ++edge) {
            const Vertex u = edges.source[edge], v = edges.target[edge];
            if (weight[edge] > MAX_CAPACITATED_WEIGHT)
                throw std::overflow_error("A weight is too large.");
            if (weight[edge] <= 0 || capacity[u] <= 0 || capacity[v] <= 0) continue;
            kept.push_back(edge);
            ++degree[u], ++degree[v], side[u] |= 1, side[v] |= 2;
        }
        // Each path starts by going through its vertex's arcs, so the side with fewer enters.
        std::pair<double, double> work[3] = {};
        for (Vertex v = 0; v < edges.vertex_count; ++v) {
            if (side[v] == 3) throw std::invalid_argument("A vertex is on both sides.");
            // One place beyond its edges keeps the dual of a vertex that can never be full at 0.
            nodes_[v].room = static_cast<std::int32_t>(
                std::clamp<std::int64_t>(capacity[v], 0, std::int64_t{degree[v]} + 1));
            const double paths = std::min(nodes_[v].room, degree[v]);
            work[+side[v]].first += paths * degree[v], work[+side[v]].second += paths;
        }
        const bool sources_enter = work[1] <= work[2];
        const Vertex* tail = sources_enter ? edges.source : edges.target;
        const Vertex* head = sources_enter ? edges.target : edges.source;
        for (Vertex v = 0; v < edges.vertex_count; ++v) {
            const bool enters = side[v] == (sources_enter ? 1 : 2);
            first_[v + 1] = first_[v] + (enters ? degree[v] : 0);
            if (enters) entering_.push_back(v);
        }
        edge_of_.resize(kept.size());
        std::vector<ArcIndex> next(first_);
        for (const Edge edge : kept) edge_of_[next[tail[edge]]++] = edge;
        if (seed) shuffle(Random(*seed));
        arcs_.reserve(kept.size());
        for (const Edge edge : edge_of_) arcs_.push_back({weight[edge], head[edge], false});
    }

    CapacitatedResult solve() {
        // Those with the heaviest edges enter first, so that fewer are displaced.
        for (const Vertex left : entering_) lower_dual(left);
        std::stable_sort(entering_.begin(), entering_.end(),
                         [&](Vertex u, Vertex v) { return nodes_[u].dual > nodes_[v].dual; });
        for (const Vertex root : entering_) {
            lower_dual(root);
            while (nodes_[root].room && nodes_[root].dual) augment(root);
        }
        CapacitatedResult result;
        for (ArcIndex arc = 0; arc < arcs_.size(); ++arc)
            if (arcs_[arc].used) result.edges.push_back(edge_of_[arc]);
        for (const Node& node : nodes_) result.duals.push_back(node.dual);
        return result;
    }

  private:
    void shuffle(Random random) {
        random.shuffle(entering_);
        for (const Vertex v : entering_)
            random.shuffle(
                Span<Edge>{edge_of_.data() + first_[v], edge_of_.data() + first_[v + 1]});
    }

    // To the least that covers its unused arcs, which keeps it out of the most searches.
    void lower_dual(Vertex left) {
        Weight dual = 0;
        for (ArcIndex at = first_[left]; at < first_[left + 1]; ++at)
            if (!arcs_[at].used)
                dual = std::max(dual, arcs_[at].weight - nodes_[arcs_[at].head].dual);
        nodes_[left].dual = dual;
    }

    void augment(Vertex root) {
        search(root);
        ++searches_;
        for (const Vertex v : reached_)
            if (nodes_[v].done) nodes_[v].dual += limit_ - nodes_[v].distance;
        flip_path(root);
        for (const Vertex left : scanned_) lower_dual(left);
        for (const Member& member : pulled_) {
            const ResidualArc& arc = arcs_[member.arc];
            if (!arc.used) continue;
            const Weight key = arc.weight - nodes_[member.left].dual;
            push(members_[arc.head], {key, member.arc, member.left, searches_});
        }
        for (const auto* visited : {&reached_, &scanned_})
            for (const Vertex v : *visited) nodes_[v].distance = FAR, nodes_[v].done = false;
        reached_.clear(), scanned_.clear(), pulled_.clear(), later_.clear(), soon_.clear();
    }

    // Dijkstra's, up to the nearest end: a right vertex with room, or a left one with no dual left.
    void search(Vertex root) {
        now_ = 0, limit_ = FAR;
        scan(root);
        for (std::size_t next = 0; now_ < limit_ && (next < soon_.size() || !later_.empty());) {
            const Event event = next < soon_.size() ? soon_[next++] : pop(later_);
            if ((now_ = event.distance) >= limit_) break;
            Node& node = nodes_[event.right];
            std::vector<Member>& members = members_[event.right];
            if (event.is_member) {
                pull(members);
            } else if (node.done) {
                continue;
            }
            node.done = true;
            if (members.empty()) continue;
            schedule({node.distance + members.front().key - node.dual, event.right, true});
        }
    }

    void pull(std::vector<Member>& members) {
        const Member member = pop(members);
        Node& left = nodes_[member.left];
        const Weight key = arcs_[member.arc].weight - left.dual;
        if (key > member.key) return push(members, {key, member.arc, member.left, member.search});
        pulled_.push_back(member);
        if (left.done) return;
        left.via = member.arc;
        scan(member.left);
    }

    void scan(Vertex left) {
        interrupt_.visit(first_[left + 1] - first_[left]);
        scanned_.push_back(left);
        nodes_[left].done = true;
        const Weight base = now_ + nodes_[left].dual;
        if (base < limit_) limit_ = base, end_ = left;
        for (ArcIndex at = first_[left]; at < first_[left + 1] && now_ < limit_; ++at) {
            const ResidualArc& arc = arcs_[at];
            Node& right = nodes_[arc.head];
            const Weight distance = base + right.dual - arc.weight;
            if (arc.used || distance >= limit_ || distance >= right.distance) continue;
            if (right.distance == FAR) reached_.push_back(arc.head);
            right.distance = distance, right.via = at, right.from = left;
            if (right.room) {
                limit_ = distance, end_ = arc.head;
            } else {
                schedule({distance, arc.head, false});
            }
        }
    }

    // Ties are many, and go by a queue, so that the paths among them are short.
    void schedule(Event event) {
        if (event.distance <= now_) return soon_.push_back(event);
        if (event.distance < limit_) push(later_, event);
    }

    void flip_path(Vertex root) {
        if (end_ == root) return;
        const bool ends_left = nodes_[end_].done;
        nodes_[end_].room += ends_left ? 1 : -1;
        --nodes_[root].room;
        for (Vertex right = ends_left ? release(end_) : end_;;) {
            const Node& node = nodes_[right];
            arcs_[node.via].used = true;
            pulled_.push_back({0, node.via, node.from});
            if (node.from == root) return;
            right = release(node.from);
        }
    }

    // Frees the arc by which the search came to this vertex, and gives its other end.
    Vertex release(Vertex left) {
        ResidualArc& arc = arcs_[nodes_[left].via];
        arc.used = false;
        return arc.head;
    }

    std::vector<Node> nodes_;
    std::vector<std::vector<Member>> members_; // a heap for each right vertex
    std::vector<ArcIndex> first_;
    std::vector<ResidualArc> arcs_;
    std::vector<Edge> edge_of_;
    std::vector<Vertex> entering_;
    Interrupt& interrupt_;
    std::uint64_t searches_ = 0;

    // Of one search.
    Weight now_ = 0, limit_ = 0; // the distance so far, and that of the nearest end
    Vertex end_ = NONE;
    std::vector<Vertex> reached_, scanned_; // on the right, and on the left
    std::vector<Member> pulled_;
    std::vector<Event> soon_, later_;
};

} // namespace

CapacitatedResult max_capacitated(const EdgeList& edges, const Weight* weight,
                                  const std::int64_t* capacity, std::optional<std::uint64_t> seed,
                                  Interrupt& interrupt) {
    check_ends(edges);
    return Solver(edges, weight, capacity, seed, interrupt).solve();
}

} // namespace kernel
