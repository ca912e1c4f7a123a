#include "model/fem/data_checks.h"

#include <fmt/format.h>

#include <algorithm>

#include "formulas/breaks.h"
#include "model/time/sampling.h"
#include "text/words.h"

namespace orcon::model {
namespace {

/// Each formula is evaluated about this often, which takes a millisecond or two.
constexpr int values_per_field = 30'000;
constexpr int most_probed_points = 30;
/// No part is everywhere this hot in degrees Celsius by default, and few are colder in kelvin.
constexpr double least_kelvin = 200;

struct PlacedField {
  const Field* field;
  const std::vector<Point>* points;
};

std::vector<PlacedField> initial_states_of(const FiniteElementModel& model,
                                           const Scenario& scenario) {
  std::vector<PlacedField> fields;
  for (const Field* field : scenario.body.given("Initial state"))
    fields.push_back({field, &model.points});
  return fields;
}

/// The formulas that are taken at all times.
std::vector<PlacedField> data_of(const FiniteElementModel& model, const Scenario& scenario,
                                 bool temperatures_only) {
  std::vector<PlacedField> fields;
  if (scenario.desired_state) fields.push_back({&*scenario.desired_state, &model.points});
  for (const DataTerm& term : model.data) {
    if (!temperatures_only || term.kind != DataTerm::Kind::inflow)
      fields.push_back({&term.field, &term.points});
  }
  for (int k = 0; k < length(scenario.sensors); ++k) {
    const Sensor& sensor = scenario.sensors[k];
    if (sensor.desired) fields.push_back({&*sensor.desired, &model.sensors[k].points});
  }
  return fields;
}

/// Of the size that its gain divides by, the share that a control's region has as meshed.
double meshed_share(const Control& control, double inflow_per_unit) {
  if (!control.intended_measure || !control.gain.is_constant()) return 1;
  return inflow_per_unit / control.gain({}) / *control.intended_measure;
}

/// A mesh has less than the volume of a round part, but hardly less than half.
std::optional<std::string> check_gains(const std::vector<Control>& controls,
                                       const Vector& inflow_per_unit) {
  constexpr double least_share = 0.5;
  constexpr double harmless_share = 0.98;
  std::string shares;
  Place place;
  for (int k = 0; k < length(controls); ++k) {
    const double share = meshed_share(controls[k], inflow_per_unit[k]);
    if (!(share > least_share && share < harmless_share)) continue;
    if (shares.empty()) place = controls[k].gain.label().place;
    shares += fmt::format("{}{:.0f}% for {}", shares.empty() ? "" : ", ", 100 * share,
                          in_quotes(controls[k].name));
  }
  if (shares.empty()) return std::nullopt;
  return fmt::format(
      "{}: watts go missing, since a Gain divides by a size of which its region as meshed has "
      "only {}; 'Power' gives the watts on any mesh",
      place.text(), shares);
}

/// With a row for each of a few points, and a column for each node.
Matrix probed(const PlacedField& placed, const TimeGrid& grid) {
  const std::vector<Point>& points = *placed.points;
  const int count =
      std::min(length(points), placed.field->depends_on_place() ? most_probed_points : 1);
  Matrix values(count, grid.nodes());
  for (int k = 0; k < count; ++k) {
    const Point& point = points[points.size() * (2 * k + 1) / (2L * count)];
    for (int node = 0; node < grid.nodes(); ++node)
      values(k, node) = placed.field->unchecked(point, grid.time(node));
  }
  return values;
}

std::optional<std::string> check_in_time(const PlacedField& placed, const TimeGrid& grid) {
  const Field& field = *placed.field;
  const int steps = values_per_field / (field.depends_on_place() ? most_probed_points : 1);
  if (!field.depends_on_time() || placed.points->empty() || grid.steps > values_per_field)
    return std::nullopt;
  return warn_of_missed_times(probed(placed, finer_grid(grid, std::max(steps, 3 * grid.steps))),
                              grid, field.label());
}

/// Of the rows in controls and sensors. Their jumps at the nodes are taken as they are.
std::optional<std::string> check_limits_in_time(const Scenario& scenario) {
  const ConstraintSet& set = scenario.constraints;
  const TimeGrid& grid = scenario.time;
  // At all times, only a curve in the controls alone can still be missed.
  const auto varies = [&](const Expression& row) {
    return row.uses(0) && row.degree(1) > 0 &&
           !(scenario.at_all_times &&
             (!is_curved(row) || row.degree(1 + length(scenario.controls)) > 0));
  };
  const auto count = std::count_if(set.stated.begin(), set.stated.end(), varies);
  const TimeGrid fine =
      finer_grid(grid, values_per_field / std::max<int>(1, static_cast<int>(count)));
  const int parts = fine.steps / grid.steps;
  // With all inputs at 1, a change of a coefficient shows too.
  Vector inputs = Vector::Ones(set.first_slack + length(set.slacks));
  for (const Expression& row : set.stated) {
    if (!varies(row) || parts == 1) continue;

    const auto at = [&](double position) {
      inputs[0] = grid.time(position);
      return row(inputs.data());
    };
    Matrix values(1, fine.nodes());
    double jumps = 0;
    for (int step = 0; step < grid.steps; ++step) {
      if (step > 0) jumps += at(step + time_rounding) - at(step - time_rounding);
      for (int part = 0; part <= parts; ++part)
        values(step * parts + part) =
            at(step + std::clamp(1.0 * part / parts, time_rounding, 1 - time_rounding)) - jumps;
    }
    if (auto warning =
            warn_of_missed_times(values, grid, {"Constraints/List", scenario.constraints_place}))
      return warning;
  }
  return std::nullopt;
}

/// The sums of the error of interpolation at the centres of some cells, and of the variation there.
Eigen::Vector2d miss_at_centres(const Field& field, const MeshPiece& piece, double time, int most,
                                const MpiTeam& team) {
  const int count = std::min(piece.cells.count(), most);
  Vector exact(count);
  Vector interpolated = Vector::Zero(count);
  for (int k = 0; k < count; ++k) {
    const int* cell = piece.cells[static_cast<int>(1L * piece.cells.count() * k / count)];
    Point centre{};
    for (int corner = 0; corner < piece.cells.corners; ++corner) {
      const Point& point = piece.points[cell[corner]];
      interpolated[k] += field.unchecked(point, time) / piece.cells.corners;
      for (int axis = 0; axis < 3; ++axis) centre.at(axis) += point.at(axis) / piece.cells.corners;
    }
    exact[k] = field.unchecked(centre, time);
  }
  const double mean = team.sum(exact.sum()) / team.sum(count);
  constexpr double noise_share = 1e-8;
  return team.sum(
      Eigen::Vector2d((exact - interpolated).lpNorm<1>(),
                      (exact.array() - mean).abs().sum() + noise_share * exact.lpNorm<1>()));
}

}  // namespace

void require_finite_data(const FiniteElementModel& model, const Scenario& scenario) {
  std::vector<PlacedField> fields = data_of(model, scenario, false);
  for (int k = 0; k < length(scenario.sensors); ++k)
    fields.push_back({&scenario.sensors[k].relative_to, &model.sensors[k].points});
  model.team.together([&] {
    for (const auto& [field, points] : fields) {
      constexpr double most_values = 2e6;
      const int nodes = field->depends_on_time() ? scenario.time.nodes() : 1;
      const auto stride =
          static_cast<std::size_t>(1 + static_cast<double>(points->size()) * nodes / most_values);
      std::vector<Point> chosen;
      for (std::size_t k = 0; k < points->size(); k += stride) chosen.push_back((*points)[k]);
      for (int node = 0; node < nodes; ++node) (void)field->at(chosen, scenario.time.time(node));
    }
  });
}

std::vector<std::string> check_data(const FiniteElementModel& model, const Scenario& scenario) {
  std::vector<std::string> warnings;
  std::vector<PlacedField> fields = initial_states_of(model, scenario);
  for (const PlacedField& placed : data_of(model, scenario, true)) fields.push_back(placed);
  const auto in_kelvin = std::find_if(fields.begin(), fields.end(), [&](const PlacedField& placed) {
    return !placed.points->empty() &&
           probed(placed, scenario.time.with_steps(3)).minCoeff() >= least_kelvin;
  });
  for (const Text& unset : scenario.body.unset_temperatures) {
    if (in_kelvin == fields.end()) break;
    warnings.push_back(fmt::format(
        "{}: {} is left at 0, although {} seems to be in kelvin; set it, even if 0 is meant",
        unset.place.text(), in_quotes(unset.value), in_quotes(in_kelvin->field->label().value)));
  }
  if (auto warning = check_gains(scenario.controls, model.inflow_per_unit))
    warnings.push_back(*warning);
  for (const PlacedField& placed : data_of(model, scenario, false)) {
    if (scenario.scheme == Scheme::resolved) break;
    if (auto warning = check_in_time(placed, scenario.time)) warnings.push_back(*warning);
  }
  if (auto warning = check_limits_in_time(scenario)) warnings.push_back(*warning);
  return warnings;
}

std::vector<std::string> check_resolution(const FiniteElementModel& model,
                                          const Scenario& scenario) {
  // At a cell's centre the error of interpolation is at its largest, about twice its mean.
  constexpr double tolerated_at_centres = 2 * tolerated_miss;
  constexpr int probed_times = 5;
  // With the number of times at which each is probed.
  std::vector<std::pair<const Field*, int>> fields;
  for (const Field* field : scenario.body.given("Initial state")) fields.emplace_back(field, 1);
  for (const Field* field : scenario.body.given("Source")) fields.emplace_back(field, probed_times);
  if (scenario.desired_state) fields.emplace_back(&*scenario.desired_state, probed_times);
  std::vector<std::string> warnings;
  for (const auto& [field, most_times] : fields) {
    if (!field->depends_on_place() || field->depends_on_state()) continue;
    const int times = field->depends_on_time() ? most_times : 1;
    Eigen::Vector2d sums = Eigen::Vector2d::Zero();
    for (int k = 0; k < times; ++k) {
      sums += miss_at_centres(*field, model.piece, scenario.time.duration * k / times,
                              values_per_field / probed_times / times, model.team);
    }
    if (!(sums[0] > tolerated_at_centres * sums[1])) continue;
    warnings.push_back(fmt::format(
        "{}: the mesh misses much of {}, since it is taken at the vertices alone; raise "
        "Mesh/Refinements",
        field->label().place.text(), in_quotes(field->label().value)));
  }
  return warnings;
}

}  // namespace orcon::model
