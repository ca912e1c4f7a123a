// For more relays than one beam can tell apart. A diagram plans a few that interact anew over the
// whole horizon, while the others stay as they are. Limits may be broken at prices that rise while
// they are, and fall otherwise, so the search keeps crossing the edge of what is allowed.

#include <algorithm>
#include <cmath>

#include "mip/couplings.h"
#include "mip/diagram/diagram.h"
#include "mip/heuristics.h"
#include "mip/patience.h"

namespace orcon::mip {
namespace {

/// The beams do better with fewer.
constexpr int fewest_relays_for_groups = 4;
/// In scaled variables, where a step of a relay costs about 1 and moves a row by less.
constexpr double first_group_price = 20;
constexpr double group_price_growth = 1.5;
constexpr double group_price_decay = 0.9;
/// A path that is dearer than the best of its stage by so many steps will not catch up.
constexpr double path_margin = 3;
/// For one relay and for two.
constexpr std::array group_widths{100, 400};
/// The share of the rounds that plan a single relay, and of those that go for a broken row.
constexpr double share_of_singles = 0.3;
constexpr double share_of_repairs = 0.8;
/// Beyond this, rounding would swamp the objective.
constexpr double highest_group_price = 1e6;
/// A point that breaks rows and is cheaper than the best by this share is hunted on like a first
/// one. Mending a few rows costs far less than that.
constexpr double promising_share = 0.1;

class GroupSearch {
 public:
  GroupSearch(Search& search, const PathRows& rows)
      : search_(search),
        program_(search.program),
        rows_(rows),
        couplings_(rows.columns, length(program_.relays),
                   [&](int variable) { return rows.domains.relay_of(variable); }),
        dice_(search.seed()),
        prices_{Vector::Constant(rows.first_square(), first_group_price),
                Vector::Constant(length(program_.disjunctions()), first_group_price)},
        point_(measured(search.incumbent.found() ? search.incumbent.x : rows.expansion.centre)) {}

  void run() {
    const int relays = length(program_.relays);
    for (int relay = 0; relay < relays && !search_.incumbent.found(); ++relay) {
      if (!replan({relay}, true)) return;
    }
    const double hunting_end = search_.budget.spent() + hunting_work(search_);
    Patience patience(search_);
    if (search_.has_rough_point) patience.expects_gains();
    Vector best;
    double best_value = search_.incumbent.value;
    const auto hunts = [&] {
      const bool is_worth_mending =
          best_value == infinity ||
          point_.value < best_value - promising_share * std::abs(best_value);
      return is_worth_mending && search_.budget.spent() < hunting_end && !search_.budget.overdue();
    };
    while ((best_value < infinity && patience.lasts()) || hunts()) {
      if (point_.holds() && point_.value < best_value) {
        best = point_.x;
        best_value = point_.value;
      }
      if (best_value < infinity) (void)patience.notes(best_value);
      const int size = dice_.uniform() < share_of_singles ? 1 : 2;
      replan(couplings_.group_around(next_relay(), size, Vector::Ones(relays), dice_), false);
      adapt_prices();
    }
    if (best.size() > 0) search_.attempt_near(best);
    if (!search_.incumbent.found()) search_.near_miss = point_.x;
  }

 private:
  struct Point {
    Vector x;
    double value = 0;
    BreachPrices breaches;

    [[nodiscard]] bool holds() const {
      return breaches.directions.isZero(0) && breaches.disjunctions.isZero(0);
    }
  };

  [[nodiscard]] Point measured(const Vector& x) const {
    const StandardForm& form = program_.form();
    Point point{rows_.with_best_inerts(x), 0, {{}, Vector(program_.disjunctions().size())}};
    point.value =
        form.objective(point.x) + switching_cost(program_.relays, point.x, program_.stages());
    const Vector at = rows_.rows.topRows(rows_.first_square()) * point.x;
    point.breaches.directions = (at - clamped(at, program_.set().limits)).cwiseAbs();
    Vector violations(program_.set().sides.size());
    for (int k = 0; k < length(violations); ++k) {
      const auto [direction, sign, limit] = program_.set().sides[k];
      violations[k] = sign * at[direction] - limit;
    }
    for (int k = 0; k < length(program_.disjunctions()); ++k)
      point.breaches.disjunctions[k] = violation_of(program_.disjunctions()[k], violations);
    for (Vector* own : {&point.breaches.directions, &point.breaches.disjunctions})
      *own = (own->array() > held_to_rounding).select(*own, 0);
    search_.budget.spend(4.0 * static_cast<double>(rows_.rows.nonZeros()) + 500.0 * length(x));
    return point;
  }

  [[nodiscard]] double priced_value(const Point& point) const {
    return point.value + prices_.directions.dot(point.breaches.directions) +
           prices_.disjunctions.dot(point.breaches.disjunctions);
  }

  /// False if the group has no path.
  bool replan(const std::vector<int>& group, bool takes_any) {
    Budget& budget = search_.budget;
    const std::optional<Layers> layers = layers_of(rows_, group, point_.x, prices_, budget);
    Sweep sweep{Diagram::Kind::cheapest, group_widths.at(group.size() - 1)};
    sweep.margin = path_margin;
    const std::optional<Diagram> diagram =
        layers ? build_diagram(
                     *layers, sweep, [&] { return budget.overdue(); }, budget)
               : std::nullopt;
    if (!layers || !diagram || diagram->paths.empty()) return false;
    Vector x = point_.x;
    layers->write(diagram->paths[0], x);
    if (x == point_.x) return true;
    Point next = measured(x);
    if (takes_any || priced_value(next) < priced_value(point_)) point_ = std::move(next);
    return true;
  }

  /// Mostly one that bears on a broken row, if there is any.
  int next_relay() {
    const Vector& breaches = point_.breaches.directions;
    Vector odds = Vector::Constant(length(program_.relays), number_rounding);
    if (!breaches.isZero(0) && dice_.uniform() < share_of_repairs) {
      for (RowMatrix::InnerIterator entry(rows_.rows, dice_.draw(breaches.cwiseSign())); entry;
           ++entry) {
        const int relay = rows_.domains.relay_of(static_cast<int>(entry.index()));
        if (relay >= 0) odds[relay] += std::abs(entry.value());
      }
    }
    return dice_.draw(odds);
  }

  void adapt_prices() {
    // Each relay gets its turn about once in so many rounds.
    const double decay = std::pow(group_price_decay, 1.0 / length(program_.relays));
    // A round mends some rows at most, and the others must wait for theirs.
    constexpr double rows_per_round = 10;
    const double waiting = point_.breaches.directions.cwiseSign().sum() / rows_per_round;
    const double growth = std::pow(group_price_growth, 1 / std::max(waiting, 1.0));
    for (const auto member : {&BreachPrices::directions, &BreachPrices::disjunctions}) {
      Vector& own = prices_.*member;
      own = ((point_.breaches.*member).array() > 0)
                .select((growth * own).cwiseMin(highest_group_price),
                        (decay * own).cwiseMax(first_group_price));
    }
  }

  Search& search_;
  const DisjunctiveQp& program_;
  const PathRows& rows_;
  Couplings couplings_;
  Dice dice_;
  BreachPrices prices_;
  Point point_;
};

}  // namespace

void replan_groups(Search& search) {
  if (length(search.program.relays) < fewest_relays_for_groups ||
      (!search.has_wide_gap() && search.effort <= 1))
    return;
  if (const std::optional<PathRows> rows = path_rows(search.program, search.root, search.budget))
    GroupSearch(search, *rows).run();
}

}  // namespace orcon::mip
