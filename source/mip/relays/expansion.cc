#include "mip/relays/expansion.h"

#include <stdexcept>
#include <utility>

#include "mip/relays/squares.h"

namespace orcon::mip {
namespace {

/// The curvature that makes the Hessian definite, as a share of the largest of a variable or of 1.
/// Where paths are only a guide, more of it keeps continuous variables near the centre.
constexpr double exact_ridge = 1e-9;
constexpr double guiding_ridge = 1e-5;

/// The curvature of the discrete variables that can move from H into D. Squares in time order let
/// the later variables take any value, but with D each pays for its distance from the levels.
Vector separable_curvatures(const DisjunctiveQp& program, const Domains& domains,
                            const Vector& ridge, Budget& budget) {
  constexpr int bisections = 9;
  // What is left in H must keep its squares well conditioned.
  constexpr double safe_share = 0.98;
  const Stages& stages = *program.process;
  const int m = stages.controls();
  Vector own = program.form().hessian->diagonal().segment((stages.count - 2) * m, m);
  for (int j = 0; j < m; ++j) own[j] = domains.is_discrete(j) && own[j] > ridge[j] ? own[j] : 0;
  double possible = 0;
  double too_much = 1;
  for (int k = 0; k < bisections && !own.isZero(0); ++k) {
    const double share = (possible + too_much) / 2;
    (squares_of(with_curvature(stages, ridge - share * own)) ? possible : too_much) = share;
    budget.spend(stages.count * std::pow(stages.modes() + 2.0 * m, 2) * (m + 2));
  }
  return safe_share * possible * own;
}

/// The minimum of the relaxation, with D's parabola replaced by its secant for two levels.
QpResult minimum_with_secants(const DisjunctiveQp& program, Vector curvatures,
                              const BranchPoint& near, Budget& budget) {
  Vector linear = program.form().linear;
  auto by_stage = linear.reshaped(program.stage_width(), program.stages());
  for (const Relay& relay : program.relays) {
    double& curvature = curvatures[relay.variable];
    if (relay.levels.size() != 2) curvature = 0;
    by_stage.row(relay.variable).head(program.stages() - 1).array() +=
        curvature * (relay.levels[0].lower + relay.levels.back().lower) / 2;
  }
  if (curvatures.isZero(0) || !near.found()) return {};
  return solve({cheaper_hessian(with_curvature(*program.process, -curvatures)), linear,
                program.set().directions, program.set().limits},
               near, budget);
}

/// Sets the value, the slopes and the error for the centre and the multipliers.
void linearize(const DisjunctiveQp& program, const Domains& domains, Expansion& expansion) {
  const StandardForm& form = program.form();
  const DisjunctiveSet& set = program.set();
  Vector& x = expansion.centre;
  Vector& multipliers = expansion.multipliers;
  Vector limits = (multipliers.array() > 0).select(set.limits.upper, set.limits.lower);
  for (const int direction : domains.own_directions) {
    if (direction >= 0) multipliers[direction] = 0;
  }
  multipliers = limits.array().isFinite().select(multipliers, 0);
  limits = (multipliers.array() != 0).select(limits, 0);
  const Vector force =
      form.linear + form.hessian->pulled_back(set.directions.transpose() * multipliers);
  // A path knows the slopes of the discrete variables in advance, so the inert ones must have none.
  const Vector gradient = form.hessian->times(x) + force;
  for (int j = 0; j < length(x); ++j) {
    if (domains.is_inert(j)) x[j] -= gradient[j] / form.hessian->diagonal()[j];
  }
  const Vector curved = form.hessian->times(x);
  expansion.slopes = curved + force;
  const Vector at = program.values(x);
  expansion.value = form.objective(x) + multipliers.dot(at - limits);
  const Vector reach = x.cwiseAbs().array() + 1;
  expansion.error =
      number_rounding * (std::abs(form.constant) + multipliers.cwiseAbs().dot(at.cwiseAbs()) +
                         (curved.cwiseAbs() + form.linear.cwiseAbs()).dot(reach));
  for (int j = 0; j < length(x); ++j)
    expansion.error += domains.is_inert(j) ? std::abs(expansion.slopes[j]) * reach[j] : 0;
}

}  // namespace

Expansion expand(const DisjunctiveQp& program, const Domains& domains, const BranchPoint& near,
                 Budget& budget) {
  const int m = program.stage_width();
  const bool is_exact = domains.are_finite();
  Expansion expansion;
  Vector ridge(m);
  for (int j = 0; j < m; ++j) {
    const double size =
        program.form().hessian->diagonal().reshaped(m, program.stages()).row(j).maxCoeff();
    ridge[j] =
        domains.is_inert(j) ? 0 : (is_exact ? exact_ridge : guiding_ridge) * std::max(size, 1.0);
  }
  const Vector separable = separable_curvatures(program, domains, ridge, budget);
  std::optional<std::vector<Matrix>> squares =
      squares_of(with_curvature(*program.process, ridge - separable));
  if (!squares) throw std::logic_error("the objective of a problem with relays is not convex");
  expansion.squares = std::move(*squares);
  expansion.curvatures = separable;
  for (int j = 0; j < m; ++j) expansion.curvatures[j] -= domains.is_discrete(j) ? ridge[j] : 0;

  QpResult centre = minimum_with_secants(program, separable, near, budget);
  if (!centre.found()) centre = near;
  if (!centre.found())
    centre = QpResult::guess(clamped(Vector::Zero(program.form().linear.size()), domains.bounds),
                             Vector::Zero(program.set().directions.rows()));
  expansion.centre = std::move(centre.x);
  expansion.multipliers = std::move(centre.multipliers);
  linearize(program, domains, expansion);
  return expansion;
}

}  // namespace orcon::mip
