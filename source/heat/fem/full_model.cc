#include "heat/fem/full_model.h"

#include <algorithm>
#include <utility>

#include "heat/substeps.h"

namespace orcon {

FullModel::FullModel(FiniteElementModel space, const HeatSettings& settings,
                     std::vector<Point> probes, ProgressCallback progress)
    : space_(std::move(space)),
      settings_(settings),
      probes_(std::move(probes)),
      progress_(std::move(progress)) {}

double FullModel::solver_tolerance() const {
  return std::clamp(settings_.reduction_tolerance / 100, 1e-14, 1e-8);
}

void FullModel::restart(Vector state) {
  substeps_.reset();
  space_.initial_state = std::move(state);
  space_.begin_at(settings_.time.start);
}

TimeSamples FullModel::samples(Scheme scheme) {
  if (scheme == Scheme::crank_nicolson) return TimeSamples(settings_.time);
  if (!substeps_) substeps_ = first_substeps(settings_, probes_, space_.is_at_rest);
  return *substeps_;
}

const ShiftedSolver& FullModel::step_solver() {
  if (!step_solver_) {
    step_solver_ =
        std::make_unique<ShiftedSolver>(space_, 2 / settings_.time.step(), solver_tolerance());
  }
  return *step_solver_;
}

const ShiftedSolver& FullModel::substep_solver(double shift) {
  // A factor is small and slow to make. Multigrid is large, and set up in the time of a few solves.
  constexpr std::size_t most_factors = 16;
  constexpr std::size_t most_multigrids = 2;
  // The errors of thousands of solves must add up to little of the tolerance.
  constexpr double share_of_tolerance = 1e-4;
  auto& solvers = substep_solvers_;
  const auto known = std::find_if(solvers.begin(), solvers.end(),
                                  [&](const auto& solver) { return solver.first == shift; });
  if (known != solvers.end()) {
    solvers.splice(solvers.begin(), solvers, known);
    return *known->second;
  }
  if (!solvers.empty() &&
      solvers.size() >= (solvers.back().second->is_direct() ? most_factors : most_multigrids))
    solvers.pop_back();
  const double tolerance = std::max(share_of_tolerance * settings_.time_tolerance, 1e-13);
  return *solvers.emplace_front(shift, std::make_unique<ShiftedSolver>(space_, shift, tolerance))
              .second;
}

Vector FullModel::values_of(const Field& field, double time) const {
  Vector values;
  space_.team.together([&] { values = field.at(space_.points, time); });
  return values;
}

}  // namespace orcon
