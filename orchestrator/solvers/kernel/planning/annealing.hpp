// Simulated annealing over sets of queries: what its two searches share.
//
// A move is judged by the expected value that it gains, less a price for each query that it adds.
// The price rises while the set is too large for the budget, and falls while it is too small. Time
// is counted in units of work, so that a result does not depend on the machine's speed.
#pragma once

#include <cmath>
#include <functional>

#include "../random.hpp"
#include "pieces.hpp"

namespace kernel::planning {

struct Goal {
    std::int64_t budget;     // the most queries
    std::int64_t per_vertex; // the most queries at a vertex; in an exchange: into it, and out of it
};

struct Effort {
    std::int64_t work;
    std::uint64_t seed;
    std::function<void()> report; // called after each hundredth of the work; it may throw
};

struct Plan {
    std::vector<Edge> queries;
    double value; // expected, on the search's own realizations
    double price; // of a query, when the search had settled
};

// The edges that a search asks at the moment.
class QuerySet {
  public:
    QuerySet(const Edges& graph, std::int64_t per_vertex)
        : graph_(graph), per_vertex_(per_vertex), place_(graph.edge_count, NONE),
          load_(2 * static_cast<std::size_t>(graph.vertex_count), 0) {}

    const std::vector<Edge>& edges() const { return edges_; }
    std::int64_t size() const { return static_cast<std::int64_t>(edges_.size()); }
    bool asks(Edge edge) const { return place_[edge] != NONE; }
    bool reveals(Edge edge) const { return asks(edge) || graph_.paid[edge]; }
    bool overloads_a_vertex() const { return overload_ > 0; }

    void toggle(Edge edge) {
        const int step = asks(edge) ? -1 : 1;
        if (asks(edge)) {
            place_[edges_.back()] = place_[edge];
            edges_[place_[edge]] = edges_.back();
            edges_.pop_back();
            place_[edge] = NONE;
        } else {
            place_[edge] = static_cast<std::int32_t>(edges_.size());
            edges_.push_back(edge);
        }
        const std::size_t giver = 2 * static_cast<std::size_t>(graph_.source[edge]);
        const std::size_t taker = 2 * static_cast<std::size_t>(graph_.target[edge]);
        for (const std::size_t end : {giver, taker + graph_.directed}) {
            overload_ -= load_[end] > per_vertex_;
            overload_ += (load_[end] += step) > per_vertex_;
        }
    }

  private:
    const Edges& graph_;
    std::int64_t per_vertex_, overload_ = 0;
    std::vector<Edge> edges_;
    std::vector<std::int32_t> place_, load_;
};

// Both as shares of the price of a query.
struct Temperatures {
    double first, last;
};

class Annealing {
  public:
    Annealing(const Goal& goal, const Effort& effort, double price, Temperatures temperatures,
              double price_speed)
        : goal_(goal), effort_(effort), temperatures_(temperatures), price_speed_(price_speed),
          base_price_(price), least_price_(price * 1e-4), settled_price_(price) {}

    void spend(std::size_t work) { spent_ += static_cast<std::int64_t>(work); }
    double progress() const { return static_cast<double>(spent_) / (effort_.work + 1); }
    bool is_closing() const { return progress_ > CLOSING; }
    bool is_over_budget(std::int64_t queries) const { return queries > goal_.budget; }
    double price() const { return price_; }
    double settled_price() const { return settled_price_; }
    double temperature() const { return base_price_ * coolness_; }

    // Sets the price for the next move, and says whether there is one.
    bool goes_on(std::int64_t queries) {
        queries_ = queries;
        const double step = progress() - progress_;
        progress_ += step;
        for (; reported_ < std::min(100 * progress_, 100.0); ++reported_) effort_.report();
        if (progress_ >= cooled_until_) {
            cooled_until_ = progress_ + 0.002;
            const double fall = temperatures_.last / temperatures_.first;
            coolness_ = temperatures_.first * std::pow(fall, std::min(progress_ / CLOSING, 1.0));
        }
        const double size = static_cast<double>(goal_.budget), excess = queries - size;
        const double push = std::clamp(excess / (0.02 * size + 1), -1.0, 1.0);
        const double speed = is_closing() ? CLOSING_SPEED : price_speed_;
        base_price_ *= 1 + std::clamp(push * speed * step, -0.1, 0.1);
        base_price_ = std::clamp(base_price_, least_price_, 1e3 * Pieces::MAX_GAIN);
        if (!is_closing()) settled_price_ = base_price_;
        // The second factor acts at once, which keeps the size from swinging.
        price_ = base_price_ * (1 + std::clamp(3 * excess / (size + 3), -0.5, 0.5));
        return progress_ < (excess > 0 ? OVERTIME : 1.0);
    }

    // The least gain for which a move to so many queries is made. A random term lowers it, and near
    // the end no move may lead further over the budget.
    double threshold(std::int64_t queries, Random& random) const {
        const double fair =
            price_ * (queries - queries_) + temperature() * std::log(random.uniform());
        return is_closing() && queries > std::max(goal_.budget, queries_) ? HUGE_VAL : fair;
    }

  private:
    static constexpr double CLOSING = 0.88;     // the share of the work after which it closes in
    static constexpr double CLOSING_SPEED = 30; // of the price, from then on
    static constexpr double OVERTIME = 1.3;     // the most work, for a search over its budget

    const Goal& goal_;
    const Effort& effort_;
    Temperatures temperatures_;
    double price_speed_, base_price_, least_price_, settled_price_, price_ = 0;
    double progress_ = 0, cooled_until_ = 0, coolness_ = 0;
    std::int64_t spent_ = 0, queries_ = 0;
    int reported_ = 0;
};

// A rough guess at what a piece would add, less the price of its new queries.
template <class ChanceFree>
double promise(const Pieces& pieces, Piece piece, const QuerySet& queries,
               const Annealing& annealing, ChanceFree chance_free) {
    double worth = static_cast<double>(pieces.gain[piece]), cost = 0;
    for (const Vertex v : pieces.vertices[piece]) worth *= chance_free(v);
    for (const Edge edge : pieces.edges[piece]) {
        worth *= pieces.graph.chance[edge];
        cost += queries.reveals(edge) ? 0 : annealing.price();
    }
    return worth - cost;
}

// The best of a few candidates drawn at random, or NONE if `promise` rules them all out with NaN.
// Drawing few now and then gives every candidate its turn.
template <class Candidates, class Promise>
std::int32_t tournament(const Candidates& candidates, Random& random, Annealing& annealing,
                        Promise promise) {
    constexpr std::size_t MOST_DRAWN = 16;
    std::int32_t winner = NONE;
    double best = -HUGE_VAL;
    const std::size_t drawn = std::min(1 + random.below(MOST_DRAWN), candidates.size());
    annealing.spend(4 * drawn);
    for (std::size_t draw = 0; draw < drawn; ++draw) {
        const std::int32_t candidate = random.pick(candidates);
        if (const double worth = promise(candidate); worth > best) best = worth, winner = candidate;
    }
    return winner;
}

} // namespace kernel::planning
