#include "heat/fem/full_model.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace orcon {

FullModel::FullModel(FiniteElementModel space, const HeatSettings& settings,
                     ProgressCallback progress)
    : space_(std::move(space)), settings_(settings), progress_(std::move(progress)) {}

double FullModel::solver_tolerance() const {
  return std::clamp(settings_.reduction_tolerance / 100, 1e-14, 1e-8);
}

const ShiftedSolver& FullModel::step_solver() {
  if (!step_solver_) {
    step_solver_ =
        std::make_unique<ShiftedSolver>(space_, 2 / settings_.time.step(), solver_tolerance());
  }
  return *step_solver_;
}

void FullModel::check_fields() const {
  const auto check = [&](const Field& field, const std::vector<Point>& points, int nodes) {
    constexpr double most_values = 2e6;
    if (!field.depends_on_time()) nodes = 1;
    const auto stride =
        static_cast<std::size_t>(1 + static_cast<double>(points.size()) * nodes / most_values);
    std::vector<Point> chosen;
    for (std::size_t k = 0; k < points.size(); k += stride) chosen.push_back(points[k]);
    for (int node = 0; node < nodes; ++node) (void)field.at(chosen, settings_.time.time(node));
  };
  space_.team.together([&] {
    const int nodes = settings_.time.nodes();
    check(settings_.initial_state, space_.points, 1);
    check(settings_.source, space_.points, nodes);
    if (settings_.desired_state) check(*settings_.desired_state, space_.points, nodes);
    for (const BoundaryData& data : space_.boundaries)
      check(data.boundary->temperature, data.points, nodes);
  });
}

Vector FullModel::sample(const Field& field, int node) const {
  Vector values;
  space_.team.together([&] { values = field.at(space_.points, settings_.time.time(node)); });
  return values;
}

FreeResponse FullModel::free_response() {
  return {space_, [this]() -> const ShiftedSolver& { return step_solver(); }, settings_};
}

double FullModel::stream_target(const Field& desired_state,
                                const std::function<void(int node, const Vector&)>& use) {
  FreeResponse free = free_response();
  ObservedNorm norm(space_, settings_);
  for (int node = 0; node <= settings_.time.steps; ++node) {
    if (node > 0) free.advance();
    use(node, norm.add(sample(desired_state, node) - free.state()));
    progress_("Projecting the target", node, settings_.time.steps);
  }
  return norm.squared();
}

double FullModel::simulate(const Matrix& controls, const StateObserver& observer) {
  // Against desired controls, the deviation is the response to the controls' deviation alone.
  const Matrix deviating_controls = controls - settings_.desired_controls;
  std::optional<ControlledResponse> deviation;
  if (!settings_.desired_state) deviation.emplace(space_, step_solver(), deviating_controls);
  const bool needs_state = settings_.desired_state || observer;
  ControlledResponse controlled(space_, step_solver(), controls);
  FreeResponse free = free_response();

  ObservedNorm norm(space_, settings_);
  for (int node = 0; node <= settings_.time.steps; ++node) {
    if (node > 0 && deviation) deviation->advance();
    if (node > 0 && needs_state) {
      controlled.advance();
      free.advance();
    }
    const Vector state = controlled.state() + free.state();
    const Vector desired = settings_.desired_state ? sample(*settings_.desired_state, node)
                                                   : Vector(state - deviation->state());
    norm.add(deviation ? deviation->state() : Vector(state - desired));
    if (observer) observer(node, state, desired);
    progress_("Simulating", node, settings_.time.steps);
  }
  return norm.squared() / 2 + settings_.weights.control_cost(settings_.time, controls);
}

}  // namespace orcon
