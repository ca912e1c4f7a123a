#include "model/simulation/extremes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "text/words.h"

#include "model/simulation/sensors.h"

namespace orcon::model {
namespace {

/// A value that returns to within this share is no new extreme.
constexpr double spot_rounding = 1e-9;

Spot highest_of_ranks(const Spot& own, const MpiTeam& team) {
  const std::vector<Team::Message> all =
      team.all_gather({own.value, -own.time, own.point[0], own.point[1], own.point[2]});
  const Team::Message& best = *std::max_element(all.begin(), all.end());
  return {best[0], -best[1], {best[2], best[3], best[4]}};
}

}  // namespace

double SpotFinder::add(double time, const Vector& values, const std::vector<Point>& points) {
  if (!start_time_) start_time_ = time;
  if (values.size() == 0) return -sign_ * infinity;
  long place = 0;
  const double value = (sign_ * values).maxCoeff(&place);
  latest_ = {value, time, points[place]};
  if (value - spot_rounding * std::abs(value) > overall_.value) overall_ = latest_;
  return sign_ * value;
}

Spot SpotFinder::spot(const MpiTeam& team) const {
  Spot found = highest_of_ranks(overall_, team);
  if (found.time == start_time_) found = highest_of_ranks(latest_, team);
  found.value *= sign_;
  return found;
}

PhysicalRange::PhysicalRange(const FiniteElementModel& model, const Scenario& scenario)
    : model_(model), team_(model.team), unit_(scenario.body.unit), network_(scenario.body.network) {
  Vector drives = model.open_vertices();
  drives.tail(model.layout.nodes).setOnes();
  for (const DataTerm& term : model.data)
    drives.noalias() += term.weights.cwiseAbs() * Vector::Ones(term.weights.cols());
  for (int k = 0; k < length(scenario.controls); ++k) {
    if (scenario.controls[k].action != Control::Action::adds_to_temperature)
      drives += model.drive.col(k).cwiseAbs();
  }
  for (const VaryingTerm& term : model.varying_terms) {
    if (term.account != VaryingTerm::Account::internal || term.paying_node >= 0)
      drives(term.vertices).array() += 1;
  }
  for (int row = 0; row < length(drives); ++row) {
    if (drives[row] > 0) driven_rows_.push_back(row);
  }
}

void PhysicalRange::require_above_zero(const Vector& state, double time, bool anywhere) const {
  // In kelvin. A body that rests at absolute zero shows the errors of the solves.
  constexpr double noise = 1e-3;
  if (!unit_) return;
  team_.together([&] {
    for (int k = 0; k < (anywhere ? length(model_.points) : length(driven_rows_)); ++k) {
      const int row = anywhere ? k : driven_rows_[k];
      if (state[row] >= unit_->absolute_zero - noise) continue;
      const int node = row - model_.layout.first_node();
      const std::string where =
          node >= 0 ? "in the node " + in_quotes(network_.nodes[node].name.value) + " at"
                    : fmt::format("at (x, y, z) = ({:g}) and", fmt::join(model_.points[row], ", "));
      throw InputError(
          unit_->place,
          fmt::format("the temperature is {:.6g} {} {} t = {:g}, which is below absolute zero",
                      state[row], unit_->symbol, where, time),
          "Check the Temperature unit and the signs of the sources, and bound any control that "
          "cools.");
    }
  });
}

std::optional<Vector> PhysicalRange::confine(const Vector& state, bool is_at_node) {
  const auto temperatures = state.head(length(model_.points));
  const auto ends_of = [](const auto& values) -> Eigen::Vector2d {
    return values.size() == 0 ? Eigen::Vector2d::Constant(-infinity)
                              : Eigen::Vector2d(values.maxCoeff(), -values.minCoeff());
  };
  const Matrix ends =
      team_.max((Eigen::Matrix2d() << ends_of(temperatures), ends_of(at_rows(state, driven_rows_)))
                    .finished());
  ends_ = ends_.cwiseMax(ends.col(is_at_node ? 0 : 1));
  if ((ends.col(0).array() <= ends_.array()).all()) return std::nullopt;
  Vector confined = state;
  confined.head(temperatures.size()) = temperatures.cwiseMin(ends_[0]).cwiseMax(-ends_[1]);
  return confined;
}

}  // namespace orcon::model
