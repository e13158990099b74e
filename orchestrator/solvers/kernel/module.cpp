// The Python module orchestrator.solvers._kernel. Its functions are described in _kernel.pyi.
//
// The kernel's files, in an order to read them:
//
//   graph.hpp                 edges, and the arcs out of each vertex
//   matching/cardinality.*    the most edges: alternating trees and blossoms at their simplest
//   matching/weighted.*       the greatest weight, in O(nm log n) time and exact integers
//   matching/blossoms.*       nested blossoms, their mates and their duals
//   matching/search.*         one search and its clock; tree.cpp changes its tree
//   matching/fork.hpp         where two paths meet
//   matching/events.hpp       what happens next; offers.* has the best edge into each blossom
//   matching/face.*           which edges can be in a best matching
//   two_sided/capacitated.*   the greatest weight within capacities
//   planning/pieces.hpp       what a round is planned on; outcomes.hpp imagines realizations
//   planning/annealing.hpp    what the two searches for a round share
//   planning/draft.*          the first search, on ranking.hpp
//   planning/refine.*         the second search, on packing.hpp
//   random.hpp, interrupt.hpp portable random numbers; Ctrl-C
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>

#include "matching/cardinality.hpp"
#include "matching/face.hpp"
#include "planning/draft.hpp"
#include "planning/refine.hpp"
#include "two_sided/capacitated.hpp"

namespace nb = nanobind;
using namespace nb::literals;
using namespace kernel;

namespace {

template <class Item>
using Input = nb::ndarray<const Item, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// Hands a vector to NumPy without a copy.
template <class Item> auto to_numpy(std::vector<Item>& items) {
    auto owned = std::make_unique<std::vector<Item>>(std::move(items));
    const nb::capsule owner(
        owned.get(), [](void* vector) noexcept { delete static_cast<std::vector<Item>*>(vector); });
    std::vector<Item>& kept = *owned.release();
    return nb::ndarray<nb::numpy, Item, nb::ndim<1>>(kept.data(), {kept.size()}, owner);
}

EdgeList edge_list(Vertex vertex_count, const Input<Vertex>& source, const Input<Vertex>& target,
                   std::size_t value_count) {
    if (source.size() != value_count || target.size() != value_count)
        throw std::invalid_argument("The arrays differ in length.");
    if (value_count > static_cast<std::size_t>(std::numeric_limits<Edge>::max()))
        throw std::overflow_error("There are 2**31 edges or more.");
    return {vertex_count, static_cast<Edge>(value_count), source.data(), target.data()};
}

// Runs Python's signal handlers, and passes on what they raise, such as KeyboardInterrupt.
void poll_signals() {
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

template <class Solve> auto without_gil(Solve solve) {
    const nb::gil_scoped_release released;
    Interrupt interrupt(poll_signals);
    return solve(interrupt);
}

nb::tuple solve_cardinality(Vertex vertex_count, Input<Vertex> source, Input<Vertex> target,
                            Input<bool> usable, Input<Edge> start) {
    const EdgeList edges = edge_list(vertex_count, source, target, usable.size());
    CardinalityResult result = without_gil([&](Interrupt& interrupt) {
        const Span<const Edge> first{start.data(), start.data() + start.size()};
        return max_cardinality(edges, usable.data(), first, interrupt);
    });
    return nb::make_tuple(to_numpy(result.matching), to_numpy(result.part));
}

nb::tuple solve_weight(Vertex vertex_count, Input<Vertex> source, Input<Vertex> target,
                       Input<Weight> weight, std::optional<std::uint64_t> seed, bool with_face) {
    const EdgeList edges = edge_list(vertex_count, source, target, weight.size());
    std::vector<Weight> face;
    WeightedResult result = without_gil([&](Interrupt& interrupt) {
        WeightedResult found = max_weight(edges, weight.data(), seed, interrupt);
        if (with_face) face = face_weights(edges, weight.data(), found.duals);
        return found;
    });
    Duals& duals = result.duals;
    return nb::make_tuple(to_numpy(result.matching),
                          nb::make_tuple(to_numpy(duals.vertex_2x), to_numpy(duals.innermost),
                                         to_numpy(duals.blossom_2x), to_numpy(duals.parent)),
                          to_numpy(face));
}

nb::tuple solve_capacitated(Input<Vertex> source, Input<Vertex> target, Input<Weight> weight,
                            Input<std::int64_t> capacity, std::optional<std::uint64_t> seed) {
    if (capacity.size() > static_cast<std::size_t>(std::numeric_limits<Vertex>::max()))
        throw std::overflow_error("There are 2**31 vertices or more.");
    const auto count = static_cast<Vertex>(capacity.size());
    const EdgeList edges = edge_list(count, source, target, weight.size());
    CapacitatedResult result = without_gil([&](Interrupt& interrupt) {
        return max_capacitated(edges, weight.data(), capacity.data(), seed, interrupt);
    });
    return nb::make_tuple(to_numpy(result.edges), to_numpy(result.duals));
}

// Keeps the arrays that the searches look at.
class Planner {
  public:
    using Table = nb::ndarray<const Edge, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

    Planner(Vertex vertex_count, Input<Vertex> source, Input<Vertex> target, Input<Weight> gain,
            Input<double> chance, Input<bool> paid, bool directed, Table pieces,
            std::int64_t per_vertex)
        : source_(source), target_(target), gain_(gain), chance_(chance), paid_(paid),
          per_vertex_(per_vertex),
          pieces_(edges(vertex_count, directed), pieces.data(), pieces.shape(0), pieces.shape(1)) {}

    nb::tuple draft(std::int64_t budget, double price, bool is_last_round, std::size_t listed_chain,
                    std::size_t longest_chain, std::int64_t work, std::uint64_t seed,
                    nb::callable report) const {
        return run(work, seed, report, [&](const planning::Effort& effort) {
            planning::Pieces growing = pieces_;
            return planning::draft(growing, {budget, per_vertex_}, is_last_round,
                                   {listed_chain, longest_chain}, price, effort);
        });
    }

    nb::tuple refine(std::int64_t budget, double price, Input<Edge> queries, int blocks,
                     std::int64_t work, std::uint64_t seed, nb::callable report) const {
        return run(work, seed, report, [&](const planning::Effort& effort) {
            const Span<const Edge> first{queries.data(), queries.data() + queries.size()};
            return planning::refine(pieces_, {budget, per_vertex_}, first, price, blocks, effort);
        });
    }

  private:
    planning::Edges edges(Vertex vertex_count, bool directed) const {
        if (chance_.size() != gain_.size() || paid_.size() != gain_.size())
            throw std::invalid_argument("The arrays differ in length.");
        return {edge_list(vertex_count, source_, target_, gain_.size()), gain_.data(),
                chance_.data(), paid_.data(), directed};
    }

    template <class Search>
    static nb::tuple run(std::int64_t work, std::uint64_t seed, nb::handle report, Search search) {
        const auto report_with_gil = [report] {
            poll_signals();
            const nb::gil_scoped_acquire gil;
            report();
        };
        planning::Plan plan =
            without_gil([&](Interrupt&) { return search({work, seed, report_with_gil}); });
        return nb::make_tuple(to_numpy(plan.queries), plan.value, plan.price);
    }

    Input<Vertex> source_, target_;
    Input<Weight> gain_;
    Input<double> chance_;
    Input<bool> paid_;
    std::int64_t per_vertex_;
    planning::Pieces pieces_;
};

} // namespace

// No array is converted: a cast from floats or from wider integers would change values silently.
NB_MODULE(_kernel, module) {
    module.attr("MAX_WEIGHT") = MAX_WEIGHT;
    module.attr("SPARE") = static_cast<int>(SPARE);
    module.attr("PAIRED") = static_cast<int>(PAIRED);
    module.attr("BARRIER") = static_cast<int>(BARRIER);
    module.def("max_cardinality", solve_cardinality, "vertex_count"_a, "source"_a.noconvert(),
               "target"_a.noconvert(), "usable"_a.noconvert(), "start"_a.noconvert());
    module.def("max_weight", solve_weight, "vertex_count"_a, "source"_a.noconvert(),
               "target"_a.noconvert(), "weight"_a.noconvert(), "seed"_a = nb::none(),
               "with_face"_a = false);
    module.def("max_capacitated", solve_capacitated, "source"_a.noconvert(), "target"_a.noconvert(),
               "weight"_a.noconvert(), "capacity"_a.noconvert(), "seed"_a = nb::none());
    module.attr("MAX_GAIN") = planning::Pieces::MAX_GAIN;
    nb::class_<Planner>(module, "Planner")
        .def(nb::init<Vertex, Input<Vertex>, Input<Vertex>, Input<Weight>, Input<double>,
                      Input<bool>, bool, Planner::Table, std::int64_t>(),
             "vertex_count"_a, "source"_a.noconvert(), "target"_a.noconvert(), "gain"_a.noconvert(),
             "chance"_a.noconvert(), "paid"_a.noconvert(), "directed"_a, "pieces"_a.noconvert(),
             "per_vertex"_a)
        .def("draft", &Planner::draft, "budget"_a, "price"_a, "is_last_round"_a, "listed_chain"_a,
             "longest_chain"_a, "work"_a, "seed"_a, "report"_a)
        .def("refine", &Planner::refine, "budget"_a, "price"_a, "queries"_a.noconvert(), "blocks"_a,
             "work"_a, "seed"_a, "report"_a);
}
