#include "mpoc/solve/solving.h"

#include <cmath>

#include "mip/exact/exact_tree.h"

namespace orcon::mpoc {
namespace {

/// What is not finite at x, if anything.
std::string find_undefined_part(const Problem& problem, const Vector& x) {
  if (!std::isfinite(problem.objective(x))) return "the objective";
  return problem.rows(x).allFinite() ? "" : "a constraint";
}

/// All variables, within their bounds, and off them if a function is singular there.
Vector usable_start(const Formulation& formulation, const Vector& visible) {
  const Problem& problem = *formulation.problem;
  const Bounds& bounds = problem.structure().variables;
  // A user's start leaves out the excesses of soft limits, which come last in each stage.
  Matrix padded = Matrix::Zero(formulation.visible_per_stage, formulation.stages);
  padded.topRows(visible.size() / formulation.stages) =
      visible.reshaped(visible.size() / formulation.stages, formulation.stages);
  Vector x = clamped(formulation.complete(padded.reshaped()), bounds);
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
std::optional<Curvature> stated_curvature(const Formulation& formulation) {
  // Some hundredths of a second.
  constexpr double exact_work = 1e8;
  const auto program = exact_form_of(formulation, exact_work);
  const std::optional<Curvature> found =
      program ? exact_curvature(*program, exact_work) : std::nullopt;
  if (!found || !program->objective_is_rounded) return found;
  // Rounded numbers leave noise in the place of a zero pivot.
  return found->is_convex && found->least_share > number_rounding ? found : std::nullopt;
}

bool is_convex_quadratic(const Formulation& formulation, const ScaledProblem& scaled,
                         const std::optional<Curvature>& curvature) {
  if (formulation.hessian) return true;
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

Units units_of(const Formulation& formulation, const Vector& start) {
  if (formulation.units) return *formulation.units;
  // Estimates from a start far from the solution, or very near it, can be far off. So zero is
  // tried too, and the estimate that departs less from the user's units holds.
  const Problem& problem = *formulation.problem;
  Units at_start = estimate_units(problem, start);
  const Vector zero = clamped(Vector::Zero(start.size()), problem.structure().variables);
  if (zero == start || !find_undefined_part(problem, zero).empty()) return at_start;
  const auto departure = [](const Units& units) {
    return units.variables.array().log().abs().sum();
  };
  Units at_zero = estimate_units(problem, zero);
  return departure(at_zero) < departure(at_start) ? at_zero : at_start;
}

DisjunctiveQp disjunctive_qp(const Formulation& formulation, const ScaledProblem& scaled) {
  Vector units(formulation.visible_count() + formulation.reading_units.size());
  units << formulation.visible(scaled.units().variables), formulation.reading_units;
  DisjunctionBuilder builder(
      units, formulation.visible_per_stage,
      formulation.hessian ? formulation.hessian->reading_stages : std::vector<int>());
  formulation.state_rules(builder);
  const Vector origin = Vector::Zero(scaled.structure().variable_count());
  const int count = formulation.visible_count();
  // Prices, limits and levels drive controls to their bounds.
  const bool uses_bounds =
      formulation.hessian && (formulation.hessian->linear_scale > 0 || formulation.with_readings ||
                              !formulation.relays.empty());
  DisjunctiveQp program(formulation.hessian
                            ? formulation.hessian
                            : sparse_hessian(constant_hessian(scaled).topLeftCorner(count, count)),
                        formulation.visible(scaled.gradient(origin)), scaled.objective(origin),
                        builder.finish(uses_bounds ? DisjunctionBuilder::Hulls::with
                                                   : DisjunctionBuilder::Hulls::without,
                                       formulation.hessian.get()),
                        formulation.is_bounded);
  for (const Relay& relay : formulation.relays)
    program.relays.push_back(relay.scaled(units[relay.variable], scaled.units().objective));
  program.process = formulation.process;
  return program;
}

bool is_provable(const Formulation& formulation) {
  const Vector zero = Vector::Zero(formulation.problem->structure().variable_count());
  return formulation.problem->structure().quadratic &&
         is_convex_quadratic(formulation,
                             ScaledProblem(*formulation.problem, units_of(formulation, zero)),
                             stated_curvature(formulation));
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
      start(usable_start(formulation(), visible_start)),
      start_is_given(visible_start.size() > 0),
      obstacle(find_obstacle(instance.problem(), start)),
      scaled(instance.problem(), units_of(formulation(), start)),
      curvature(obstacle.empty() && (options.polish || options.prove_global)
                    ? stated_curvature(formulation())
                    : std::nullopt),
      is_convex(obstacle.empty() && (options.polish || options.prove_global) &&
                is_convex_quadratic(formulation(), scaled, curvature)) {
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
         !formulation().visible(bounds.upper - bounds.lower).allFinite();
}

void Solving::move_to(const Vector& visible) {
  const Bounds& bounds = instance.problem().structure().variables;
  exact_objective.reset();
  multipliers.resize(0);
  result.x = formulation().complete(
      clamped(visible, {formulation().visible(bounds.lower), formulation().visible(bounds.upper)}));
}

const DisjunctiveQp& Solving::program() {
  if (!program_) program_.emplace(disjunctive_qp(formulation(), scaled));
  return *program_;
}

}  // namespace orcon::mpoc
