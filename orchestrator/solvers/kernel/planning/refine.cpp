#include "refine.hpp"

#include "packing.hpp"

namespace kernel::planning {
namespace {

// A move is given up after any block that leaves it this many standard errors short of paying.
constexpr double DOUBT = 1;
// A vertex that is taken is often worth having all the same, since its piece can give way.
constexpr double LEAST_CHANCE_FREE = 0.1;
constexpr Temperatures REFINEMENT_TEMPERATURES{0.04, 0.01};
constexpr double REFINEMENT_PRICE_SPEED = 6;
// The first solutions may take this much work, and as much again as the search itself.
constexpr double WORK_TO_START = 2e8;

class Refinement {
  public:
    Refinement(const Pieces& pieces, const Goal& goal, double price, int blocks,
               const Effort& effort)
        : pieces_(pieces), graph_(pieces.graph), blocks_(blocks),
          work_to_start_(WORK_TO_START + effort.work), random_(effort.seed),
          annealing_(goal, effort, price, REFINEMENT_TEMPERATURES, REFINEMENT_PRICE_SPEED),
          queries_(graph_, goal.per_vertex), packing_(pieces, blocks),
          is_offered_(pieces.count(), false),
          outcomes_(static_cast<std::size_t>(graph_.edge_count) * blocks),
          chance_free_(graph_.vertex_count, 0) {
        OutcomeSampler sampler(random_);
        for (Edge edge = 0; edge < graph_.edge_count; ++edge)
            sampler.draw(graph_.chance[edge], &outcome(edge, 0), blocks);
    }

    Plan run(Span<const Edge> first_queries) {
        for (const Edge edge : first_queries)
            if (!queries_.reveals(edge)) queries_.toggle(edge);
        for (Piece piece = 0; piece < pieces_.count(); ++piece)
            if (is_revealed(piece)) switch_offer(piece);
        if (!solve_all()) return {{}, -1, annealing_.settled_price()};
        while (annealing_.goes_on(queries_.size())) {
            annealing_.spend(10);
            if (annealing_.progress() > measured_until_) measure_free_vertices();
            move();
        }
        return {queries_.edges(), value_, annealing_.settled_price()};
    }

  private:
    Word& outcome(Edge edge, int block) {
        return outcomes_[static_cast<std::size_t>(edge) * blocks_ + block];
    }
    bool is_revealed(Piece piece) const {
        const auto edges = pieces_.edges[piece];
        return std::all_of(edges.begin(), edges.end(), [&](Edge e) { return queries_.reveals(e); });
    }
    void switch_offer(Piece piece) {
        is_offered_[piece] ? packing_.withdraw(piece) : packing_.offer(piece);
        is_offered_[piece] = !is_offered_[piece];
    }
    Word note_passes(Piece piece, int block) {
        Word& passed = packing_.passed(block, piece) = ~Word{0};
        for (const Edge edge : pieces_.edges[piece]) passed &= outcome(edge, block);
        return passed;
    }

    // Gives up as soon as it is on course to take too much work.
    bool solve_all() {
        const double work_for_one = work_to_start_ / (blocks_ * WORD_BITS);
        double work_left = 8 * work_for_one;
        std::vector<Piece> offered;
        for (Piece piece = 0; piece < pieces_.count(); ++piece)
            if (is_offered_[piece]) offered.push_back(piece);
        for (int block = 0; block < blocks_; ++block) {
            for (const Piece piece : offered) note_passes(piece, block);
            for (int bit = 0; bit < WORD_BITS; ++bit) {
                packing_.select(block, bit);
                work_left += work_for_one;
                Weight value = packing_.solve_afresh();
                for (const Piece piece : offered) {
                    if (packing_.has_passed(piece) && !packing_.uses(piece))
                        value += packing_.try_piece(piece);
                    if ((work_left -= packing_.take_work()) < 0) return false;
                }
                packing_.keep();
                value_ += static_cast<double>(value) / (blocks_ * WORD_BITS);
            }
        }
        packing_.take_work();
        return true;
    }

    void measure_free_vertices() {
        measured_until_ += 0.05;
        std::fill(chance_free_.begin(), chance_free_.end(), 0.0);
        const int realizations = std::min(blocks_, 4) * WORD_BITS;
        for (int one = 0; one < realizations; ++one) {
            packing_.select(one / WORD_BITS, one % WORD_BITS);
            for (Vertex v = 0; v < graph_.vertex_count; ++v)
                chance_free_[v] += packing_.is_free(v) / static_cast<double>(realizations);
        }
    }

    // Of 20 moves, 2 drop a query and 9 ask a piece. The others ask a piece and drop a query: 8 one
    // nearby, and 1 one anywhere.
    void move() {
        toggled_.clear();
        const std::size_t kind = queries_.size() ? random_.below(20) : 2;
        if (kind < 2) {
            drop(random_.pick(queries_.edges()));
        } else if (const Piece piece = candidate(); piece != NONE) {
            const Edge out = kind < 11    ? NONE
                             : kind == 19 ? random_.pick(queries_.edges())
                                          : query_near(piece);
            for (const Edge edge : pieces_.edges[piece])
                if (!queries_.reveals(edge)) toggle(edge);
            if (out != NONE && !holds(pieces_.edges[piece], out)) drop(out);
        }
        if (toggled_.empty()) return;
        const double needed = annealing_.threshold(queries_.size(), random_);
        if (queries_.overloads_a_vertex() || needed == HUGE_VAL || !gains(needed))
            for (const Edge edge : toggled_) queries_.toggle(edge);
    }

    Piece candidate() {
        const bool shares = graph_.directed && queries_.size() && random_.coin();
        const auto candidates = shares ? pieces_.with_edge[random_.pick(queries_.edges())]
                                       : pieces_.at_vertex[random_.below(graph_.vertex_count)];
        const auto chance_free = [&](Vertex v) {
            return LEAST_CHANCE_FREE + (1 - LEAST_CHANCE_FREE) * chance_free_[v];
        };
        return tournament(candidates, random_, annealing_, [&](Piece piece) {
            return is_offered_[piece] ? NAN
                                      : promise(pieces_, piece, queries_, annealing_, chance_free);
        });
    }

    Edge query_near(Piece piece) {
        const auto& rivals = packing_.offered_at(random_.pick(pieces_.vertices[piece]));
        const Edge edge = rivals.empty() ? NONE : random_.pick(pieces_.edges[random_.pick(rivals)]);
        return edge != NONE && queries_.asks(edge) ? edge : NONE;
    }

    void toggle(Edge edge) { queries_.toggle(edge), toggled_.push_back(edge); }

    // With the query go those that no other piece needs.
    void drop(Edge edge) {
        toggle(edge);
        const auto is_needed = [&](Edge other) {
            const auto holders = pieces_.with_edge[other];
            annealing_.spend(holders.size());
            return std::any_of(holders.begin(), holders.end(),
                               [&](Piece p) { return is_revealed(p); });
        };
        for (const Piece piece : pieces_.with_edge[edge])
            if (is_offered_[piece])
                for (const Edge other : pieces_.edges[piece])
                    if (queries_.asks(other) && !is_needed(other)) toggle(other);
    }

    // Whether the toggled edges add so much to the expected value. If not, the solutions stay.
    bool gains(double needed) {
        switched_.clear();
        for (const Edge edge : toggled_) {
            annealing_.spend(pieces_.with_edge[edge].size());
            for (const Piece piece : pieces_.with_edge[edge])
                if (is_revealed(piece) != is_offered_[piece])
                    switch_offer(piece), switched_.push_back(piece);
        }
        double sum = 0, squares = 0, mean = 0;
        bool pays = true;
        for (int block = 0; block < blocks_ && pays; ++block) {
            Word affected = 0;
            for (const Piece piece : switched_) affected |= note_passes(piece, block);
            for (; affected; affected &= affected - 1) {
                packing_.select(block, count_bits(~affected & (affected - 1)));
                const double change = static_cast<double>(solve_again());
                sum += change, squares += change * change;
            }
            const double count = (block + 1.0) * WORD_BITS, unseen = 1 - (block + 1.0) / blocks_;
            mean = sum / count;
            const double variance = std::max(squares / count - mean * mean, 0.0);
            pays = mean + DOUBT * std::sqrt(variance / count * unseen) >= needed;
            annealing_.spend(packing_.take_work() + 20);
        }
        if (pays) {
            packing_.keep(), value_ += mean;
        } else {
            packing_.undo();
            for (const Piece piece : switched_) switch_offer(piece);
        }
        return pays;
    }

    Weight solve_again() {
        annealing_.spend(2 * switched_.size());
        Weight change = 0;
        for (const Piece piece : switched_)
            if (packing_.uses(piece)) change += packing_.take_out(piece);
        change += packing_.refill();
        for (const Piece piece : switched_)
            if (is_offered_[piece] && packing_.has_passed(piece) && !packing_.uses(piece))
                change += packing_.try_piece(piece);
        return change;
    }

    const Pieces& pieces_;
    const Edges& graph_;
    const int blocks_;
    const double work_to_start_;
    Random random_;
    Annealing annealing_;
    QuerySet queries_;
    Packing packing_;
    std::vector<std::uint8_t> is_offered_; // for each piece: whether all its edges are revealed
    std::vector<Word> outcomes_;           // for each edge and block
    std::vector<double> chance_free_;      // for each vertex, as last measured
    double value_ = 0, measured_until_ = -0.01;
    std::vector<Edge> toggled_;   // by the move at hand
    std::vector<Piece> switched_; // likewise: offered, or withdrawn
};

} // namespace

Plan refine(const Pieces& pieces, const Goal& goal, Span<const Edge> queries, double first_price,
            int blocks, const Effort& effort) {
    if (blocks < 1) throw std::invalid_argument("It takes at least one block of realizations.");
    for (const Edge edge : queries)
        if (edge < 0 || edge >= pieces.graph.edge_count)
            throw std::invalid_argument("A query names an edge that does not exist.");
    if (!pieces.count()) return {{}, 0, first_price};
    return Refinement(pieces, goal, first_price, blocks, effort).run(queries);
}

} // namespace kernel::planning
