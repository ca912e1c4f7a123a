#include "heat/fem/full_model.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "convex/lapack.h"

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

bool FullModel::keeps_target() const {
  constexpr double most_numbers_per_rank = 32e6;
  return static_cast<double>(space_.vertex_count) * settings_.time.nodes() <=
         most_numbers_per_rank * space_.team.size();
}

Matrix FullModel::project_target(const Eigen::Ref<const Matrix>& vectors) {
  const int nodes = settings_.time.nodes();
  Matrix weighted(vectors.rows(), vectors.cols());
  if (keeps_target()) {
    for (int k = 0; k < vectors.cols(); ++k)
      weighted.col(k) = space_.observed_mass * vectors.col(k);
  }
  Matrix loads(vectors.cols(), nodes);
  if (target_.cols() == 0) {
    Matrix kept(vectors.rows(), keeps_target() ? nodes : 0);
    FreeResponse free = free_response();
    ObservedNorm norm(space_, settings_);
    for (int node = 0; node < nodes; ++node) {
      if (node > 0) free.advance();
      const Vector target = sample(settings_.desired_state.value_or(Field()), node) - free.state();
      const Vector& observed = norm.add(target);
      if (keeps_target()) {
        kept.col(node) = target;
      } else {
        lapack::multiply(loads.col(node), vectors, observed, lapack::Transposed::left);
      }
      progress_("Projecting the target", node, settings_.time.steps);
    }
    target_norm_ = norm.squared();
    target_ = std::move(kept);
  }
  if (keeps_target()) lapack::multiply(loads, weighted, target_, lapack::Transposed::left);
  return space_.team.sum(loads);
}

double FullModel::simulate(const Matrix& controls, const StateObserver& observer) {
  // The deviation needs only the target, or else the response to the controls' own deviation.
  const bool has_target = target_.cols() > 0;
  const Matrix driving =
      settings_.desired_state ? controls : Matrix(controls - settings_.desired_controls);
  ControlledResponse driven(space_, step_solver(), driving);
  const bool needs_state = observer || (settings_.desired_state && !has_target);
  ControlledResponse controlled(space_, step_solver(), controls);
  FreeResponse free = free_response();

  ObservedNorm norm(space_, settings_);
  for (int node = 0; node <= settings_.time.steps; ++node) {
    if (node > 0) driven.advance();
    Vector deviation = driven.state();
    Vector desired;
    if (settings_.desired_state) {
      if (needs_state) desired = sample(*settings_.desired_state, node);
      if (node > 0 && !has_target) free.advance();
      deviation -= has_target ? Vector(target_.col(node)) : Vector(desired - free.state());
    } else if (needs_state) {
      if (node > 0) controlled.advance();
      if (node > 0) free.advance();
      desired = controlled.state() + free.state() - deviation;
    }
    norm.add(deviation);
    if (observer) observer(node, desired + deviation, desired);
    progress_("Simulating", node, settings_.time.steps);
  }
  return norm.squared() / 2 + settings_.weights.control_cost(settings_.time, controls);
}

}  // namespace orcon
