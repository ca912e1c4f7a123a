#include "mip/heuristics/replanner.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace orcon::mip {
namespace {

/// Makes a semidefinite Hessian invertible. The exact solve of a proposal does without it.
constexpr double window_ridge = 1e-8;
/// The stages on either side of a window whose limits the beam respects and may leave.
constexpr int margin = 2;
/// A response counts as gone below this share of its peak. Its square is the share of a gain that
/// is missed.
constexpr double gone = 1e-2;

/// Limits that are active make a change spread further than it would without them.
constexpr int least_reach = 12;

/// Where the objective is largely linear, a change costs this share of its slope as curvature. That
/// keeps the directions that a beam has let go within reason.
constexpr double linear_ridge = 3e-2;
/// Of a spring that stands in for a held row beyond one stage, relative to the curvature.
constexpr double holding_stiffness = 1e5;

double typical_curvature(const Hessian& hessian) {
  return std::max(hessian.diagonal().mean(), hessian.linear_scale);
}

std::unique_ptr<Kkt> factorize(const Hessian& hessian, const RowMatrix& rows,
                               const std::vector<int>& held, Budget& budget) {
  std::vector<int> fixed;
  Vector springs = Vector::Zero(rows.rows());
  const double stiffness = holding_stiffness * typical_curvature(hessian);
  for (const int row : held) {
    if (hessian.extent_of(rows, row) == Hessian::Extent::stage) {
      fixed.push_back(row);
    } else {
      springs[row] = stiffness;
    }
  }
  const SparseMatrix added =
      ridge(hessian, window_ridge) +
      scaled_identity(length(hessian.diagonal()), linear_ridge * hessian.linear_scale);
  std::unique_ptr<Kkt> kkt =
      fixed.size() == held.size()
          ? hessian.factorize(added, rows_of(rows, fixed), window_ridge / 100)
          : factorize_weighted(hessian, added, rows, springs, rows_of(rows, fixed),
                               window_ridge / 100);
  budget.spend(kkt->factor_work);
  return kkt;
}

}  // namespace

Replanner::Replanner(const DisjunctiveQp& program, BranchPoint point, int reach, Budget& budget)
    : program_(&program),
      set_(&program.set()),
      reach_(reach),
      budget_(&budget),
      point_(std::move(point)) {
  evaluate();
}

void Replanner::evaluate() {
  gradient_ = program_->form().hessian->times(point_.x) + program_->form().linear;
  values_ = program_->values(point_.x);
}

Spread measure_spread(const DisjunctiveQp& program, Budget& budget) {
  const int width = program.stage_width();
  const int middle = program.stages() / 2;
  const Hessian& hessian = *program.form().hessian;
  Matrix forces = Matrix::Zero(hessian.diagonal().size(), width);
  forces.middleRows(middle * width, width).setIdentity();
  const RowMatrix& equalities = program.form().equalities;
  std::vector<int> all(equalities.rows());
  std::iota(all.begin(), all.end(), 0);
  const Matrix responses = factorize(hessian, equalities, all, budget)->responses(forces);
  const Eigen::ArrayXd own = responses.middleRows(middle * width, width).diagonal();
  const Eigen::ArrayXd next = responses.middleRows((middle - 1) * width, width).diagonal();
  Spread spread{least_reach, (own > 0).select(next / own, 1).minCoeff()};
  for (int stage = 0; stage < middle; ++stage) {
    const Vector peaks = responses.middleRows(stage * width, width).cwiseAbs().colwise().maxCoeff();
    if ((peaks.array() <= gone * own).all()) continue;
    spread.reach = std::max(stage == 0 ? program.stages() : middle - stage + margin, least_reach);
    break;
  }
  return spread;
}

Replanner::Span Replanner::span_around(int first, int last) const {
  Span span{std::max(first - reach_, 0), std::min(last + reach_, program_->stages()), {}, {}};
  const int first_variable = span.first_stage * program_->stage_width();
  const int variables = span.last_stage * program_->stage_width() - first_variable;
  const int first_direction = set_->stage_starts[span.first_stage];
  const std::shared_ptr<const Hessian>& hessian = program_->form().hessian;
  span.program.hessian =
      variables == length(gradient_) ? hessian : hessian->part(first_variable, variables);
  span.program.linear = gradient_.segment(first_variable, variables);
  const int end = set_->stage_starts[span.last_stage];
  span.values = values_.segment(first_direction, end - first_direction);

  const int first_reading = length(gradient_) + hessian->first_reading(span.first_stage);
  RowMatrix& rows = span.program.rows;
  rows.resize(span.values.size(), variables + length(span.program.hessian->reading_stages));
  for (int row = 0; row < rows.rows(); ++row) {
    rows.startVec(row);
    for (RowMatrix::InnerIterator it(set_->directions, first_direction + row); it; ++it) {
      const auto column = it.index() >= first_reading ? variables + it.index() - first_reading
                                                      : it.index() - first_variable;
      if (column >= 0) rows.insertBack(row, column) = it.value();
    }
  }
  rows.finalize();
  if (!program_->has_wide_rows()) return span;
  Vector later = point_.multipliers;
  later.head(end).setZero();
  span.program.linear += hessian->pulled_back(set_->directions.transpose() * later)
                             .middleRows(first_variable, variables);
  return span;
}

Bounds Replanner::limits_in(const Span& span, int first_disjunction, const Branch& picks) const {
  const int offset = set_->stage_starts[span.first_stage];
  const int count = length(span.values);
  Bounds limits{set_->limits.lower.segment(offset, count),
                set_->limits.upper.segment(offset, count)};
  const int end = program_->first_disjunction(span.last_stage + 1);
  for (int disjunction = program_->first_disjunction(span.first_stage); disjunction < end;
       ++disjunction) {
    const int place = disjunction - first_disjunction;
    for (const int number :
         place >= 0 && place < length(picks) ? picks[place] : point_.branch[disjunction]) {
      const int direction = set_->sides[number].direction - offset;
      if (direction >= 0 && direction < count)
        set_->sides[number].narrow(limits.lower[direction], limits.upper[direction]);
    }
  }
  return limits;
}

std::vector<BeamPath> Replanner::propose(const Span& span, int first, int last, int width,
                                         double cutoff, Perturbation perturbation) {
  const int first_disjunction = program_->first_disjunction(first);
  const int last_disjunction = program_->first_disjunction(last);
  const Bounds limits =
      limits_in(span, first_disjunction, Branch(last_disjunction - first_disjunction));
  WindowModel model;
  model.first_stage = std::max(first - margin, span.first_stage);
  model.last_stage = std::min(last + margin, span.last_stage);
  const int offset = set_->stage_starts[span.first_stage];
  const int begin = set_->stage_starts[model.first_stage] - offset;
  const int count = set_->stage_starts[model.last_stage] - offset - begin;

  // Outside the model, the active directions are held and the others are free.
  std::vector<int> held;
  Vector forces = point_.multipliers.segment(offset, span.values.size());
  for (int k = 0; k < length(forces); ++k) {
    const bool is_outside = k < begin || k >= begin + count;
    if (limits.lower[k] != limits.upper[k] && !(is_outside && forces[k] != 0)) continue;
    held.push_back(k);
    forces[k] = 0;
  }
  const Hessian& hessian = *span.program.hessian;
  const std::unique_ptr<Kkt> kkt = factorize(hessian, span.program.rows, held, *budget_);
  const RowMatrix rows = span.program.rows.middleRows(begin, count);
  model.covariance = rows * hessian.extended(kkt->responses(hessian.pulled_back(rows.transpose())));
  budget_->spend(count * (kkt->response_work / 2 + 4.0 * count));
  const Vector release = model.covariance * forces.segment(begin, count);
  model.mean = span.values.segment(begin, count) + release;
  model.value = -release.dot(forces.segment(begin, count)) / 2;
  model.limits = {limits.lower.segment(begin, count), limits.upper.segment(begin, count)};
  if (model.value >= cutoff) return {};
  return search_beam(*set_, std::move(model), first_disjunction, last_disjunction, width, cutoff,
                     perturbation, *budget_);
}

bool Replanner::adopt(Span& span, int first_disjunction, const Branch& picks, double cutoff) {
  const Bounds limits = limits_in(span, first_disjunction, picks);
  IntervalProgram& local = span.program;
  local.limits = {limits.lower - span.values, limits.upper - span.values};
  auto multipliers =
      point_.multipliers.segment(set_->stage_starts[span.first_stage], span.values.size());
  // A direction is guessed to stay on a limit that has not moved away.
  constexpr double nearness = 1e-9;
  const Vector guess =
      (local.limits.upper.array() < nearness &&
       (multipliers.array() > 0 || local.limits.upper.array() < -nearness))
          .select(1.0, -(local.limits.lower.array() > -nearness &&
                         (multipliers.array() < 0 || local.limits.lower.array() > nearness))
                            .cast<double>());
  const QpResult change =
      solve(local, QpResult::guess(Vector::Zero(local.linear.size()), guess), *budget_);
  if (!(change.value < cutoff)) return false;

  std::copy(picks.begin(), picks.end(), point_.branch.begin() + first_disjunction);
  point_.x.segment(span.first_stage * program_->stage_width(), change.x.size()) += change.x;
  point_.value += change.value;
  multipliers = change.multipliers;
  evaluate();
  return true;
}

bool Replanner::changes_within(int first, int last) const {
  if (first == 0 || last == program_->stages()) return true;
  const std::vector<int> before = program_->pattern(point_, first - 1);
  for (int stage = first; stage <= last; ++stage) {
    if (program_->pattern(point_, stage) != before) return true;
  }
  return false;
}

bool Replanner::improve(int first, int last, int width, double least_gain) {
  return replace(first, last, width, -least_gain, {});
}

bool Replanner::shake(int first, int last, int width, Perturbation perturbation) {
  return replace(first, last, width, infinity, perturbation);
}

bool Replanner::try_picks(const Branch& picks, int first, int last, double least_gain) {
  Span span = span_around(first, last);
  return adopt(span, program_->first_disjunction(first), picks, -least_gain);
}

bool Replanner::replace(int first, int last, int width, double cutoff, Perturbation perturbation) {
  const int first_disjunction = program_->first_disjunction(first);
  const auto begin = point_.branch.begin() + first_disjunction;
  const auto end = point_.branch.begin() + program_->first_disjunction(last);
  bool presses = false;
  for (int stage = first; stage < last && !presses; ++stage)
    presses = !program_->pattern(point_, stage).empty();
  if (!presses) return false;

  Span span = span_around(first, last);
  for (const BeamPath& path : propose(span, first, last, width, cutoff, perturbation)) {
    if (!std::equal(begin, end, path.picks.begin()) &&
        adopt(span, first_disjunction, path.picks, cutoff))
      return true;
  }
  return false;
}

bool Replanner::decide(int first, int last, int kept_end, int width) {
  const int first_disjunction = program_->first_disjunction(first);
  if (program_->first_disjunction(kept_end) == first_disjunction) return true;
  Span span = span_around(first, last);
  for (BeamPath& path : propose(span, first, last, width, infinity, {})) {
    path.picks.resize(program_->first_disjunction(kept_end) - first_disjunction);
    if (adopt(span, first_disjunction, path.picks, infinity)) return true;
  }
  return false;
}

}  // namespace orcon::mip
