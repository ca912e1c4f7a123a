// A path would have to choose a constant, such as a cap on a peak, before it knows what is needed.
// So the constants are fixed at a few values, and beams search the rest.

#include <algorithm>
#include <cmath>

#include "mip/presolve/restriction.h"
#include "mip/relays/domains.h"
#include "mip/relays/relay_search.h"

namespace orcon::mip {
namespace {

/// In scaled variables, a cap that is eased by this holds nothing back.
constexpr double out_of_the_way = 100;
/// For each cap. The exact solve of the best branch does the rest.
constexpr int most_bisections = 4;
/// Caps whose prices differ by less than this share of the objective are not told apart.
constexpr double telling_share = 2e-3;
/// Of the default work, for the beams at one set of values.
constexpr double share_for_a_try = 0.5;

/// The places in a stage that are no relays, and that equations tie from each step to the next.
std::vector<int> constants_of(const DisjunctiveQp& program) {
  const DisjunctiveSet& set = program.set();
  const int width = program.stage_width();
  std::vector<int> ties(width, 0);
  for (int direction = 0; direction < set.directions.rows(); ++direction) {
    if (set.limits.lower[direction] != 0 || set.limits.upper[direction] != 0 ||
        set.directions.row(direction).nonZeros() != 2)
      continue;
    const RowMatrix::InnerIterator earlier(set.directions, direction);
    RowMatrix::InnerIterator later = earlier;
    ++later;
    if (later.index() == earlier.index() + width && later.value() == -earlier.value() &&
        later.index() < width * (program.stages() - 1))
      ++ties[earlier.index() % width];
  }
  const Domains domains(program);
  std::vector<int> places;
  for (int place = 0; place < width; ++place) {
    if (ties[place] > 0 && ties[place] == program.stages() - 2 && domains.relay_of(place) < 0)
      places.push_back(place);
  }
  return places;
}

/// What a unit of a constant costs, or 0 if it acts on the body and so is no cap.
double price_of_cap(const DisjunctiveQp& program, int place) {
  const int width = program.stage_width();
  for (const Dynamics::Step& step : program.process->dynamics->steps()) {
    if (!step.gain.col(place).isZero(0) || !step.gain.col(width + place).isZero(0)) return 0;
  }
  return program.form().linear.reshaped(width, program.stages()).row(place).sum();
}

/// Whether beams have found a better schedule. Its constants are then set free again.
bool gains_at(Search& search, const std::vector<int>& places, const Vector& values) {
  const DisjunctiveQp fixed = with_constants(search.program, places, values);
  const double before = search.incumbent.value;
  Search inner = search.nested(fixed);
  inner.work_limit =
      search.budget.spent() + share_for_a_try * search.effort * default_work(search.program);
  inner.solve_root();
  if (!inner.is_infeasible()) follow_path_beams(inner);
  if (inner.incumbent.found()) search.start_at(search.attempt_near(inner.incumbent.x));
  if (inner.near_miss.size() > 0) search.miss(inner.near_miss);
  return search.incumbent.value < before - search.program.noise();
}

}  // namespace

void fix_constants(Search& search) {
  const std::vector<int> places = constants_of(search.program);
  if (places.empty()) return;
  const Bounds all = search.program.variable_bounds();
  const Bounds bounds{all.lower(places), all.upper(places)};
  const Vector relaxed = clamped(
      search.root.found() ? Vector(search.root.x(places)) : Vector::Zero(length(places)), bounds);
  Vector prices(places.size());
  for (int k = 0; k < length(places); ++k) prices[k] = price_of_cap(search.program, places[k]);

  gains_at(search, places, clamped(relaxed + out_of_the_way * prices.cwiseSign(), bounds));
  for (int k = 0; k < length(places) && search.incumbent.found(); ++k) {
    double too_tight = relaxed[k];
    for (int tried = 0; tried < most_bisections && !search.budget.stopped(); ++tried) {
      Vector values = search.incumbent.x(places);
      if (prices[k] * (values[k] - too_tight) <= telling_share * std::abs(search.incumbent.value))
        break;
      values[k] = (values[k] + too_tight) / 2;
      if (!gains_at(search, places, values)) too_tight = values[k];
    }
  }
}

}  // namespace orcon::mip
