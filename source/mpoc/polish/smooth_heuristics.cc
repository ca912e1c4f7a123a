#include "mpoc/polish/smooth_heuristics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <set>

#include "mip/tree/tree.h"
#include "mpoc/feasibility.h"
#include "mpoc/polish/saddles.h"

namespace orcon::mpoc {
namespace {

/// A decision is a side that is enforced. Local minima serve as bounds, and a node on which Ipopt
/// does not converge is dropped.
class SmoothRelaxation final : public NodeRelaxation {
 public:
  explicit SmoothRelaxation(SmoothSearch& search) : search_(search), from_(search.start) {}

  [[nodiscard]] Branching solve(TreeNode& node, double& /*least_cut*/) override {
    const std::vector<int>& enforced = node.decisions;
    const NlpResult result = search_.solve_with(enforced, from_);
    if (result.outcome != NlpResult::Outcome::converged) return {};
    from_ = result.iterate;
    node.bound = search_.lifted.objective(from_.x);
    if (!search_.improves(node.bound)) return {};
    const Vector rows = search_.lifted.rows(from_.x);
    Branching children;
    double violation = ipopt_noise;
    for (const OrPair& pair : search_.pairs()) {
      const auto is_side = [&](int row) { return row == pair.first || row == pair.second; };
      const int nearer = rows[pair.first] <= rows[pair.second] ? pair.first : pair.second;
      if (!(rows[nearer] > violation) || std::any_of(enforced.begin(), enforced.end(), is_side))
        continue;
      violation = rows[nearer];
      children = {{nearer, node.bound}, {pair.first + pair.second - nearer, node.bound}};
    }
    if (!children) search_.descend_from(search_.sides_near(from_.x), from_);
    return children;
  }

  void save(int depth) override {
    saved_.resize(depth);
    saved_.push_back(from_);
  }
  void restore(int depth) override { from_ = saved_[depth]; }
  [[nodiscard]] double best() const override { return search_.best.value; }
  [[nodiscard]] double cutoff() const override { return SmoothSearch::clearly_below(best()); }

 private:
  SmoothSearch& search_;
  Iterate from_;
  std::vector<Iterate> saved_;
};

/// Tries branches that differ from the best one in a side or two.
class Flips {
 public:
  explicit Flips(SmoothSearch& search) : search_(search) {}

  /// Whether any was better.
  bool improve() {
    const std::vector<int> pulling = sides_by_nearness(ipopt_noise);
    for (const int row : pulling) {
      if (try_releasing({row})) return true;
    }
    const std::vector<int> partners = sides_by_nearness(-1);
    for (int sum = 0; sum < length(pulling) + length(partners); ++sum) {
      for (int i = std::max(0, sum + 1 - length(partners)); i <= sum && i < length(pulling); ++i) {
        if (is_spent()) return false;
        if (pulling[i] != partners[sum - i] && try_releasing({pulling[i], partners[sum - i]}))
          return true;
      }
    }
    return false;
  }

 private:
  [[nodiscard]] bool is_spent() const {
    constexpr int most_trials = 200;
    return search_.finished() || length(tried_) >= most_trials;
  }

  /// Enforced sides that pull more than this, those first whose pairs are nearest to biactive.
  [[nodiscard]] std::vector<int> sides_by_nearness(double least_pull) const {
    const SmoothPoint& best = search_.best;
    const Vector rows = search_.lifted.rows(best.iterate.x);
    const Vector pulls = search_.pulls_at(best);
    Vector distance = Vector::Zero(rows.size());
    std::vector<int> chosen;
    for (int pair = 0; pair < length(pulls); ++pair) {
      const int row = best.sides[pair];
      distance[row] = std::max(distance[row], rows[search_.other_side(pair, row)]);
      if (pulls[pair] > least_pull) chosen.push_back(row);
    }
    chosen = united(chosen, {});
    std::stable_sort(chosen.begin(), chosen.end(),
                     [&](int a, int b) { return distance[a] < distance[b]; });
    return chosen;
  }

  /// Every pair that relies on one of the rows takes its other side.
  bool try_releasing(const std::vector<int>& rows) {
    const SmoothPoint before = search_.best;
    std::vector<int> sides = before.sides;
    std::vector<int> taken;
    for (int pair = 0; pair < length(sides); ++pair) {
      if (std::count(rows.begin(), rows.end(), sides[pair]) == 0) continue;
      taken.push_back(sides[pair] = search_.other_side(pair, sides[pair]));
    }
    if (is_spent() || !tried_.insert(sides).second) return false;
    // In an equilibrium, other pairs must follow the one that changes.
    constexpr int benefit_of_doubt = 2;
    bool is_feasible = false;
    if (feasible_lead_ > -benefit_of_doubt) {
      is_feasible = search_.descend_from(sides, before.iterate).found();
      if (!cross(search_.lifted.bounds_with(sides))) feasible_lead_ += is_feasible ? 1 : -1;
    }
    if (!is_feasible) search_.drive(before.iterate, firm_penalty, taken);
    return search_.best.value < before.value;
  }

  SmoothSearch& search_;
  std::set<std::vector<int>> tried_;
  /// By how many the feasible branches that were tried outnumber the others.
  int feasible_lead_ = 0;
};

/// Anywhere within a variable's bounds or its reach, whichever is less.
Vector scattered(const Vector& x, const Bounds& bounds, double reach, std::minstd_rand& random) {
  Vector point(x.size());
  for (int j = 0; j < length(x); ++j) {
    const double radius = reach * (1 + std::abs(x[j]));
    const double lower = std::max(bounds.lower[j], x[j] - radius);
    const double upper = std::min(bounds.upper[j], x[j] + radius);
    point[j] = lower + (upper - lower) * static_cast<double>(random()) / std::minstd_rand::max();
  }
  return point;
}

}  // namespace

void reach_nearest_branch(SmoothSearch& search, const Vector& x) {
  const Iterate from(search.lifted.lifted(x));
  // The tolerance of a relaxation, by default.
  constexpr double small_violation = 1e-4;
  const bool is_near = infeasibility(search.problem, x) <= small_violation;
  if (is_near && search.descend_from(search.sides_near(from.x), from).found()) return;
  if (search.drive(from, firm_penalty).found() || is_near || search.finished()) return;
  search.descend_from(search.sides_near(from.x), from);
}

void follow_penalties(SmoothSearch& search) {
  // The lighter a penalty begins, the longer the objective has a say in the branch.
  for (const double weight : {1.0, 1e-2, 1e-4, heavy_penalty})
    search.drive(Iterate(search.start), weight);
}

void descend_tree(SmoothSearch& search) {
  // A single dive takes about so many iterations for each pair.
  constexpr double iterations_per_pair = 5;
  if (search.best.found() && search.budget.spent() + iterations_per_pair * length(search.pairs()) *
                                                         search.work_per_iteration >
                                 search.work_limit)
    return;
  SmoothRelaxation nodes(search);
  const Team alone;
  Tree tree(nodes, -infinity, Tree::Dive::never, alone, [&] { return search.finished(); });
  tree.run();
  search.has_seen_all = tree.finished();
}

void flip_sides(SmoothSearch& search) {
  Flips flips(search);
  while (search.best.found() && !search.has_seen_all && flips.improve()) continue;
}

void restart_nearby(SmoothSearch& search) {
  constexpr int patience = 12;
  constexpr std::array reaches{1.0, 0.3, 3.0};
  constexpr std::array weights{1.0, heavy_penalty};
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const LiftedProblem& lifted = search.lifted;
  for (int count = 0, idle = 0; idle < patience && !search.finished(); ++count) {
    const double before = search.best.value;
    const Vector centre = search.best.found() ? search.best.iterate.x : search.start;
    const Vector x =
        scattered(centre, lifted.structure().variables, reaches.at(count % reaches.size()), random);
    search.drive(Iterate(lifted.lifted(lifted.original_part(x))),
                 weights.at(count % weights.size()));
    idle = search.best.value < before ? 0 : idle + 1;
  }
}

void leave_saddles(SmoothSearch& search) {
  constexpr int most_saddles = 20;
  for (int count = 0; count < most_saddles && search.best.value < search.examined &&
                      may_be_saddle(search.lifted, search.best.iterate);
       ++count) {
    const SmoothPoint point = search.best;
    search.examined = point.value;
    for (const Vector& x :
         points_beside(search.problem, search.lifted.original_part(point.iterate.x))) {
      if (!search.finished()) search.descend_from(point.sides, Iterate(search.lifted.lifted(x)));
    }
  }
}

}  // namespace orcon::mpoc
