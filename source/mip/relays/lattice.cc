#include "mip/relays/lattice.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "mip/relays/partial_sums.h"
#include "mip/relays/squares.h"

namespace orcon::mip {
namespace {

/// A direction that is live for more stages than this is a sum over time. A few of them take the
/// place of features.
constexpr int longest_local_sum = 6;
constexpr int most_sums = 2;

class LatticeBuilder {
 public:
  LatticeBuilder(Lattice& lattice, const Domains& domains, const Expansion& expansion)
      : lattice_(lattice),
        program_(lattice.program),
        set_(program_.set()),
        process_(*program_.process),
        domains_(domains),
        expansion_(expansion),
        m_(process_.controls()),
        q_(process_.modes() + m_),
        partial_sums_(partial_sums_of(program_, domains)),
        starting_(process_.count),
        disjunctions_at_(process_.count),
        is_bound_(partial_sums_.size(), false),
        output_of_(partial_sums_.size(), -1),
        centre_state_(Vector::Zero(q_)) {
    Vector sizes = (domains.bounds.upper - domains.bounds.lower).head(m_);
    sizes = sizes.array().isFinite().select(sizes, 1);
    for (int j = 0; j < m_; ++j) {
      const int relay = domains.relay_of(j);
      if (relay >= 0)
        sizes[j] =
            program_.relays[relay].levels.back().upper - program_.relays[relay].levels[0].lower;
    }
    features_ = leading_features(process_, sizes, program_.used_readings(), most_features);
    lattice.features = static_cast<int>(features_.rows());
    for (int direction = 0; direction < length(partial_sums_); ++direction) {
      if (lattice.budgets == Lattice::Budgets::paced && is_budget(program_, direction))
        pace(partial_sums_[direction], program_, expansion.centre);
    }
    schedule_directions();
  }

  void build() {
    for (int stage = 0; stage < process_.count; ++stage) add_stage(stage);
    bool matters = false;
    for (int stage = process_.count - 1; stage >= 0; --stage) {
      Lattice::Stage& own = lattice_.stages[stage];
      own.passes_on_modes = matters;
      for (int output = 0; output < own.of_state.rows(); ++output) {
        const bool is_idle = output < m_ ? domains_.is_inert(stage * m_ + output)
                                         : output < lattice_.first_feature() + lattice_.features;
        matters = matters || (!is_idle && !own.of_state.row(output).head(q_).isZero(0));
      }
    }
  }

 private:
  /// Finds the stages in which each direction is live, and in which each disjunction is checked.
  void schedule_directions() {
    for (const int direction : domains_.own_directions) {
      if (direction >= 0) is_bound_[direction] = true;
    }
    std::vector<bool> is_chosen(partial_sums_.size(), false);
    for (const Disjunction& disjunction : program_.disjunctions()) {
      int first = 0;
      int last = 0;
      for (const int side : sides_in(disjunction)) {
        const PartialSums& partial = partial_sums_[set_.sides[side].direction];
        first = std::max(first, partial.first_stage);
        last = std::max(
            last, partial.terms.empty() ? partial.first_stage : partial.terms.back().variable / m_);
      }
      for (const int side : sides_in(disjunction)) {
        const int direction = set_.sides[side].direction;
        partial_sums_[direction].last_stage = std::max(partial_sums_[direction].last_stage, last);
        is_chosen[direction] = true;
      }
      for (int stage = first; stage <= last; ++stage)
        disjunctions_at_[stage].push_back(&disjunction);
    }
    for (int direction = 0; direction < length(partial_sums_); ++direction) {
      if (is_chosen[direction] || !is_bound_[direction])
        starting_[partial_sums_[direction].first_stage].push_back(direction);
    }
  }

  /// The outputs that are functions of the step's u alone.
  Matrix own_outputs(int stage) const {
    Matrix of_step = Matrix::Zero(2 * m_ + features_.rows(), q_ + m_);
    of_step.topRows(m_) = expansion_.squares[stage];
    of_step.block(m_, q_, m_, m_).setIdentity();
    of_step.bottomRows(features_.rows()) =
        process_.before_step(stage, features_.transpose()).transpose();
    return of_step;
  }

  void add_stage(int stage) {
    const int carried = length(live_);
    live_.insert(live_.end(), starting_[stage].begin(), starting_[stage].end());
    const Matrix of_step = own_outputs(stage);
    const auto first = static_cast<int>(of_step.rows());
    Lattice::Stage& own = lattice_.stages.emplace_back();
    own.of_state = Matrix::Zero(first + length(live_), q_ + carried);
    own.of_variables = Matrix::Zero(own.of_state.rows(), m_);
    own.offset = Vector::Zero(own.of_state.rows());
    own.of_state.topLeftCorner(first, q_) = of_step.leftCols(q_);
    own.of_variables.topRows(first) = of_step.rightCols(m_);
    own.of_state.block(first, q_, carried, carried).setIdentity();
    Vector step(q_ + m_);
    step << centre_state_, expansion_.centre.segment(stage * m_, m_);
    own.offset.head(m_) = -expansion_.squares[stage] * step;
    centre_state_ = process_.after_step(stage, step);

    std::vector<int> kept;
    for (int k = 0; k < length(live_); ++k) {
      const PartialSums& partial = partial_sums_[live_[k]];
      const int output = output_of_[live_[k]] = first + k;
      if (k >= carried && partial.of_state.size() > 0)
        own.of_state.row(output).head(q_) = partial.of_state;
      auto term = std::partition_point(
          partial.terms.begin(), partial.terms.end(),
          [&](const PartialSums::Term& other) { return other.variable < stage * m_; });
      for (; term != partial.terms.end() && term->variable < (stage + 1) * m_; ++term)
        own.of_variables(output, term->variable - stage * m_) = term->coefficient;
      if (partial.last_stage == stage) continue;
      kept.push_back(live_[k]);
      own.carried.push_back(output);
      if (partial.last_stage - partial.first_stage > longest_local_sum &&
          length(own.sums) < most_sums)
        own.sums.push_back(output);
    }
    for (int j = 0; j < m_; ++j) own.turns.push_back(turn_of(own, stage, j));
    live_ = std::move(kept);
  }

  /// Whether a variable's turn changes what a path knows about a live direction.
  [[nodiscard]] bool changes(const Lattice::Stage& own, int stage, int j, int direction) const {
    return own.of_variables(output_of_[direction], j) != 0 || begins(stage, j, direction);
  }
  [[nodiscard]] bool begins(int stage, int j, int direction) const {
    const PartialSums& partial = partial_sums_[direction];
    return j == 0 && partial.first_stage == stage && partial.of_state.size() > 0;
  }

  Lattice::Turn turn_of(const Lattice::Stage& own, int stage, int j) const {
    const int variable = stage * m_ + j;
    Lattice::Turn turn;
    turn.relay = domains_.relay_of(variable);
    turn.ranges = domains_.ranges_of(variable);
    turn.centre = expansion_.centre[variable];
    turn.slope = expansion_.slopes[variable];
    turn.curvature = stage + 1 < process_.count ? expansion_.curvatures[j] : 0;
    turn.tries_ends = program_.has_wide_rows() && !domains_.is_inert(variable);
    for (const int direction : live_) {
      const PartialSums& partial = partial_sums_[direction];
      const Range limits{set_.limits.lower[direction], set_.limits.upper[direction]};
      if (is_bound_[direction] || !changes(own, stage, j, direction) ||
          (limits.lower == -infinity && limits.upper == infinity))
        continue;
      const bool is_first = partial.of_state.size() > 0 ? begins(stage, j, direction)
                                                        : partial.terms[0].variable == variable;
      turn.checks.push_back({output_of_[direction], limits, expansion_.multipliers[direction],
                             is_first ? Range{-infinity, infinity} : partial.open_from(variable),
                             partial.open_from(variable + 1), partial.has_continuous_terms});
    }
    for (const Disjunction* disjunction : disjunctions_at_[stage])
      add_disjunction(own, stage, j, *disjunction, turn);
    // A disjunction of a later stage may reach back to this variable.
    for (int next = stage;
         next < std::min(stage + 2, process_.count) && !domains_.is_discrete(variable); ++next) {
      for (const Disjunction* disjunction : disjunctions_at_[next])
        add_corners(variable, *disjunction, turn.corners);
    }
    return turn;
  }

  void add_disjunction(const Lattice::Stage& own, int stage, int j, const Disjunction& disjunction,
                       Lattice::Turn& turn) const {
    const std::vector<int> sides = united(sides_in(disjunction), {});
    if (std::none_of(sides.begin(), sides.end(),
                     [&](int side) { return changes(own, stage, j, set_.sides[side].direction); }))
      return;
    numbers_.resize(set_.sides.size());
    for (const int number : sides) {
      const auto [direction, sign, limit] = set_.sides[number];
      const Range open = partial_sums_[direction].open_from(stage * m_ + j + 1);
      numbers_[number] = length(turn.sides);
      turn.sides.push_back(
          {output_of_[direction], sign, limit - (sign > 0 ? open.lower : -open.upper)});
    }
    turn.disjunctions.push_back(renumbered(disjunction, numbers_));
  }

  void add_corners(int variable, const Disjunction& disjunction,
                   std::vector<double>& corners) const {
    for (const int number : sides_in(disjunction)) {
      const auto [direction, sign, limit] = set_.sides[number];
      if (direction == domains_.own_directions[variable] &&
          std::count(corners.begin(), corners.end(), sign * limit) == 0)
        corners.push_back(sign * limit);
    }
  }

  Lattice& lattice_;
  const DisjunctiveQp& program_;
  const DisjunctiveSet& set_;
  const Stages& process_;
  const Domains& domains_;
  const Expansion& expansion_;
  int m_;
  int q_;
  std::vector<PartialSums> partial_sums_;
  /// For each stage.
  std::vector<std::vector<int>> starting_;
  std::vector<std::vector<const Disjunction*>> disjunctions_at_;
  /// For each direction.
  std::vector<bool> is_bound_;
  std::vector<int> output_of_;
  Matrix features_;
  /// At the stage at hand.
  std::vector<int> live_;
  Vector centre_state_;
  mutable std::vector<int> numbers_;
};

}  // namespace

Lattice::Lattice(const DisjunctiveQp& searched, const Domains& domains, const Expansion& expansion,
                 Budgets chosen)
    : program(searched),
      start(expansion.value),
      is_exact(domains.are_finite()),
      error(expansion.error),
      budgets(chosen) {
  // In scaled variables, a unit of a variable costs about 1. A breach must cost clearly more.
  constexpr double deterrence = 4;
  breach_price = deterrence * std::max(1.0, max_norm(expansion.multipliers));
  LatticeBuilder(*this, domains, expansion).build();
  for (const Relay& relay : program.relays) {
    std::vector<StepCosts> costs(stages.size() - 1, {infinity, infinity});
    for (int step = 0; step < length(costs); ++step) {
      const Turn& turn = stages[step].turns[relay.variable];
      for (const Range& range : turn.ranges) {
        double& cost = costs[step][range.is_zero() ? 0 : 1];
        cost = std::min({cost, turn.own_cost(range.lower), turn.own_cost(range.upper)});
      }
    }
    links_steps.push_back(relay.links_steps());
    start += relay_bounds.emplace_back(relay, costs).whole();
  }
}

}  // namespace orcon::mip
