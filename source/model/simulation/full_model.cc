#include "model/simulation/full_model.h"

#include <algorithm>
#include <utility>

#include "model/time/substeps.h"

namespace orcon::model {

namespace {

/// With so many vectors, a prediction costs about as much as a cycle of multigrid.
constexpr int most_solutions = 96;
/// Less than this of a vector would be mostly rounding.
constexpr double least_new_share = 1e-8;

}  // namespace

FullModel::FullModel(FiniteElementModel space, std::shared_ptr<const Scenario> scenario,
                     std::vector<Point> probes, ProgressCallback progress)
    : space_(std::move(space)),
      scenario_(std::move(scenario)),
      probes_(std::move(probes)),
      progress_(std::move(progress)) {}

double FullModel::solver_tolerance() const {
  return std::clamp(scenario_->reduction_tolerance / 100, 1e-14, 1e-8);
}

void FullModel::restart(std::shared_ptr<const Scenario> scenario, Vector state) {
  scenario_ = std::move(scenario);
  for (const Field* field : scenario_->body.fields()) {
    for (DataTerm& term : space_.data) {
      if (term.field.label().value == field->label().value) term.field = *field;
    }
  }
  substeps_.reset();
  space_.initial_state = std::move(state);
  space_.begin_at(scenario_->time.start);
}

TimeSamples FullModel::samples(Scheme scheme) {
  if (scheme == Scheme::crank_nicolson) return TimeSamples(scenario_->time);
  if (!substeps_) substeps_ = first_substeps(*scenario_, probes_, space_.is_at_rest);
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

Vector FullModel::solve(double shift, const Vector& b, double relative_tolerance) {
  // A correction is found more closely than it is needed, so that it serves the later steps too.
  constexpr double margin = 0.1;

  const ShiftedSolver& own = solver(shift);
  if (own.is_direct()) return own.solve(b, relative_tolerance);
  const auto norm = [&](const Vector& values) {
    return std::sqrt(space_.team.sum(values.cwiseProduct(space_.is_free).squaredNorm()));
  };
  Vector x = solutions_.solve(shift, b);
  const Vector residual = own.residual(b, x);
  const double allowed = relative_tolerance * norm(b);
  const double left = norm(residual);
  if (left <= allowed) return x;
  const Vector correction = own.solve(residual, margin * allowed / left);
  if (solutions_.size() >= most_solutions) {
    solutions_ = Subspace(space_);
    solutions_.extend(x, least_new_share);
  }
  solutions_.extend(correction, least_new_share);
  return x + correction;
}

void FullModel::expect(const Eigen::Ref<const Matrix>& vectors) {
  if (solutions_.size() > 0 || is_worth_factorizing(space_)) return;
  for (int k = 0; k < std::min<long>(vectors.cols(), most_solutions / 2); ++k)
    solutions_.extend(vectors.col(k), least_new_share);
}

Vector FullModel::values_of(const Field& field, double time) const {
  Vector values;
  space_.team.together([&] { values = field.at(space_.points, time); });
  return values;
}

}  // namespace orcon::model
