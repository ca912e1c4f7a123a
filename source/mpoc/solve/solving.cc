#include "mpoc/solve/solving.h"

#include <cmath>

#include "mip/exact/exact_tree.h"

namespace orcon {
namespace {

/// What is not finite at x, if anything.
std::string find_undefined_part(const Problem& problem, const Vector& x) {
  if (!std::isfinite(problem.objective(x))) return "the objective";
  return problem.rows(x).allFinite() ? "" : "a constraint";
}

/// All variables, within their bounds, and off them if a function is singular there.
Vector usable_start(const Formulation& level, const Vector& visible) {
  const Problem& problem = *level.problem;
  const Bounds& bounds = problem.structure().variables;
  // A user's start leaves out the excesses of soft limits, which come last in each stage.
  Matrix padded = Matrix::Zero(level.visible_per_stage, level.stages);
  padded.topRows(visible.size() / level.stages) =
      visible.reshaped(visible.size() / level.stages, level.stages);
  Vector x = clamped(level.complete(padded.reshaped()), bounds);
  if (find_undefined_part(problem, x).empty() && problem.gradient(x).allFinite()) return x;
  const Vector margin = 1e-2 * (bounds.upper - bounds.lower).cwiseMin(1.0);
  return clamped(x, {bounds.lower + margin, bounds.upper - margin});
}

std::string find_obstacle(const Problem& problem, const Vector& start) {
  const std::string part = find_undefined_part(problem, start);
  if (part.empty()) return "";
  return part + " is not finite (NaN or infinite) at the start; choose a start inside its domain";
}

SparseMatrix constant_hessian(const Problem& problem) {
  const Structure& structure = problem.structure();
  return hessian_matrix(problem, Vector::Zero(structure.variable_count()),
                        Vector::Zero(structure.row_count()));
}

bool has_equations(const Structure& structure) {
  return (structure.rows.lower.array() == structure.rows.upper.array()).any() ||
         (structure.variables.lower.array() == structure.variables.upper.array()).any();
}

/// Of a quadratic objective that is stated in full, if a moment's work can tell.
std::optional<Curvature> stated_curvature(const Formulation& level) {
  // Some hundredths of a second.
  constexpr double exact_work = 1e8;
  const auto program = exact_form_of(level, exact_work);
  const std::optional<Curvature> found =
      program ? exact_curvature(*program, exact_work) : std::nullopt;
  if (!found || !program->objective_is_rounded) return found;
  // Rounded numbers leave noise in the place of a zero pivot.
  return found->is_convex && found->least_share > number_rounding ? found : std::nullopt;
}

bool is_convex_quadratic(const Formulation& level, const ScaledProblem& scaled,
                         const std::optional<Curvature>& curvature) {
  if (level.hessian) return true;
  if (!scaled.structure().quadratic) return false;
  // Along equations the objective may be convex although it is not so everywhere.
  if (curvature && (curvature->is_convex || !has_equations(scaled.structure())))
    return curvature->is_convex;
  const int count = scaled.structure().variable_count();
  const Linearization form =
      linearize(scaled, Vector::Zero(count), sparse_hessian(constant_hessian(scaled)));
  return form.hessian->factorize(SparseMatrix(count, count), form.equalities, least_safe_curvature)
      ->convex;
}

}  // namespace

Units units_of(const Formulation& level, const Vector& start) {
  if (level.units) return *level.units;
  // Estimates from a start far from the solution, or very near it, can be far off. So zero is
  // tried too, and the estimate that departs less from the user's units holds.
  const Problem& problem = *level.problem;
  Units at_start = estimate_units(problem, start);
  const Vector zero = clamped(Vector::Zero(start.size()), problem.structure().variables);
  if (zero == start || !find_undefined_part(problem, zero).empty()) return at_start;
  const auto departure = [](const Units& units) {
    return units.variables.array().log().abs().sum();
  };
  Units at_zero = estimate_units(problem, zero);
  return departure(at_zero) < departure(at_start) ? at_zero : at_start;
}

ChoiceProgram choice_program(const Formulation& level, const ScaledProblem& scaled) {
  Vector units(level.visible_count() + level.reading_units.size());
  units << level.visible(scaled.units().variables), level.reading_units;
  ChoiceBuilder builder(units, level.visible_per_stage,
                        level.hessian ? level.hessian->reading_stages : std::vector<int>());
  level.state_rules(builder);
  const Vector origin = Vector::Zero(scaled.structure().variable_count());
  const int count = level.visible_count();
  // Prices, limits and levels drive controls to their bounds.
  const bool uses_bounds = level.hessian && (level.hessian->linear_scale > 0 ||
                                             level.with_readings || !level.relays.empty());
  ChoiceProgram program(
      level.hessian ? level.hessian
                    : sparse_hessian(constant_hessian(scaled).topLeftCorner(count, count)),
      level.visible(scaled.gradient(origin)), scaled.objective(origin),
      builder.finish(uses_bounds ? ChoiceBuilder::Hulls::with : ChoiceBuilder::Hulls::without),
      level.is_bounded);
  for (const Relay& relay : level.relays)
    program.relays.push_back(relay.scaled(units[relay.variable], scaled.units().objective));
  program.process = level.process;
  return program;
}

bool is_provable(const Formulation& level) {
  const Vector zero = Vector::Zero(level.problem->structure().variable_count());
  return level.problem->structure().quadratic &&
         is_convex_quadratic(level, ScaledProblem(*level.problem, units_of(level, zero)),
                             stated_curvature(level));
}

Solving::Solving(const Instance& solved, const Vector& visible_start, const Options& chosen,
                 const Monitor& watcher, const Team& members, Scope extent)
    : instance(solved),
      options(chosen),
      monitor(watcher),
      team(members),
      scope(extent),
      budget([this] {
        return (monitor.stop && monitor.stop()) ||
               (options.time_limit < infinity && clock.seconds() > options.time_limit);
      }),
      ipopt(options.ipopt_options, [this] { return budget.stopped(); }),
      start(usable_start(level(), visible_start)),
      start_is_given(visible_start.size() > 0),
      obstacle(find_obstacle(instance.problem(), start)),
      scaled(instance.problem(), units_of(level(), start)),
      curvature(obstacle.empty() && (options.polish || options.prove_global)
                    ? stated_curvature(level())
                    : std::nullopt),
      is_convex(obstacle.empty() && (options.polish || options.prove_global) &&
                is_convex_quadratic(level(), scaled, curvature)) {
  result.x = start;
}

bool Solving::is_nearly_flat() const {
  constexpr double half_the_digits = 1e-8;
  return curvature && (curvature->has_flats || curvature->least_share < half_the_digits);
}

bool Solving::is_beyond_double_precision() const {
  // Below this share, the factorisations take a pivot for zero.
  constexpr double invisible_share = 1e-10;
  const Bounds& bounds = instance.problem().structure().variables;
  return curvature && curvature->least_share < invisible_share &&
         !level().visible(bounds.upper - bounds.lower).allFinite();
}

void Solving::move_to(const Vector& visible) {
  const Bounds& bounds = instance.problem().structure().variables;
  exact_objective.reset();
  multipliers.resize(0);
  result.x = level().complete(
      clamped(visible, {level().visible(bounds.lower), level().visible(bounds.upper)}));
}

const ChoiceProgram& Solving::program() {
  if (!program_) program_.emplace(choice_program(level(), scaled));
  return *program_;
}

}  // namespace orcon
