#include "heat/fem/data_checks.h"

#include <fmt/format.h>

#include <algorithm>

#include "heat/sampling.h"
#include "text/words.h"

namespace orcon {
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

std::vector<PlacedField> temperatures_of(const FiniteElementModel& model,
                                         const HeatSettings& settings) {
  std::vector<PlacedField> fields{{&settings.initial_state, &model.points}};
  if (settings.desired_state) fields.push_back({&*settings.desired_state, &model.points});
  for (const BoundaryData& data : model.boundaries)
    fields.push_back({&data.boundary->temperature, &data.points});
  return fields;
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

std::optional<std::string> check_limits_in_time(const HeatSettings& settings) {
  const std::vector<Expression>& rows = settings.constraints.stated;
  const auto count =
      std::count_if(rows.begin(), rows.end(), [](const auto& row) { return row.uses(0); });
  const TimeGrid fine =
      finer_grid(settings.time, values_per_field / std::max<int>(1, static_cast<int>(count)));
  // With all inputs at 1, a change of a coefficient shows too.
  Vector inputs = Vector::Ones(1 + length(settings.controls) + length(settings.constraints.slacks));
  for (const Expression& row : rows) {
    if (!row.uses(0) || fine.steps == settings.time.steps) continue;
    Matrix values(1, fine.nodes());
    for (int node = 0; node < fine.nodes(); ++node) {
      inputs[0] = fine.time(node);
      values(node) = row(inputs.data());
    }
    if (auto warning = warn_of_missed_times(values, settings.time,
                                            {"Constraints/List", settings.constraints_place}))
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

std::vector<std::string> check_data(const FiniteElementModel& model, const HeatSettings& settings) {
  std::vector<std::string> warnings;
  std::vector<PlacedField> fields = temperatures_of(model, settings);
  const auto in_kelvin = std::find_if(fields.begin(), fields.end(), [&](const PlacedField& placed) {
    return !placed.points->empty() &&
           probed(placed, {settings.time.end, 3}).minCoeff() >= least_kelvin;
  });
  for (const Text& unset : settings.unset_temperatures) {
    if (in_kelvin == fields.end()) break;
    warnings.push_back(fmt::format(
        "{}: {} is left at 0, although {} seems to be in kelvin; set it, even if 0 is meant",
        unset.place.text(), in_quotes(unset.value), in_quotes(in_kelvin->field->label().value)));
  }
  // The initial state is taken at one time only, and the source at all.
  fields[0].field = &settings.source;
  for (const PlacedField& placed : fields) {
    if (auto warning = check_in_time(placed, settings.time)) warnings.push_back(*warning);
  }
  if (auto warning = check_limits_in_time(settings)) warnings.push_back(*warning);
  return warnings;
}

std::vector<std::string> check_resolution(const FiniteElementModel& model,
                                          const HeatSettings& settings) {
  // At a cell's centre the error of interpolation is at its largest, about twice its mean.
  constexpr double tolerated_at_centres = 2 * tolerated_miss;
  constexpr int probed_times = 5;
  std::vector<const Field*> fields{&settings.initial_state, &settings.source};
  if (settings.desired_state) fields.push_back(&*settings.desired_state);
  std::vector<std::string> warnings;
  for (const Field* field : fields) {
    if (!field->depends_on_place()) continue;
    const int times = field->depends_on_time() && field != fields[0] ? probed_times : 1;
    Eigen::Vector2d sums = Eigen::Vector2d::Zero();
    for (int k = 0; k < times; ++k) {
      sums += miss_at_centres(*field, model.piece, settings.time.end * k / times,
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

}  // namespace orcon
