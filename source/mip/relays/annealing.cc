// Simulated annealing on the runs of discrete relays. A beam's score lets the future take any
// value, so it misjudges paths in which many relays are locked for long. Here each schedule is
// whole.

#include <algorithm>
#include <cmath>
#include <random>

#include "mip/relays/domains.h"
#include "mip/relays/relay_search.h"

namespace orcon::mip {
namespace {

/// The couplings of more variables would take over 100 MB.
constexpr int most_annealed = 3500;
/// The share of the uphill moves that are taken, at first and in the end.
constexpr double first_uphill_share = 1e-2;
constexpr double last_uphill_share = 2e-4;
/// Where switches are limited, a run can only appear after another has gone. The search must start
/// warm enough to cross such a ridge, or it stays with the runs of the beam.
constexpr double first_share_if_limited = 5e-2;
/// The first temperature, as a share of the objective.
constexpr double first_warmth = 1e-3;
/// By this share the temperature falls after each uphill move.
constexpr double cooling = 0.02;

class Annealer {
 public:
  explicit Annealer(Search& search)
      : search_(search),
        program_(search.program),
        width_(program_.stage_width()),
        steps_(program_.stages() - 1),
        product_work_(4.0 * length(search.incumbent.x) * (program_.process->modes() + width_ + 10)),
        x_(search.incumbent.x),
        couplings_(x_.size()),
        temperature_(first_warmth * std::abs(search.incumbent.value) + program_.noise()) {
    for (const Relay& relay : program_.relays) {
      for (int k = relay.variable; k < length(x_); k += width_)
        x_[k] = relay.nearest_level(x_[k]).lower;
    }
    best_ = trial_ = x_;
    slopes_ = summed_to_end(program_.form().hessian->times(x_) + program_.form().linear);
    start_costs_ = switching_cost(program_.relays, x_, steps_ + 1);
  }

  /// Returns the best schedule that it has met.
  Vector run() {
    // Long enough that the test for a stop costs nothing.
    constexpr int moves_in_a_batch = 256;
    const double begin = search_.budget.spent();
    const auto is_limited = [](const Relay& relay) { return relay.most_switches.has_value(); };
    const double first = std::any_of(program_.relays.begin(), program_.relays.end(), is_limited)
                             ? first_share_if_limited
                             : first_uphill_share;
    while (!search_.is_spent()) {
      const double done = (search_.budget.spent() - begin) / (search_.work_limit - begin);
      const double share = first * std::pow(last_uphill_share / first, done);
      for (int move = 0; move < moves_in_a_batch; ++move) try_move(share);
    }
    return best_;
  }

 private:
  /// The steps of a relay from `first` to before `last`.
  struct Stretch {
    int first = 0;
    int last = 0;
  };
  /// A variable and those of its relay in all later stages change by `size`.
  struct Jump {
    int variable = 0;
    double size = 0;
  };

  int below(int count) { return static_cast<int>(random_() % count); }
  /// From 1 to `most`, and more often small.
  int small_count(int most) { return 1 + below(1 + below(most)); }

  [[nodiscard]] Vector summed_to_end(Vector values) const {
    for (int k = length(values) - width_ - 1; k >= 0; --k) values[k] += values[k + width_];
    return values;
  }

  /// What a unit jump at a variable adds to the slopes of all jumps.
  const Vector& coupling(int variable) {
    Vector& own = couplings_[variable];
    if (own.size() > 0) return own;
    own = Vector::Zero(x_.size());
    for (int k = variable; k < length(own); k += width_) own[k] = 1;
    search_.budget.spend(product_work_);
    return own = summed_to_end(program_.form().hessian->times(own));
  }

  [[nodiscard]] double value_at(const Relay& relay, int step) const {
    return trial_[std::clamp(step, 0, steps_ - 1) * width_ + relay.variable];
  }

  [[nodiscard]] Stretch run_at(const Relay& relay, int step) const {
    Stretch run{step, step + 1};
    const double value = value_at(relay, step);
    while (run.first > 0 && value_at(relay, run.first - 1) == value) --run.first;
    while (run.last < steps_ && value_at(relay, run.last) == value) ++run.last;
    return run;
  }

  void fill(const Relay& relay, Stretch stretch, double value) {
    // The last stage repeats the one before.
    const int end = stretch.last >= steps_ ? steps_ + 1 : stretch.last;
    for (int step = std::max(stretch.first, 0); step < end && stretch.first < steps_; ++step) {
      const int variable = step * width_ + relay.variable;
      const double size = value - trial_[variable];
      if (size == 0) continue;
      trial_[variable] = value;
      touched_.push_back(variable);
      if (!jumps_.empty() && jumps_.back().variable == variable && jumps_.back().size == -size) {
        jumps_.pop_back();
      } else {
        jumps_.push_back({variable, size});
      }
      if (step < steps_) jumps_.push_back({variable + width_, -size});
    }
  }

  /// Moves one end of a run or both, or puts another level into it.
  void change_run(const Relay& relay, int step) {
    const auto [first, last] = run_at(relay, step);
    const double own = value_at(relay, step);
    const double before = value_at(relay, first - 1);
    const double after = value_at(relay, last);
    const int shift = small_count(last - first);
    const bool is_early = step - first < last - step;
    if (const int kind = below(4); kind == 0) {
      const Range& level = relay.levels[below(length(relay.levels))];
      const int least = relay.least_steps(step, !level.is_zero());
      fill(relay, below(2) == 0 ? Stretch{first, last} : Stretch{step, step + least}, level.lower);
    } else if (kind == 1) {
      fill(relay, is_early ? Stretch{first, first + shift} : Stretch{last - shift, last},
           is_early ? before : after);
    } else {
      // The neighbouring run moves into this one, and keeps its length.
      const int neighbour = is_early ? first - 1 : last;
      if (neighbour < 0 || neighbour == steps_) return;
      const Stretch other = run_at(relay, neighbour);
      const int offset = is_early ? shift : -shift;
      fill(relay, other, own);
      fill(relay, {other.first + offset, other.last + offset}, is_early ? before : after);
    }
  }

  /// Two relays trade their values for a run of the first.
  void trade(const Relay& one, const Relay& other, int step) {
    const Stretch run = run_at(one, step);
    const Stretch second = run_at(other, step);
    const Stretch both =
        below(2) == 0 ? Stretch{std::max(run.first, second.first), std::min(run.last, second.last)}
                      : Stretch{step, step + small_count(steps_ - step)};
    for (const Relay* relay : {&one, &other}) {
      const int source = (relay == &one ? other : one).variable;
      for (int k = both.first; k < both.last; ++k)
        fill(*relay, {k, k + 1}, relay->nearest_level(x_[k * width_ + source]).lower);
    }
  }

  void propose() {
    const auto any_relay = [&]() -> const Relay& {
      return program_.relays[below(length(program_.relays))];
    };
    const int step = below(steps_);
    const Relay& relay = any_relay();
    const Relay& other = any_relay();
    const int kind = below(8);
    if (kind == 0 && &other != &relay) return trade(relay, other, step);
    change_run(relay, step);
    if (kind % 2 == 0) change_run(other, step);
  }

  [[nodiscard]] bool trial_holds() const {
    search_.budget.spend(program_.has_wide_rows() ? product_work_ : 30.0 * length(x_));
    const Vector violations = program_.form().violations(trial_);
    const Logic& logic = program_.logic();
    const Vector at = program_.values(trial_);
    return (at - clamped(at, program_.set().limits)).isZero(held_to_rounding) &&
           std::all_of(logic.disjunctions.begin(), logic.disjunctions.end(),
                       [&](const Disjunction& disjunction) {
                         return violation_of(disjunction, violations) <= held_to_rounding;
                       });
  }

  void try_move(double uphill_share) {
    jumps_.clear();
    touched_.clear();
    propose();
    double change = 0;
    for (const auto& [variable, size] : jumps_) {
      const Vector& coupled = coupling(variable);
      change += size * slopes_[variable];
      for (const Jump& other : jumps_) change += size * other.size * coupled[other.variable] / 2;
    }
    search_.budget.spend(300 + 30.0 * length(touched_) + 5.0 * length(jumps_) * length(jumps_));
    const double allowed = -temperature_ * std::log((random_() + 0.5) / std::mt19937::max());
    // No move saves more starts than it has jumps.
    double saving = 0;
    for (const Relay& relay : program_.relays) saving += length(jumps_) * relay.start_cost;
    if (!jumps_.empty() && change - saving < allowed) {
      search_.budget.spend(10.0 * length(x_));
      const double start_costs = switching_cost(program_.relays, trial_, steps_ + 1);
      change += start_costs - start_costs_;
      if (change < allowed && trial_holds()) return accept(change, start_costs);
    }
    temperature_ *= 1 + cooling * uphill_share;
    for (const int variable : touched_) trial_[variable] = x_[variable];
  }

  void accept(double change, double start_costs) {
    for (const auto& [variable, size] : jumps_) slopes_ += size * coupling(variable);
    search_.budget.spend(1.0 * length(jumps_) * length(x_));
    x_ = trial_;
    start_costs_ = start_costs;
    if (change > program_.noise()) temperature_ *= 1 - cooling;
    above_best_ += change;
    if (above_best_ >= 0) return;
    above_best_ = 0;
    best_ = x_;
  }

  Search& search_;
  const DisjunctiveQp& program_;
  int width_;
  int steps_;
  double product_work_;
  Vector x_;
  Vector trial_;
  Vector best_;
  /// Of a jump at each variable.
  Vector slopes_;
  std::vector<Vector> couplings_;
  double start_costs_ = 0;
  double above_best_ = 0;
  double temperature_;
  /// What sets the trial apart from x.
  std::vector<Jump> jumps_;
  std::vector<int> touched_;
  std::mt19937 random_;
};

}  // namespace

bool suits_annealing(const DisjunctiveQp& program) {
  // Under prices, nearly every move that gains breaks a limit.
  return program.form().hessian->linear_scale == 0 &&
         length(program.form().linear) <= most_annealed && Domains(program).are_finite();
}

void anneal_runs(Search& search) {
  if (search.incumbent.found() && suits_annealing(search.program))
    search.attempt_near(Annealer(search).run());
}

}  // namespace orcon::mip
