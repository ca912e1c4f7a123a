#include "mpoc/reading_stationarity.h"

#include <utility>

#include "mip/search.h"
#include "mpoc/extended_problem.h"

namespace orcon::mpoc {
namespace {

/// Another problem's constraints with a linear objective. It refers to that problem.
class Tangent final : public ExtendedProblem {
 public:
  Tangent(const Problem& constraints, Vector slope)
      : ExtendedProblem(constraints, constraints.structure()), slope_(std::move(slope)) {}

  [[nodiscard]] double objective(const Vector& x) const override { return slope_.dot(x); }
  [[nodiscard]] Vector gradient(const Vector& /*x*/) const override { return slope_; }
  [[nodiscard]] Vector hessian(const Vector& x, double /*objective_weight*/,
                               const Vector& row_weights) const override {
    return original_.hessian(x, 0, row_weights);
  }

 private:
  Vector slope_;
};

}  // namespace

StationarityReport classify_with_readings(Solving& solving,
                                          const StationarityTolerances& tolerances) {
  const Formulation& formulation = solving.formulation();
  const DisjunctiveQp& program = solving.program();
  const Vector& x = solving.result.x;
  const Vector visible = formulation.visible(solving.scaled.scaled(x));
  Vector multipliers = solving.multipliers;
  if (multipliers.size() == 0) {
    const BranchPoint nearest = Search(program, solving.budget).attempt_near(visible);
    multipliers =
        nearest.found() ? nearest.multipliers : Vector::Zero(program.set().directions.rows());
  }
  const int readings = length(formulation.reading_units);
  Vector forces = program.set().directions.transpose() * multipliers;
  forces.head(visible.size()).setZero();

  // The Lagrangian's term for the equations that define the readings moves into the objective.
  Vector slope(x.size() + readings);
  slope << solving.scaled.gradient(solving.scaled.scaled(x)), -forces.tail(readings);
  slope.head(x.size())
      .reshaped(x.size() / formulation.stages, formulation.stages)
      .topRows(formulation.visible_per_stage) += formulation.hessian->pulled_back(forces).reshaped(
      formulation.visible_per_stage, formulation.stages);
  Units units = solving.scaled.units();
  units.variables.conservativeResize(slope.size());
  units.variables.tail(readings) = formulation.reading_units;
  Vector all(slope.size());
  all << x, formulation.hessian->extended(visible).bottomRows(readings).cwiseProduct(
                formulation.reading_units);

  const Tangent tangent(*formulation.with_readings,
                        units.objective * slope.cwiseQuotient(units.variables));
  StationarityReport report = classify(ScaledProblem(tangent, units), all, tolerances,
                                       solving.budget, Ordering::readings_last);
  report.bound_multipliers.conservativeResize(x.size());
  return report;
}

}  // namespace orcon::mpoc
