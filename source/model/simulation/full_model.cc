#include "model/simulation/full_model.h"

#include <algorithm>
#include <utility>

#include "model/time/substeps.h"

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

const ShiftedSolver& FullModel::solver(double shift) {
  // A factor is small and slow to make. Multigrid is large, and set up in the time of a few solves.
  constexpr std::size_t most_factors = 16;
  constexpr std::size_t most_multigrids = 2;
  const auto known = std::find_if(solvers_.begin(), solvers_.end(),
                                  [&](const auto& solver) { return solver.first == shift; });
  if (known != solvers_.end()) {
    solvers_.splice(solvers_.begin(), solvers_, known);
    return *known->second;
  }
  if (!solvers_.empty() &&
      solvers_.size() >= (solvers_.back().second->is_direct() ? most_factors : most_multigrids))
    solvers_.pop_back();
  return *solvers_.emplace_front(shift, std::make_unique<ShiftedSolver>(space_, shift)).second;
}

Vector FullModel::values_of(const Field& field, double time) const {
  Vector values;
  space_.team.together([&] { values = field.at(space_.points, time); });
  return values;
}

}  // namespace orcon
