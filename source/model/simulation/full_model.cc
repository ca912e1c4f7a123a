#include "model/simulation/full_model.h"

#include <algorithm>
#include <utility>

#include "model/time/substeps.h"

namespace orcon::model {

namespace {

/// With so many vectors, a prediction costs about as much as a cycle of multigrid.
constexpr int most_solutions = 96;

}  // namespace

FullModel::FullModel(FiniteElementModel space, std::shared_ptr<const Scenario> scenario,
                     std::vector<Point> probes, ProgressCallback progress)
    : space_(std::move(space)),
      scenario_(std::move(scenario)),
      probes_(std::move(probes)),
      progress_(std::move(progress)) {
  if (scenario_->body.varies) varying_.emplace(space_, *scenario_);
}

double FullModel::solver_tolerance() const {
  return std::clamp(scenario_->reduction_tolerance / 100, 1e-14, 1e-8);
}

void FullModel::restart(std::shared_ptr<const Scenario> scenario, Vector state) {
  scenario_ = std::move(scenario);
  std::map<std::string, const Field*> fields;
  for (const Field* field : scenario_->body.fields()) fields[field->label().value] = field;
  for (DataTerm& term : space_.data) term.field = *fields.at(term.field.label().value);
  cycle_start.resize(0);
  if (varying_) {
    const Substitution tables{{}, scenario_->tables()};
    for (VaryingTerm& term : space_.varying_terms) {
      term.formula = term.formula.substituted(tables);
      for (Field& field : term.fields) field = field.substituted(tables);
    }
    varying_->move_to(*scenario_);
  }
  substeps_.reset();
  space_.initial_state = std::move(state);
  space_.begin_at(*scenario_);
}

TimeSamples FullModel::samples(Scheme scheme) {
  if (scheme == Scheme::crank_nicolson) return TimeSamples(scenario_->time);
  if (!substeps_)
    substeps_ = first_substeps(*scenario_, scenario_->time, probes_, space_.is_at_rest);
  return *substeps_;
}

TimeSamples FullModel::samples(Scheme scheme, const Matrix& schedule) {
  return scenario_->has_free_durations()
             ? first_substeps(*scenario_, scenario_->grid_of(schedule), probes_, space_.is_at_rest)
             : samples(scheme);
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

Vector FullModel::change_of(const Vector& state, const Vector& load, double shift,
                            double relative_tolerance) {
  // A correction is found more closely than it is needed, so that it serves the later steps too.
  constexpr double margin = 0.1;

  const Vector b = load - space_.stiffness * state;
  const ShiftedSolver& own = solver(shift);
  if (own.is_direct()) return own.solve(b, relative_tolerance);
  const auto norm = [&](const Vector& values) {
    return std::sqrt(space_.team.sum(values.cwiseProduct(space_.is_free).squaredNorm()));
  };
  const std::optional<Vector> predicted =
      solutions_.solve(solutions_.stiffness() + shift * mass_on_solutions_, b);
  Vector x = predicted.value_or(Vector::Zero(b.size()));
  const Vector residual = own.residual(b, x);
  // On a fine mesh the terms of b cancel so far that its rounding, which no span can predict, may
  // exceed the tolerance.
  const double allowed = std::max(relative_tolerance * norm(b),
                                  number_rounding * norm(conductances_.cwiseProduct(state)));
  const double left = norm(residual);
  if (left <= allowed) return x;
  const Vector correction = own.solve(residual, margin * allowed / left);
  x += correction;
  // A correction is nearly orthogonal to the span for this matrix, so it can join as it is.
  if (!predicted || solutions_.size() >= most_solutions) solutions_ = Subspace(space_);
  remember(solutions_.size() == 0 ? x : correction);
  return x;
}

void FullModel::remember(const Vector& solution) {
  solutions_.append(solution);
  solutions_.border(mass_on_solutions_, space_.mass);
}

void FullModel::expect(const Eigen::Ref<const Matrix>& vectors) {
  if (solutions_.size() > 0 || is_worth_factorizing(space_)) return;
  for (int k = 0; k < std::min<long>(vectors.cols(), most_solutions / 2); ++k)
    remember(vectors.col(k));
}

Vector FullModel::values_of(const Field& field, double time) const {
  Vector values;
  space_.team.together([&] { values = field.at(space_.points, time); });
  return values;
}

}  // namespace orcon::model
