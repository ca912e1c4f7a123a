// A dive on the linear model gives a point, which may break rows at a price. Small trees then
// decide one region after the other anew: first around the broken rows, whose prices rise until
// they hold, and then anywhere.

#include <algorithm>
#include <cmath>

#include "mip/linear/linear_search.h"
#include "mip/linear/regions.h"
#include "mip/linear/subproblem.h"
#include "mip/patience.h"

namespace orcon::mip {
namespace {

/// What a unit of a breach costs at first, as a multiple of the steepest slope of the objective.
constexpr double first_breach_price = 30;
/// The same for the rows that choices and relays imply, which a later step can seldom mend.
constexpr double first_logic_price = 300;
/// For each region: of a row that it has left broken, and of all.
constexpr double price_growth = 2;
constexpr double general_price_growth = 1.5;
/// Beyond this multiple, rounding would swamp the objective.
constexpr double highest_breach_price = 1e5;

/// The binary columns of the first region. It grows if its tree ends within the nodes, and shrinks
/// otherwise.
constexpr double first_region_size = 24;
constexpr double least_region_size = 8;
constexpr double region_growth = 1.15;
constexpr int nodes_per_region = 100;

/// The branches of a region that are better than a value.
class RegionRelaxation final : public NodeRelaxation {
 public:
  RegionRelaxation(Subproblem& subproblem, const LinearProgram& priced, double value,
                   Subproblem::Order order, PseudoCosts& costs)
      : subproblem_(subproblem), priced_(priced), value_(value), order_(order), costs_(costs) {}

  [[nodiscard]] Branching solve(TreeNode& node, double& least_cut) override {
    Vector leaf;
    const Branching children = subproblem_.solve(node, cutoff(), least_cut, order_, costs_, leaf);
    const double value = leaf.size() > 0 ? priced_.value(leaf) : infinity;
    if (value < cutoff()) {
      value_ = value;
      found = std::move(leaf);
    }
    return children;
  }
  void save(int /*depth*/) override {}
  void restore(int /*depth*/) override {}
  [[nodiscard]] double best() const override { return value_; }
  [[nodiscard]] double cutoff() const override {
    return Gap{100 * simplex_tolerance, 100 * simplex_tolerance}.cutoff(value_);
  }

  /// Empty if there is no better point.
  Vector found;

 private:
  Subproblem& subproblem_;
  const LinearProgram& priced_;
  double value_;
  Subproblem::Order order_;
  PseudoCosts& costs_;
};

class NeighbourhoodSearch {
 public:
  NeighbourhoodSearch(Search& search, LinearModel model)
      : search_(search),
        model_(std::move(model)),
        linear_(model_.linear),
        dice_(search.seed()),
        regions_(model_, dice_),
        costs_(length(model_.columns)),
        slope_(std::max(1.0, max_norm(linear_.cost))),
        v_(Vector::Zero(linear_.cost.size())) {
    for (int row = 0; row < model_.first_square; ++row)
      linear_.breach_prices[row] =
          slope_ * (model_.directions[row] >= 0 ? first_breach_price : first_logic_price);
  }

  /// These are false if a solve has failed.
  bool start_at(const Vector& x) {
    v_.head(x.size()) = x;
    v_ = model_.rounded(v_);
    const Regions::Region region = regions_.dependents();
    return region.columns.empty() || dive_in(region, region.rows, 0, {}, 0);
  }

  bool dive(Subproblem::Rounding rounding, double work) {
    // Less would not see what a least time leads to.
    constexpr int fewest_stages_ahead = 12;
    const int stages = search_.program.stages();
    const int covered =
        std::max(most_free_variables / search_.program.stage_width(), fewest_stages_ahead);
    last_work_ =
        search_.budget.spent() + (search_.incumbent.found() ? 4 * work : 2 * hunting_work(search_));
    if (search_.root.found()) v_.head(search_.root.x.size()) = search_.root.x;
    for (int first = 0, kept_end = 0; first < stages; first = kept_end) {
      const int last = std::min(first + covered, stages);
      kept_end = last == stages ? last : first + covered / 3;
      const Regions::Region region = regions_.in_stages(first, last);
      std::vector<int> rows;
      std::copy_if(region.rows.begin(), region.rows.end(), std::back_inserter(rows),
                   [&](int row) { return regions_.stage_of(row) < last; });
      if (!dive_in(region, rows, kept_end, rounding, work * (kept_end - first) / stages))
        return false;
    }
    return start_at(model_.variables(v_));
  }

  /// Until no row is broken, or it has done so much work.
  bool repair(double work) {
    const double end = search_.budget.spent() + work;
    last_work_ = end + work;
    for (Vector breaches = linear_.breaches(v_); !breaches.isZero(0);
         breaches = linear_.breaches(v_)) {
      if (search_.budget.spent() > end || search_.budget.overdue()) return false;
      const int row = next_row(breaches);
      const Outcome outcome = improve(row);
      is_hopeless_ = outcome == Outcome::exhausted &&
                     linear_.breach_prices[row] >= slope_ * highest_breach_price;
      if (is_hopeless_) return false;
      // Otherwise a breach would only move on to a row that is still cheap.
      auto prices = linear_.breach_prices.head(model_.first_square);
      prices = (general_price_growth * prices).cwiseMin(slope_ * highest_breach_price);
      if (outcome == Outcome::gained) continue;
      for (int own = 0; own < model_.first_square; ++own) {
        // However small a breach is, it must soon cost more than a step.
        double& price = linear_.breach_prices[own];
        if (breaches[own] > 0)
          price = std::min(price_growth * std::max(price, slope_ / breaches[own]),
                           slope_ * highest_breach_price);
      }
    }
    return true;
  }

  /// From a point that breaks no row.
  void descend() {
    linear_.breach_prices.setConstant(infinity);
    Patience patience(search_);
    if (std::exchange(search_.has_rough_point, false)) patience.expects_gains();
    if (!search_.incumbent.found()) attempt();
    for (Outcome outcome = Outcome::unchanged; outcome != Outcome::exhausted && patience.lasts();) {
      last_work_ = search_.work_limit + search_.effort * default_work(search_.program);
      outcome = improve(-1);
      // The exact solve may refuse a point, so not all depends on the last one.
      if (patience.notes(linear_.value(v_))) attempt();
    }
    attempt();
  }

  void attempt() {
    const Vector x = model_.variables(v_);
    if (x.size() != attempted_.size() || x != attempted_) search_.start_at(search_.attempt_near(x));
    attempted_ = x;
  }
  /// Whether a tree on the whole model has shown that no point breaks less.
  [[nodiscard]] bool is_hopeless() const { return is_hopeless_; }
  [[nodiscard]] double broken_rows() const { return linear_.breaches(v_).cwiseSign().sum(); }
  [[nodiscard]] double breach() const { return linear_.breaches(v_).sum(); }
  [[nodiscard]] Vector variables() const { return model_.variables(v_); }

 private:
  enum class Outcome { gained, unchanged, exhausted };

  /// Often the earliest that is broken, since mending it changes all that comes later.
  int next_row(const Vector& breaches) {
    int row = dice_.draw(breaches.cwiseSign());
    if (dice_.uniform() < 0.5) return row;
    for (int other = 0; other < length(breaches); ++other) {
      if (breaches[other] > 0 && regions_.stage_of(other) < regions_.stage_of(row)) row = other;
    }
    return row;
  }

  /// The rows of the region that are left out count by their multipliers at the root.
  bool dive_in(const Regions::Region& region, const std::vector<int>& rows, int end_stage,
               Subproblem::Rounding rounding, double work) {
    LinearProgram part = linear_.in_columns(region.columns, v_, rows);
    Vector later = Vector::Zero(linear_.rows.rows());
    const bool has_prices = search_.root.found() && !linear_.cost.isZero(0);
    for (const int row : region.rows) {
      if (has_prices && model_.directions[row] >= 0)
        later[row] = search_.root.multipliers[model_.directions[row]];
    }
    later(rows).setZero();
    part.cost += Vector(linear_.rows.transpose() * later)(region.columns);
    Vector v = Subproblem(model_, std::move(part), region.columns, v_, search_.budget, stop_)
                   .dive(end_stage, rounding, work);
    if (v.size() == 0) return false;
    v_ = std::move(v);
    return true;
  }

  Outcome improve(int row) {
    const Regions::Region region = regions_.at_random(v_, static_cast<int>(size_), row);
    LinearProgram part = linear_.in_columns(region.columns, v_, region.rows);
    const double value = linear_.value(v_);
    // The breaches that the region cannot change.
    part.constant += value - part.value(v_(region.columns));
    search_.budget.spend(30.0 * static_cast<double>(linear_.rows.nonZeros()));
    Subproblem subproblem(model_, std::move(part), region.columns, v_, search_.budget, stop_);
    RegionRelaxation nodes(
        subproblem, linear_, value,
        ++regions_tried_ % 2 == 0 ? Subproblem::Order::in_time : Subproblem::Order::by_pseudo_costs,
        costs_);
    const Team alone;
    Tree tree(nodes, -infinity, Tree::Dive::at_first_leaf, alone, stop_);
    tree.run(nodes_per_region);
    size_ = std::clamp(tree.finished() ? size_ * region_growth : size_ / region_growth,
                       least_region_size, std::max(least_region_size, 1.0 * length(v_)));
    if (nodes.found.size() > 0) {
      v_ = std::move(nodes.found);
      return Outcome::gained;
    }
    return region.is_whole && tree.finished() ? Outcome::exhausted : Outcome::unchanged;
  }

  Search& search_;
  LinearModel model_;
  /// The model's own, whose prices change.
  LinearProgram& linear_;
  Dice dice_;
  Regions regions_;
  PseudoCosts costs_;
  double slope_;
  Vector v_;
  Vector attempted_;
  double size_ = first_region_size;
  int regions_tried_ = 0;
  bool is_hopeless_ = false;
  /// Even a solve is given up then.
  double last_work_ = infinity;
  std::function<bool()> stop_ = [this] {
    return search_.budget.spent() > last_work_ ||
           (search_.incumbent.found() ? search_.budget.stopped() : search_.budget.overdue());
  };
};

/// The variables of a feasible point, whatever it costs, or nothing.
Vector hunt(Search& search, const LinearModel& model) {
  const LinearModel bare = model.without_objective();
  const double work = hunting_work(search);
  // A point that is nearly feasible deserves some more tries, each with prices that start low.
  constexpr int most_turns = 6;
  constexpr int few_rows = 8;
  double least_breach = infinity;
  double least_rows = infinity;
  for (int turn = 0; turn < most_turns; ++turn) {
    NeighbourhoodSearch own(search, bare);
    const bool dives = turn == 1 || search.near_miss.size() == 0;
    if (!(dives ? own.dive(Subproblem::Rounding::cheaper, work / 2)
                : own.start_at(search.near_miss)))
      break;
    if (own.repair(work)) return own.variables();
    const double before = least_breach;
    if (own.breach() < least_breach) {
      least_breach = own.breach();
      search.near_miss = own.variables();
      least_rows = own.broken_rows();
    }
    if (own.is_hopeless() || (turn > 0 && least_rows > few_rows && least_breach > before / 2))
      break;
  }
  return {};
}

}  // namespace

void dive_on_linear_model(Search& search) {
  if (!wants_linear_start(search) || search.dive != Search::Dive::untried) return;
  const double before = search.incumbent.value;
  double least_breach = infinity;
  if (const LinearModel* model = search.linear_model();
      model != nullptr && !search.incumbent.found() && search.near_miss.size() > 0) {
    NeighbourhoodSearch missed(search, model->without_objective());
    if (missed.start_at(search.near_miss) && missed.repair(search.planned_work)) missed.attempt();
    search.has_rough_point = search.incumbent.found();
    search.near_miss = missed.variables();
    least_breach = missed.breach();
  }
  for (const Subproblem::Rounding rounding :
       {Subproblem::Rounding::cheaper, Subproblem::Rounding::eager}) {
    const LinearModel* model = wants_linear_model(search) ? search.linear_model() : nullptr;
    if (model == nullptr || search.budget.stopped()) break;
    NeighbourhoodSearch neighbourhoods(search, *model);
    const double work =
        std::min(search.planned_work, search.effort * default_work(search.program)) / 2;
    if (!neighbourhoods.dive(rounding, work)) continue;
    if (neighbourhoods.repair(work / 2)) {
      neighbourhoods.attempt();
    } else if (neighbourhoods.breach() < least_breach) {
      least_breach = neighbourhoods.breach();
      search.near_miss = neighbourhoods.variables();
    }
    // A second way to round is for relays, and for when the first has failed.
    if (search.program.relays.empty() && search.incumbent.found()) break;
  }
  search.dive = search.incumbent.value < before ? Search::Dive::best : Search::Dive::beaten;
}

void dive_for_a_first_point(Search& search) {
  if (!search.incumbent.found()) dive_on_linear_model(search);
}

void search_regions(Search& search) {
  const LinearModel* model = wants_linear_model(search) ? search.linear_model() : nullptr;
  if (model == nullptr) return;
  const Vector start = search.incumbent.found() ? search.incumbent.x : hunt(search, *model);
  NeighbourhoodSearch neighbourhoods(search, *model);
  if (start.size() > 0 && neighbourhoods.start_at(start) &&
      neighbourhoods.repair(search.planned_work))
    neighbourhoods.descend();
}

void repair_near_miss(Search& search) {
  const LinearModel* model = search.linear_model();
  if (model == nullptr) return;
  NeighbourhoodSearch neighbourhoods(search, *model);
  if (neighbourhoods.start_at(search.near_miss) && neighbourhoods.repair(hunting_work(search) / 2))
    neighbourhoods.attempt();
}

}  // namespace orcon::mip
