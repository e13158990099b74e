#include "weighted.hpp"

#include <numeric>

#include "../random.hpp"
#include "search.hpp"

namespace kernel {
namespace {

using Graph = Adjacency<WeightedArc>;

void check_weights(const EdgeList& edges, const Weight* weight) {
    for (Edge edge = 0; edge < edges.edge_count; ++edge) {
        if (weight[edge] < 0) throw std::invalid_argument("A weight is negative.");
        if (weight[edge] > MAX_WEIGHT) throw std::overflow_error("A weight is above 2**59.");
    }
}

// Half of the heaviest edge at each vertex, which leaves no slack negative.
std::vector<Weight> first_duals(const Graph& graph) {
    std::vector<Weight> duals(graph.vertex_count(), 0);
    for (Vertex v = 0; v < graph.vertex_count(); ++v) {
        Weight heaviest = 0;
        for (const WeightedArc& arc : graph.out_of(v)) heaviest = std::max(heaviest, arc.weight_2x);
        duals[v] = heaviest / 2;
    }
    return duals;
}

// Lowers each exposed vertex's dual as far as its edges allow, and matches it if that makes an edge
// to another exposed vertex tight. This settles most vertices without a search.
Blossoms start_greedily(const Graph& graph, const std::vector<Vertex>& order) {
    std::vector<Weight> duals = first_duals(graph);
    std::vector<std::uint8_t> matched(duals.size(), false);
    std::vector<Link> matching;
    for (const Vertex v : order) {
        if (matched[v]) continue;
        Weight needed = 0;
        Link choice;
        for (const WeightedArc& arc : graph.out_of(v)) {
            const Weight need = arc.weight_2x - duals[arc.head];
            if (need < needed) continue;
            if (need > needed) choice = {};
            needed = need;
            if (!choice.exists() && !matched[arc.head]) choice = {v, arc.head, arc.edge};
        }
        duals[v] = needed;
        if (!choice.exists()) continue;
        matched[v] = matched[choice.to] = true;
        matching.push_back(choice);
    }
    Blossoms blossoms(duals);
    for (const Link& link : matching) blossoms.match(link);
    return blossoms;
}

// Searches until every exposed vertex has a dual of 0. Any order of searches is right, and this one
// is fast.
//
// Run to the end one by one, searches drive the duals around them to extremes, and the later ones
// must cross ever wider plains of tight edges. So the early passes cut long searches short. Every
// root then draws a small region of tight edges around itself, and two such regions soon meet.
//
// But where many roots share one large dead end, only a search that gets to its end does any good,
// and that one does it for all. So a share of the effort always goes to searches without a limit.
void settle_all(const Graph& graph, Blossoms& blossoms, std::vector<Vertex> roots,
                Interrupt& interrupt) {
    constexpr std::size_t UNLIMITED = std::numeric_limits<std::size_t>::max();
    constexpr std::size_t PATIENCE[] = {1 << 9, 1 << 11, 1 << 13, 1 << 15, 1 << 17, UNLIMITED};
    constexpr std::uint64_t CUT_SHORT_PER_UNLIMITED = 3;

    const auto settled = [&](Vertex v) {
        const Vertex leader = blossoms.leader(v);
        const bool exposed = blossoms.exposed(leader) && blossoms.mate(leader).from == v;
        return !exposed || blossoms.dual(v) == 0;
    };
    Search search(graph, blossoms, interrupt);
    std::uint64_t cut_short = 0, unlimited = 0; // arcs scanned by the long searches of each kind
    for (const std::size_t patience : PATIENCE) {
        for (const Vertex root : roots) {
            if (settled(root)) continue;
            const bool to_the_end = unlimited * CUT_SHORT_PER_UNLIMITED <= cut_short;
            const std::size_t arcs = search.run(root, to_the_end ? UNLIMITED : patience);
            if (arcs > patience) (to_the_end ? unlimited : cut_short) += arcs;
        }
        roots.erase(std::remove_if(roots.begin(), roots.end(), settled), roots.end());
    }
}

// Opens all rings from the outside in, which settles the matching within them.
WeightedResult read_out(Blossoms& blossoms, Vertex vertex_count) {
    WeightedResult result;
    Duals& duals = result.duals;
    duals.innermost.assign(vertex_count, NONE); // of a leader: the last blossom opened around it
    std::vector<Vertex> closed;
    for (Vertex v = 0; v < vertex_count; ++v)
        if (blossoms.leader(v) == v && blossoms.is_ring(v)) closed.push_back(v);
    while (!closed.empty()) {
        const Vertex leader = closed.back();
        closed.pop_back();
        std::int32_t around = duals.innermost[leader];
        if (blossoms.ring_dual(leader) > 0) {
            duals.parent.push_back(around);
            around = static_cast<std::int32_t>(duals.blossom_2x.size());
            duals.blossom_2x.push_back(blossoms.ring_dual(leader));
        }
        for (const Link& link : blossoms.open_ring(leader)) {
            const Vertex child = blossoms.leader(link.from);
            duals.innermost[child] = around;
            if (blossoms.is_ring(child)) closed.push_back(child);
        }
    }
    duals.vertex_2x.resize(vertex_count);
    for (Vertex v = 0; v < vertex_count; ++v) {
        duals.vertex_2x[v] = blossoms.dual(v);
        if (blossoms.mate(v).to > v) result.matching.push_back(blossoms.mate(v).edge);
    }
    return result;
}

} // namespace

WeightedResult max_weight(const EdgeList& edges, const Weight* weight,
                          std::optional<std::uint64_t> seed, Interrupt& interrupt) {
    check_ends(edges);
    check_weights(edges, weight);
    Graph graph(
        edges, [&](Edge edge) { return weight[edge] > 0; },
        [&](Vertex head, Edge edge) { return WeightedArc{head, edge, 2 * weight[edge]}; });
    std::vector<Vertex> order(edges.vertex_count);
    std::iota(order.begin(), order.end(), 0);
    if (seed) {
        Random random(*seed);
        random.shuffle(order);
        for (Vertex v = 0; v < edges.vertex_count; ++v) random.shuffle(graph.out_of(v));
    }

    Blossoms blossoms = start_greedily(graph, order);
    settle_all(graph, blossoms, std::move(order), interrupt);
    return read_out(blossoms, edges.vertex_count);
}

} // namespace kernel
