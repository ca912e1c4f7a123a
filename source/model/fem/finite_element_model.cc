#include "model/fem/finite_element_model.h"

#include <algorithm>
#include <cmath>

#include "model/fem/linear_solver.h"

namespace orcon::model {

bool FiniteElementModel::has(DataTerm::Kind kind, bool varying_only) const {
  return std::any_of(data.begin(), data.end(), [&](const DataTerm& term) {
    return term.kind == kind && (!varying_only || term.field.depends_on_time());
  });
}

Vector FiniteElementModel::data_at(DataTerm::Kind kind, double time) const {
  Vector sum = Vector::Zero(length(points));
  if (!has(kind, false)) return sum;
  team.together([&] {
    for (const DataTerm& term : data) {
      if (term.kind == kind) sum.noalias() += term.weights * term.field.at(term.points, time);
    }
  });
  return sum;
}

Vector FiniteElementModel::open_vertices() const {
  constexpr double rounding = 1e-13;
  // Only there does a uniform temperature make heat flow.
  const Vector exchange = stiffness * Vector::Ones(length(points));
  return (exchange.cwiseAbs() - rounding * stiffness.diagonal()).cwiseMax(0).array() +
         (1 - is_free.array());
}

Matrix FiniteElementModel::lifts_of(Matrix values) const {
  constexpr double accuracy = 1e-13;
  const ShiftedSolver mass_solver(*this, infinity);
  for (int k = 0; k < values.cols(); ++k)
    values.col(k) -= mass_solver.solve(mass * values.col(k), accuracy);
  return values;
}

void FiniteElementModel::begin_at(const Scenario& scenario) {
  using Kind = DataTerm::Kind;
  const double time = scenario.time.start;
  auto temperatures = initial_state.head(layout.vertices);
  const Vector is_fixed = 1 - is_free.array();
  const Vector is_driven =
      is_fixed.array() * (lifts.rowwise().squaredNorm().array() > 0).cast<double>();
  const Vector gap = data_at(Kind::fixed, time) - temperatures.cwiseProduct(is_fixed);
  temperatures += gap.cwiseProduct(is_fixed - is_driven);
  if (scenario.body.varies) return;
  start = initial_state;
  // Where a control acts, the data and the control must jump alike, or they would not cancel.
  if (!lifted.empty()) start += lifts_of(gap.cwiseProduct(is_driven));
  const Vector imbalance =
      data_at(Kind::inflow, time) + data_at(Kind::ambient, time) - stiffness * start;
  const double noise =
      number_rounding * std::sqrt(team.sum(stiffness.diagonal().cwiseProduct(start).squaredNorm()));
  is_at_rest = !has(Kind::inflow, true) && !has(Kind::ambient, true) && !has(Kind::fixed, true) &&
               std::sqrt(team.sum(imbalance.cwiseProduct(is_free).squaredNorm())) <= noise / 10;
}

}  // namespace orcon::model
