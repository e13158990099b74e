#include "draft.hpp"

#include "ranking.hpp"

namespace kernel::planning {
namespace {

using Slot = Ranking::Slot;

// An entry must earn this many times the temperature, or idle ones would fill the list.
constexpr double ENTRY_FEE = 3;
// The realizations are drawn anew this often, so that the list does not come to fit one sample.
constexpr double SAMPLES = 300;
// What a query that is left for later costs, beside one that is asked now.
constexpr double LATER_PRICE = 1.2;
// How much a piece's gain counts in its first rank, beside chance.
constexpr double RANK_BY_GAIN = 0.75;
constexpr Temperatures DRAFT_TEMPERATURES{0.3, 0.025};
constexpr double DRAFT_PRICE_SPEED = 30;

class Draft {
  public:
    Draft(Pieces& pieces, const Goal& goal, bool is_last_round, ChainLengths chains, double price,
          const Effort& effort)
        : pieces_(pieces), graph_(pieces.graph), is_last_round_(is_last_round), chains_(chains),
          random_(effort.seed), sampler_(random_),
          annealing_(goal, effort, price, DRAFT_TEMPERATURES, DRAFT_PRICE_SPEED),
          queries_(graph_, goal.per_vertex), ranking_(pieces), is_listed_(pieces.count(), false),
          holders_(graph_.edge_count, 0), is_later_(graph_.edge_count, false),
          outcomes_(graph_.edge_count), drawn_for_(graph_.edge_count, NONE) {
        if (chains.longest <= chains.listed) return;
        Lists sources;
        for (Edge edge = 0; edge < graph_.edge_count; ++edge)
            sources.push(graph_.source[edge]), sources.close();
        arcs_from_ = sources.inverse(graph_.vertex_count);
    }

    Plan run() {
        while (annealing_.goes_on(queries_.size())) {
            annealing_.spend(10);
            if (annealing_.progress() * SAMPLES > sample_ + 1 && !annealing_.is_closing()) redraw();
            else move();
        }
        while (annealing_.is_over_budget(queries_.size())) drop_lowest();
        return {queries_.edges(), ranking_.yield().gain, annealing_.settled_price()};
    }

  private:
    // Of 20 moves, 8 add a piece, 8 exchange one, 2 drop one and 2 rank one anew. Before the last
    // round there are 4 more, which move an edge to the other round.
    void move() {
        const std::size_t kind = listed_.empty() ? 0 : random_.below(is_last_round_ ? 20 : 24);
        if (kind < 16) return bring_in(kind >= 8, kind == 15);
        const Slot slot = random_.pick(listed_);
        if (kind < 18) replace(slot, NONE, 0);
        else if (kind < 20) replace(slot, ranking_[slot].piece, random_rank(ranking_[slot].piece));
        else postpone_or_advance(random_.pick(pieces_.edges[ranking_[slot].piece]));
    }

    // For the rare search that ran out of work while it was still over its budget.
    void drop_lowest() {
        const Slot slot = *std::min_element(listed_.begin(), listed_.end(), [&](Slot a, Slot b) {
            return ranking_[a].rank < ranking_[b].rank;
        });
        hold(ranking_[slot].piece, -1);
        ranking_.mark_below(slot), ranking_.unlink(slot), ranking_.update();
        delist(slot);
    }

    // Tries a piece that is not listed, if `displaces` in the place of a neighbour or of any entry.
    void bring_in(bool displaces, bool any_entry) {
        const Piece known = pieces_.count();
        const Piece piece = arcs_from_.size() && random_.below(3) == 0 ? grow_chain() : candidate();
        if (piece == NONE) return;
        const auto& rivals =
            any_entry ? listed_ : ranking_.at(random_.pick(pieces_.vertices[piece]));
        const Slot out = displaces && !rivals.empty() ? random_.pick(rivals) : NONE;
        if (!is_last_round_) {
            const std::size_t timing = random_.below(3); // all now, all later, or each by itself
            for (const Edge edge : pieces_.edges[piece])
                if (!holders_[edge] && !graph_.paid[edge])
                    is_later_[edge] = timing == 2 ? random_.coin() : timing == 1;
        }
        const bool takes_its_rank = out != NONE && !any_entry && random_.coin();
        const double rank = takes_its_rank ? ranking_[out].rank + 1e-3 * (random_.uniform() - 0.5)
                                           : random_rank(piece);
        is_listed_.resize(pieces_.count());
        if (!replace(out, piece, rank) && piece >= known) pieces_.remove_last();
    }

    // A promising piece at some vertex, or one that shares an edge with a listed piece.
    Piece candidate() {
        const bool shares = graph_.directed && !listed_.empty() && random_.coin();
        const auto candidates =
            shares
                ? pieces_
                      .with_edge[random_.pick(pieces_.edges[ranking_[random_.pick(listed_)].piece])]
                : pieces_.at_vertex[random_.below(graph_.vertex_count)];
        return tournament(candidates, random_, annealing_, [&](Piece piece) {
            return is_listed_[piece] ? NAN
                                     : promise(pieces_, piece, queries_, annealing_,
                                               [&](Vertex v) { return ranking_.chance_free(v); });
        });
    }

    // The start of a listed chain, one more arc, and perhaps the way on of a piece that it meets.
    Piece grow_chain() {
        if (listed_.empty()) return NONE;
        const Piece stem = ranking_[random_.pick(listed_)].piece;
        if (!pieces_.is_chain(stem)) return NONE;
        const auto arcs = pieces_.edges[stem];
        path_.assign(arcs.begin(),
                     random_.coin() ? arcs.end() : arcs.begin() + 1 + random_.below(arcs.size()));
        const Edge next =
            tournament(arcs_from_[graph_.target[path_.back()]], random_, annealing_, [&](Edge arc) {
                const double worth = graph_.gain[arc] * graph_.chance[arc] *
                                     ranking_.chance_free(graph_.target[arc]);
                return worth - (queries_.reveals(arc) ? 0 : annealing_.price());
            });
        if (next != NONE && random_.below(4)) path_.push_back(next);
        const auto& met = ranking_.at(graph_.target[path_.back()]);
        if (!met.empty() && random_.coin())
            for (const Edge arc : pieces_.edges[ranking_[random_.pick(met)].piece])
                if (graph_.source[arc] == graph_.target[path_.back()]) path_.push_back(arc);
        if (path_.size() > chains_.longest) path_.resize(chains_.longest);
        return path_.size() > chains_.listed && pieces_.add(path_) ? pieces_.count() - 1 : NONE;
    }

    // Greater gains tend to come first, and any order of two similar pieces can come up.
    double random_rank(Piece piece) {
        double worth = static_cast<double>(pieces_.gain[piece]);
        for (const Edge edge : pieces_.edges[piece])
            worth *= is_later_[edge] ? graph_.chance[edge] : 1;
        return RANK_BY_GAIN * std::log(1 + worth) + random_.uniform();
    }

    // Tries the list with an entry taken out, or a piece put in, or both.
    bool replace(Slot out, Piece piece, double rank) {
        const Ranking::Yield before = ranking_.yield();
        const Piece leaving = out == NONE ? NONE : ranking_[out].piece;
        hold(piece, 1), hold(leaving, -1);
        const double fee = ENTRY_FEE * annealing_.temperature() * ((piece != NONE) - (out != NONE));
        const double needed = annealing_.threshold(queries_.size(), random_) + fee;
        if (queries_.overloads_a_vertex() || needed == HUGE_VAL) {
            hold(leaving, 1), hold(piece, -1);
            return false;
        }
        if (out != NONE) ranking_.mark_below(out), ranking_.unlink(out);
        const Slot in = piece == NONE ? NONE : ranking_.allocate(piece, rank, terms(piece));
        if (in != NONE) ranking_.link(in), ranking_.mark(in);
        const bool pays = gain_since(before) >= needed;
        if (pays) {
            if (out != NONE) delist(out);
            if (in != NONE) enlist(in);
        } else {
            ranking_.revert();
            if (in != NONE) ranking_.unlink(in), ranking_.release(in);
            if (out != NONE) ranking_.link(out);
            hold(leaving, 1), hold(piece, -1);
        }
        return pays;
    }

    // Tries an edge of a listed piece in the other round.
    void postpone_or_advance(Edge edge) {
        if (graph_.paid[edge]) return;
        const Ranking::Yield before = ranking_.yield();
        const auto turn = [&](bool with_marks) {
            is_later_[edge] = !is_later_[edge];
            queries_.toggle(edge);
            for (const Slot slot : ranking_.at(graph_.target[edge])) {
                if (!holds(pieces_.edges[ranking_[slot].piece], edge)) continue;
                ranking_.set_terms(slot, terms(ranking_[slot].piece));
                if (with_marks) ranking_.mark(slot);
            }
        };
        turn(true);
        const bool pays = gain_since(before) >= annealing_.threshold(queries_.size(), random_);
        if (!pays || queries_.overloads_a_vertex()) ranking_.revert(), turn(false);
    }

    double gain_since(const Ranking::Yield& before) {
        annealing_.spend(ranking_.update() + 30);
        const Ranking::Yield& now = ranking_.yield();
        return now.gain - before.gain -
               LATER_PRICE * annealing_.settled_price() *
                   (now.later_queries - before.later_queries);
    }

    // An edge is asked while some listed piece holds it, unless it is left for later.
    void hold(Piece piece, int step) {
        if (piece == NONE) return;
        for (const Edge edge : pieces_.edges[piece]) {
            holders_[edge] += step;
            const bool wanted = holders_[edge] && !graph_.paid[edge] && !is_later_[edge];
            if (wanted != queries_.asks(edge)) queries_.toggle(edge);
        }
    }

    void enlist(Slot slot) {
        if (place_.size() <= static_cast<std::size_t>(slot)) place_.resize(slot + 1);
        place_[slot] = listed_.size();
        listed_.push_back(slot);
        is_listed_[ranking_[slot].piece] = true;
    }

    void delist(Slot slot) {
        place_[listed_.back()] = place_[slot];
        listed_[place_[slot]] = listed_.back();
        listed_.pop_back();
        is_listed_[ranking_[slot].piece] = false;
        ranking_.release(slot);
    }

    Ranking::Terms terms(Piece piece) {
        Ranking::Terms terms{{}, static_cast<double>(pieces_.gain[piece]), 0};
        terms.possible.fill(~Word{0});
        for (const Edge edge : pieces_.edges[piece]) {
            if (is_later_[edge]) {
                terms.gain *= graph_.chance[edge], ++terms.later_queries;
                continue;
            }
            if (std::exchange(drawn_for_[edge], sample_) != sample_)
                sampler_.draw(graph_.chance[edge], outcomes_[edge].data(), Ranking::WORDS);
            for (int w = 0; w < Ranking::WORDS; ++w) terms.possible[w] &= outcomes_[edge][w];
        }
        return terms;
    }

    void redraw() {
        sample_ = static_cast<int>(annealing_.progress() * SAMPLES);
        for (const Slot slot : listed_)
            ranking_.set_terms(slot, terms(ranking_[slot].piece)), ranking_.mark(slot);
        annealing_.spend(ranking_.update());
    }

    Pieces& pieces_;
    const Edges& graph_;
    const bool is_last_round_;
    const ChainLengths chains_;
    Random random_;
    OutcomeSampler sampler_;
    Annealing annealing_;
    QuerySet queries_;
    Ranking ranking_;
    std::vector<Slot> listed_;
    std::vector<std::size_t> place_;      // for each slot, in `listed_`
    std::vector<std::uint8_t> is_listed_; // for each piece
    std::vector<std::int32_t> holders_;   // for each edge: how many listed pieces hold it
    std::vector<std::uint8_t> is_later_;  // for each edge that is held
    std::vector<Ranking::Bits> outcomes_; // for each edge, drawn when first needed
    std::vector<int> drawn_for_;          // the sample that those belong to
    int sample_ = 0;
    Lists arcs_from_; // only where chains are grown
    std::vector<Edge> path_;
};

} // namespace

Plan draft(Pieces& pieces, const Goal& goal, bool is_last_round, ChainLengths chains,
           double first_price, const Effort& effort) {
    if (!pieces.count()) return {{}, 0, first_price};
    return Draft(pieces, goal, is_last_round, chains, first_price, effort).run();
}

} // namespace kernel::planning
