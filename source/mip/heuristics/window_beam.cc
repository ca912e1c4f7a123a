// A path keeps the directions of a few stages around the present one live, as a small QP. Older
// ones are frozen: those at a limit stay there, which is one more column of a Cholesky factor of
// the covariance, and the others are let go. Limits further ahead count through their prices, the
// multipliers that they have while all disjunctions are open.

#include "mip/heuristics/window_beam.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <queue>
#include <utility>

#include "mip/beam.h"
#include "mip/heuristics/tableau.h"

namespace orcon::mip {
namespace {

/// A child costs the square of this. Fewer miss limits that a later decision makes active.
constexpr int live_directions = 20;
/// Of a count, whose later steps try again.
constexpr int most_tried_in_a_count = 6;
constexpr int returned_paths = 3;
/// Values this near each other, relatively, belong to the same path or to its mirror image.
constexpr double same_value = 1e-11;
constexpr double tightness = 1e-7;

/// A number between 0 and 1 that looks random.
double uniform(std::uint64_t key) {
  return std::ldexp(static_cast<double>(scrambled(key) >> 11), -53);
}

/// A column of the Cholesky factor. It lives as long as a path descends from the one that made it.
struct Column {
  Vector entries;
  std::shared_ptr<const Column> previous;
};

struct Path {
  Tableau live;
  /// Of all directions, given the frozen ones and with the prices of those ahead.
  Vector mean;
  /// The entries of its columns, which `last_column` keeps alive.
  std::vector<const double*> columns;
  std::shared_ptr<const Column> last_column;
  int last_step = -1;
};

/// An alternative that a path has taken, in the tree of all paths. Its sides lie in one long list.
struct Step {
  int previous;
  int disjunction;
  int alternative;
  int first_side;
  int last_side;
};

struct Child {
  double value;
  int parent;
  Step step;
  /// Whether its parent only just meets its sides.
  bool is_tight;
};

class WindowFrontier final : public Frontier {
 public:
  WindowFrontier(const DisjunctiveSet& set, WindowModel model, int first_disjunction,
                 int last_disjunction, double cutoff, Perturbation perturbation, Budget& budget)
      : set_(set),
        model_(std::move(model)),
        first_disjunction_(first_disjunction),
        last_disjunction_(last_disjunction),
        cutoff_(cutoff),
        perturbation_(perturbation),
        budget_(budget),
        offset_(set.stage_starts[model_.first_stage]),
        size_(length(model_.mean)) {
    int widest = 1;
    for (int stage = model_.first_stage; stage < model_.last_stage; ++stage)
      widest = std::max(widest, start_of(stage + 1) - start_of(stage));
    // A disjunction may reach back to the stage before its own.
    const int stages = std::max(2, live_directions / widest);
    // The past matters more, since it is no longer free to choose.
    ahead_ = stages / 4;
    behind_ = stages - 1 - ahead_;
    slots_ = std::min(stages * widest, size_);
    trial_ = Tableau(slots_);
    violations_.resize(length(set.sides));
    if (!find_prices()) return;
    perturbation_.strength *= std::abs(model_.value) / (last_disjunction - first_disjunction);
    paths_.push_back({Tableau(slots_), model_.mean, {}, nullptr});
    paths_[0].live.value = model_.value;
  }

  [[nodiscard]] std::vector<double> scores() const override {
    std::vector<double> values;
    values.reserve(paths_.size());
    for (const Path& path : paths_) values.push_back(path.live.value);
    return values;
  }
  [[nodiscard]] bool is_empty() const override { return paths_.empty(); }
  [[nodiscard]] bool is_whole() const override {
    return stage_ + 1 == model_.last_stage && !has_disjunction();
  }

  /// A count takes its alternatives one by one, so that each sees the effect of the others.
  void advance(int width) override {
    if (!has_disjunction()) return move_to(++stage_);
    select(with_repeats_last(children_for(disjunction_, width)), width);
    taken_ = (taken_ + 1) % set_.logic.disjunctions[disjunction_].needed;
    disjunction_ += taken_ == 0 ? 1 : 0;
  }

  [[nodiscard]] BeamPath path(int number) const {
    Branch picks(last_disjunction_ - first_disjunction_);
    for (int index = paths_[number].last_step; index >= 0; index = steps_[index].previous) {
      const Step& step = steps_[index];
      Pick& pick = picks[step.disjunction - first_disjunction_];
      pick = united({step_sides_.begin() + step.first_side, step_sides_.begin() + step.last_side},
                    pick);
    }
    return {paths_[number].live.value, std::move(picks)};
  }

 private:
  [[nodiscard]] bool has_disjunction() const {
    return disjunction_ < last_disjunction_ &&
           set_.logic.disjunctions[disjunction_].stage == stage_;
  }
  [[nodiscard]] int start_of(int stage) const {
    return set_.stage_starts[std::clamp(stage, model_.first_stage, model_.last_stage)] - offset_;
  }
  /// A disjunction with a row on the whole horizon may have directions that are not.
  [[nodiscard]] bool is_live(const HalfSpace& side) const {
    return side.direction - offset_ >= first_live_;
  }
  [[nodiscard]] int slot_of(int direction) const { return direction % slots_; }

  /// Moves the model's mean to the minimum within its limits; false if there is none.
  bool find_prices() {
    prices_ = Vector::Zero(size_);
    if (clamped(model_.mean, model_.limits) == model_.mean) return true;
    Tableau all(size_);
    all.value = model_.value;
    for (int k = 0; k < size_; ++k) {
      Vector earlier = model_.covariance.col(k);
      earlier.tail(size_ - k - 1).setZero();
      all.admit(k, earlier, earlier[k], model_.mean[k], model_.limits.lower[k],
                model_.limits.upper[k]);
    }
    const bool solved = all.solve(cutoff_);
    budget_.spend((all.sweeps / 3.0 + 10) * size_ * size_);
    model_.value = all.value;
    for (int k = 0; k < size_; ++k) {
      model_.mean[k] = all.position(k);
      prices_[k] = all.multiplier(k);
    }
    return solved;
  }

  /// Slides every path's live directions to those around the stage.
  void move_to(int stage) {
    const int first = start_of(stage - behind_);
    const int last = start_of(stage + ahead_ + 1);
    for (Path& path : paths_) {
      for (int direction = first_live_; direction < first; ++direction) freeze(path, direction);
      admit(path, first, last);
      if (!path.live.solve(cutoff_)) path.live.value = infinity;
      charge(path.live);
    }
    paths_.erase(std::remove_if(paths_.begin(), paths_.end(),
                                [](const Path& path) { return path.live.value == infinity; }),
                 paths_.end());
    first_live_ = first;
    last_live_ = last;
  }

  /// Takes from `entries`, which begin at the direction `first`, what the frozen directions
  /// explain.
  template <typename Share>
  void condition(const Path& path, Eigen::Ref<Vector> entries, int first, const Share& share) {
    const auto term = [&](std::size_t k) {
      return share(path.columns[k]) *
             Eigen::Map<const Vector>(path.columns[k] + first, entries.size());
    };
    std::size_t k = 0;
    for (; k + 4 <= path.columns.size(); k += 4)
      entries -= term(k) + term(k + 1) + term(k + 2) + term(k + 3);
    for (; k < path.columns.size(); ++k) entries -= term(k);
    budget_.spend(length(path.columns) * (length(entries) + 6.0));
  }

  void freeze(Path& path, int direction) {
    const int slot = slot_of(direction);
    if (path.live.is_active(slot)) {
      const int rest = size_ - direction;
      const auto added = std::make_shared<Column>(Column{Vector(size_), path.last_column});
      auto column = added->entries.tail(rest);
      column = model_.covariance.col(direction).tail(rest);
      condition(path, column, direction, [&](const double* other) { return other[direction]; });
      if (column[0] > 0) {
        path.mean.tail(rest) +=
            (path.live.position(slot) - path.mean[direction]) / column[0] * column;
        column /= std::sqrt(column[0]);
        path.columns.push_back(added->entries.data());
        path.last_column = added;
      }
    }
    path.live.retire(slot);
  }

  /// Makes the directions up to `last` live, with their limits in place of their prices.
  void admit(Path& path, int first, int last) {
    for (int direction = last_live_; direction < last; ++direction) {
      auto entries = entries_.head(direction + 1 - first);
      entries = model_.covariance.col(direction).segment(first, entries.size());
      condition(path, entries, first, [&](const double* other) { return other[direction]; });
      by_slot_.setZero(slots_);
      for (int k = first; k <= direction; ++k) by_slot_[slot_of(k)] = entries[k - first];
      path.live.admit(slot_of(direction), by_slot_, model_.covariance(direction, direction),
                      path.mean[direction], model_.limits.lower[direction],
                      model_.limits.upper[direction]);
      budget_.spend(slots_ * (slots_ + 20.0));
    }
    const auto prices = prices_.segment(last_live_, last - last_live_);
    if (prices.isZero(0)) return;
    auto shift = entries_.head(size_ - first);
    shift =
        model_.covariance.block(first, last_live_, shift.size(), prices.size()).lazyProduct(prices);
    condition(path, shift, first, [&](const double* other) {
      return Eigen::Map<const Vector>(other + last_live_, prices.size()).dot(prices);
    });
    path.mean.tail(shift.size()) += shift;
    for (int direction = last_live_; direction < last; ++direction) {
      if (prices_[direction] != 0) path.live.remove_price(slot_of(direction), prices_[direction]);
    }
    path.live.release_pulling();
  }

  void charge(Tableau& tableau) {
    budget_.spend((std::exchange(tableau.sweeps, 0) + 1.0) * slots_ * (slots_ + 20));
  }

  bool take(Tableau& tableau, const Step& step, double cutoff) {
    const int* first_side = child_sides_.data() + step.first_side;
    const int* last_side = child_sides_.data() + step.last_side;
    for (const int* side = first_side; side != last_side && perturbation_.strength > 0; ++side)
      tableau.value += perturbation_.strength * uniform(perturbation_.seed + *side) /
                       std::sqrt(last_side - first_side);
    const bool solved =
        std::all_of(first_side, last_side,
                    [&](int number) {
                      const HalfSpace& side = set_.sides[number];
                      return !is_live(side) ||
                             tableau.enforce(slot_of(side.direction - offset_), side, cutoff);
                    }) &&
        tableau.solve(cutoff);
    charge(tableau);
    return solved;
  }

  /// The alternatives that the path has not taken yet, the nearest first. It leaves the path's
  /// violations in units in which half their square is the least that it costs to remove them.
  void rank_alternatives(const Path& path, int disjunction, const std::vector<int>& sides) {
    for (const int number : sides) {
      const HalfSpace& side = set_.sides[number];
      const int direction = side.direction - offset_;
      violations_[number] =
          !is_live(side) ? 0
                         : (side.sign * path.live.position(slot_of(direction)) - side.limit) *
                               inverse_deviations_[direction];
    }
    const Disjunction& own = set_.logic.disjunctions[disjunction];
    ranking_.clear();
    for (const Alternative& alternative : own.alternatives)
      ranking_.emplace_back(distance_of(alternative, violations_), length(ranking_));
    int taken = 0;
    for (int step = path.last_step; step >= 0 && steps_[step].disjunction == disjunction;
         step = steps_[step].previous, ++taken)
      ranking_[steps_[step].alternative].first = infinity;
    std::sort(ranking_.begin(), ranking_.end());
    ranking_.resize(std::min(length(ranking_) - taken,
                             own.needed > 1 ? most_tried_in_a_count : most_tried_alternatives));
    budget_.spend(100.0 * length(own.alternatives));
  }

  /// The cheapest ways to go on, the cheapest first.
  std::vector<Child> children_for(int disjunction, int width) {
    const std::vector<Alternative>& alternatives =
        set_.logic.disjunctions[disjunction].alternatives;
    const std::vector<int> sides = united(sides_in(set_.logic.disjunctions[disjunction]), {});
    std::vector<Child> children;
    child_sides_.clear();
    // More than the width, since some will turn out to be the same.
    const std::size_t wanted = 2L * width;
    std::priority_queue<double> kept;
    const auto cutoff = [&] { return kept.size() < wanted ? cutoff_ : kept.top(); };
    for (int parent = 0; parent < length(paths_); ++parent) {
      const Path& path = paths_[parent];
      if (path.live.value >= cutoff()) continue;
      rank_alternatives(path, disjunction, sides);
      for (const auto& [distance, number] : ranking_) {
        const double worst = std::max(violation_of(alternatives[number], violations_), 0.0);
        if (path.live.value + worst * worst / 2 >= cutoff()) continue;
        Step step{path.last_step, disjunction, number, length(child_sides_), 0};
        append_nearest(alternatives[number], violations_, child_sides_);
        step.last_side = length(child_sides_);
        trial_ = path.live;
        if (!take(trial_, step, cutoff())) continue;
        children.push_back({trial_.value, parent, step, std::abs(distance) <= tightness});
        kept.push(trial_.value);
        if (kept.size() > wanted) kept.pop();
      }
    }
    std::stable_sort(children.begin(), children.end(),
                     [](const Child& a, const Child& b) { return a.value < b.value; });
    return children;
  }

  /// Children of equal value are mostly the same path in other words, or its mirror image. They get
  /// only the room that is left, unless they differ in which of their parent's limits they hold on
  /// to.
  [[nodiscard]] std::vector<Child> with_repeats_last(const std::vector<Child>& children) const {
    std::vector<Child> ordered;
    std::vector<Child> repeats;
    for (const Child& child : children) {
      const bool repeats_value = !ordered.empty() && child.value - ordered.back().value <=
                                                         same_value * (child.value - model_.value);
      const bool is_new =
          !repeats_value || (child.is_tight && child.parent == ordered.back().parent);
      (is_new ? ordered : repeats).push_back(child);
    }
    ordered.insert(ordered.end(), repeats.begin(), repeats.end());
    return ordered;
  }

  void select(const std::vector<Child>& children, int width) {
    int count = 0;
    for (auto child = children.begin(); child != children.end() && count < width; ++child) {
      if (count == length(spare_)) spare_.push_back({Tableau(0), {}, {}, nullptr});
      Path& path = spare_[count] = paths_[child->parent];
      if (!take(path.live, child->step, infinity)) continue;
      Step& step = steps_.emplace_back(child->step);
      step.first_side = length(step_sides_);
      step_sides_.insert(step_sides_.end(), child_sides_.begin() + child->step.first_side,
                         child_sides_.begin() + child->step.last_side);
      step.last_side = length(step_sides_);
      path.last_step = length(steps_) - 1;
      budget_.spend(500 + size_);
      ++count;
    }
    spare_.erase(spare_.begin() + count, spare_.end());
    std::swap(paths_, spare_);
  }

  const DisjunctiveSet& set_;
  WindowModel model_;
  int first_disjunction_;
  int last_disjunction_;
  double cutoff_;
  Perturbation perturbation_;
  Budget& budget_;
  /// Directions count from the model's first.
  int offset_;
  int size_;
  /// The stages on either side of the present one that are live.
  int behind_ = 0;
  int ahead_ = 0;
  int slots_ = 0;
  Vector prices_;
  Vector inverse_deviations_ =
      model_.covariance.diagonal().cwiseMax(1e-200).cwiseSqrt().cwiseInverse();

  /// The stage at hand, the next disjunction, and how many of its alternatives are taken.
  int stage_ = model_.first_stage - 1;
  int disjunction_ = first_disjunction_;
  int taken_ = 0;
  int first_live_ = 0;
  int last_live_ = 0;
  std::vector<Path> paths_;
  std::vector<Step> steps_;
  std::vector<int> step_sides_;

  /// Workspace.
  std::vector<Path> spare_;
  Tableau trial_{0};
  std::vector<std::pair<double, int>> ranking_;
  std::vector<int> child_sides_;
  Vector violations_;
  Vector entries_{size_};
  Vector by_slot_;
};

}  // namespace

std::vector<BeamPath> search_beam(const DisjunctiveSet& set, WindowModel model,
                                  int first_disjunction, int last_disjunction, int width,
                                  double cutoff, Perturbation perturbation, Budget& budget) {
  WindowFrontier frontier(set, std::move(model), first_disjunction, last_disjunction, cutoff,
                          perturbation, budget);
  std::vector<BeamPath> best;
  for (const int path : follow_beam(frontier, width, returned_paths, [&] {
                          return budget.stopped();
                        }).value_or(std::vector<int>()))
    best.push_back(frontier.path(path));
  return best;
}

}  // namespace orcon::mip
