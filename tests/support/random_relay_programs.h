#pragma once

#include <functional>

#include "mip/presolve/disjunction_builder.h"
#include "mip/search.h"
#include "support/problems.h"

namespace orcon::tests {

/// A few steps of two relays that drive two modes, with limits on a reading, a sum over time and an
/// interlock. The third variable is the excess of a soft limit. In a mixed one the second relay has
/// a range.
class RandomRelayProgram {
 public:
  RandomRelayProgram(unsigned seed, int steps, bool is_mixed)
      : random_(seed), steps_(steps), count_((steps + 1) * width) {
    const Stages stages = random_stages();
    std::vector<Relay> relays{
        random_relay(0, below(3) == 0 ? std::vector<Range>{{-0.5, -0.5}, {0, 0}, {1, 1}}
                                      : std::vector<Range>{{0, 0}, {1, 1}}),
        random_relay(1, {{0, 0}, {is_mixed ? 0.4 : 1, 1}})};
    const std::shared_ptr<const Hessian> hessian = cheaper_hessian(stages);
    DisjunctionBuilder builder(Vector::Ones(count_ + 2L * steps), width, stages.reading_stages);
    state_rules(builder, relays);
    Vector linear = Vector::Zero(count_);
    for (int variable = 0; variable < steps * width; ++variable)
      linear[variable] = variable % width == 2 ? 0 : uniform(-0.4, 1);
    program_.emplace(hessian, linear, 1,
                     builder.finish(DisjunctionBuilder::Hulls::with, hessian.get()));
    program_->relays = std::move(relays);
    program_->process = std::make_shared<const Stages>(stages);
  }

  [[nodiscard]] const DisjunctiveQp& program() const { return program_.value(); }

  /// Over all levels that keep the relays' rules, each solved as a convex problem.
  [[nodiscard]] double least_by_enumeration() const {
    const DisjunctiveQp& own = program();
    if (own.set().contradictory) return infinity;
    const std::vector<int> directions = own.own_directions();
    Bounds limits = own.set().limits;
    Vector x = Vector::Zero(count_);
    double least = infinity;
    Budget budget;
    const std::function<void(int, std::vector<RelayState>)> choose =
        [&](int turn, std::vector<RelayState> states) {
          const int step = turn / 2;
          if (step == steps_) {
            const QpResult result = solve(
                {own.form().hessian, own.form().linear, own.set().directions, limits}, {}, budget);
            least = std::min(least, result.value + own.form().constant +
                                        switching_cost(own.relays, x, steps_ + 1));
            return;
          }
          const Relay& relay = own.relays[turn % 2];
          const RelayState before = states[turn % 2];
          const int variable = step * width + relay.variable;
          for (const Range& level : relay.levels) {
            const std::optional<RelayState> next = relay.next(step, before, !level.is_zero());
            const bool clashes =
                interlocks_ && turn % 2 == 1 && x[variable - 1] > 0 && level.upper > 0;
            if (!next || clashes) continue;
            states[turn % 2] = *next;
            x[variable] = limits.lower[directions[variable]] = level.lower;
            limits.upper[directions[variable]] = level.upper;
            choose(turn + 1, states);
          }
        };
    choose(0, {own.relays[0].before, own.relays[1].before});
    return least;
  }

 private:
  static constexpr int width = 3;

  int below(int count) { return static_cast<int>(random_() % count); }
  double uniform(double low, double high) { return low + (high - low) * (below(1000) / 999.0); }

  Stages random_stages() {
    constexpr int modes = 2;
    Dynamics::Step step{Matrix::Zero(modes, 2L * width), Matrix::Zero(8, 8)};
    step.gain.leftCols(2) << uniform(0.2, 0.6), uniform(0, 0.6), uniform(-0.3, 0.3),
        uniform(0, 0.3);
    const bool tracks = below(2) == 0;
    const Vector tracked = Vector::Unit(8, 0) + Vector::Unit(8, 1) - 0.3 * Vector::Unit(8, 2);
    step.cost = (tracks ? uniform(0.5, 3) : 0) * tracked * tracked.transpose();
    step.cost(4, 4) = step.cost(7, 7) = 0.5;
    Stages stages{steps_ + 1, diagonal_dynamics(to_vector({0.85, 0.3}), step), Matrix::Zero(5, 5)};
    stages.end_cost.diagonal().segment(modes, 2).setOnes();
    stages.linear_scale = 1;
    stages.readings = Matrix::Zero(8, 2L * steps_);
    for (int stage = 1; stage <= steps_; ++stage) {
      stages.reading_stages.insert(stages.reading_stages.end(), 2, stage);
      const Matrix of_modes = stages.before_step(stage, Matrix::Identity(5, modes));
      stages.readings.col(2L * stage - 2) = of_modes.rowwise().sum();
      stages.readings.col(2L * stage - 1) = -2 * of_modes.col(0) - Vector::Unit(8, 7);
    }
    return stages;
  }

  Relay random_relay(int variable, std::vector<Range> levels) {
    Relay relay;
    relay.variable = variable;
    relay.levels = std::move(levels);
    for (const int side : {0, 1}) {
      relay.least.at(side).assign(steps_, 1 + below(2));
      if (below(4) == 0) relay.most.at(side).assign(steps_, 2 + below(2));
    }
    if (below(3) == 0) relay.most_switches = 1 + below(3);
    relay.start_cost = 0.2 * below(2);
    const bool is_on = below(2) == 0;
    relay.before = {is_on, below(2), 0, relay.most_steps(0, is_on)};
    return relay;
  }

  void state_rules(DisjunctionBuilder& builder, const std::vector<Relay>& relays) {
    const auto at_most = [](int column, double limit) { return LinearRow{{{column, 1}}, -limit}; };
    const auto at_least = [](int column, double limit) { return LinearRow{{{column, -1}}, limit}; };
    const auto demand = [&](const LinearRow& row) { builder.demand(Rule::of_row(0), {row}); };
    const auto either = [&](const LinearRow& one, const LinearRow& other) {
      builder.demand(Rule::any({Rule::of_row(0), Rule::of_row(1)}), {one, other});
    };
    interlocks_ = below(2) == 0;
    const double coolest = uniform(-0.2, 0.9);
    const double warmest = coolest + uniform(0.4, 2);
    const double wanted = uniform(0, 3) * below(2);
    LinearRow sum{{}, -uniform(1.5, 6)};
    for (int step = 0; step < steps_; ++step) {
      for (const Relay& relay : relays) {
        const int variable = step * width + relay.variable;
        demand(at_least(variable, relay.levels[0].lower));
        demand(at_most(variable, 1));
        for (int k = 1; k < length(relay.levels); ++k)
          either(at_most(variable, relay.levels[k - 1].upper),
                 at_least(variable, relay.levels[k].lower));
      }
      if (interlocks_) either(at_most(step * width, 0), at_most(step * width + 1, 0));
      if (step > 1) demand(at_least(count_ + 2 * step, coolest));
      demand(at_most(count_ + 2 * step, warmest));
      if (wanted > 0) demand(at_most(count_ + 2 * step + 1, -wanted));
      sum.coefficients[step * width + 1] = 1;
    }
    demand(sum);
  }

  std::mt19937 random_;
  int steps_;
  int count_;
  bool interlocks_ = false;
  std::optional<DisjunctiveQp> program_;
};

}  // namespace orcon::tests
