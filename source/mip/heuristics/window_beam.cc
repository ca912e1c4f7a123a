#include "mip/heuristics/window_beam.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <queue>
#include <utility>

#include "mip/beam.h"

namespace orcon::mip {
namespace {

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

struct Path : WindowPosition {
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
        window_(set.stage_starts, std::move(model), budget),
        first_disjunction_(first_disjunction),
        last_disjunction_(last_disjunction),
        cutoff_(cutoff),
        perturbation_(perturbation),
        budget_(budget) {
    std::optional<WindowPosition> start = window_.start(cutoff);
    if (!start) return;
    perturbation_.strength *= std::abs(model_.value) / (last_disjunction - first_disjunction);
    paths_.push_back({std::move(*start)});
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
  void move_to(int stage) {
    window_.slide_to(stage);
    for (Path& path : paths_) window_.follow(path, cutoff_);
    paths_.erase(std::remove_if(paths_.begin(), paths_.end(),
                                [](const Path& path) { return path.live.value == infinity; }),
                 paths_.end());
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
                      return !window_.is_live(side.direction) ||
                             tableau.enforce(window_.slot_of(side.direction), side, cutoff);
                    }) &&
        tableau.solve(cutoff);
    window_.charge(tableau);
    return solved;
  }

  /// The alternatives that the path has not taken yet, the nearest first. It leaves the path's
  /// violations.
  void rank_alternatives(const Path& path, int disjunction, const std::vector<int>& sides) {
    for (const int number : sides)
      violations_[number] = window_.violation(path, set_.sides[number]);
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
      if (count == length(spare_)) spare_.emplace_back();
      Path& path = spare_[count] = paths_[child->parent];
      if (!take(path.live, child->step, infinity)) continue;
      Step& step = steps_.emplace_back(child->step);
      step.first_side = length(step_sides_);
      step_sides_.insert(step_sides_.end(), child_sides_.begin() + child->step.first_side,
                         child_sides_.begin() + child->step.last_side);
      step.last_side = length(step_sides_);
      path.last_step = length(steps_) - 1;
      budget_.spend(500 + length(model_.mean));
      ++count;
    }
    spare_.erase(spare_.begin() + count, spare_.end());
    std::swap(paths_, spare_);
  }

  const DisjunctiveSet& set_;
  SlidingWindow window_;
  const WindowModel& model_ = window_.model();
  int first_disjunction_;
  int last_disjunction_;
  double cutoff_;
  Perturbation perturbation_;
  Budget& budget_;

  /// The stage at hand, the next disjunction, and how many of its alternatives are taken.
  int stage_ = model_.first_stage - 1;
  int disjunction_ = first_disjunction_;
  int taken_ = 0;
  std::vector<Path> paths_;
  std::vector<Step> steps_;
  std::vector<int> step_sides_;

  /// Workspace.
  std::vector<Path> spare_;
  Tableau trial_{0};
  std::vector<std::pair<double, int>> ranking_;
  std::vector<int> child_sides_;
  Vector violations_{length(set_.sides)};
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
