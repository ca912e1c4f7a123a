#include "mip/linear/linear_model.h"

#include <algorithm>

#include "mip/linear/model_writer.h"
#include "mip/presolve/probing.h"
#include "mip/relays/domains.h"

namespace orcon::mip {
namespace {

/// Takes the alternatives that are least violated, if they hold to within this.
void take_nearest(const LinearModel& model, double tolerance, Vector& v) {
  if (model.choices.empty()) return;
  const Vector violations = model.program->form().violations(model.variables(v));
  for (const auto& [disjunction, first, parent] : model.choices) {
    std::vector<double> own;
    for (const Alternative& alternative : disjunction->alternatives)
      own.push_back(violation_of(alternative, violations));
    const std::vector<int> order = ascending_order(own);
    const int needed = parent < 0 || v[parent] > 0.5 ? disjunction->needed : 0;
    const bool is_open = parent >= 0 && model.fraction(parent, v[parent]) > 0;
    if (is_open || (needed > 0 && own[order[needed - 1]] > tolerance)) continue;
    for (int k = 0; k < length(order); ++k) v[first + order[k]] = k < needed ? 1 : 0;
  }
}

}  // namespace

LinearModel LinearModel::without_objective() const {
  LinearModel bare = *this;
  bare.columns.resize(first_piece);
  bare.directions.resize(first_square);
  bare.linear = {Vector::Zero(first_piece),
                 0,
                 {linear.bounds.lower.head(first_piece), linear.bounds.upper.head(first_piece)},
                 linear.rows.topLeftCorner(first_square, first_piece),
                 {linear.limits.lower.head(first_square), linear.limits.upper.head(first_square)},
                 linear.breach_prices.head(first_square)};
  return bare;
}

double LinearModel::fraction(int column, double value) const {
  if (!columns[column].is_binary()) return 0;
  const double lower = linear.bounds.lower[column];
  const double upper = linear.bounds.upper[column];
  const double share = std::min(value - lower, upper - value) / (upper - lower);
  return share > simplex_tolerance ? share : 0;
}

Vector LinearModel::rounded(Vector v) const {
  Domains domains(*program);
  domains.bounds = {variables(linear.bounds.lower), variables(linear.bounds.upper)};
  const int count = length(program->form().linear);
  for (int variable = 0; variable < count; ++variable) {
    const std::vector<Range> ranges = domains.ranges_of(variable);
    const Range own = ranges.empty() ? Range{} : nearest_range(ranges, v[variable]);
    v[variable] = std::clamp(v[variable], own.lower, own.upper);
  }
  for (int column = count; column < length(v); ++column) {
    const auto [kind, stage, control, level] = columns[column];
    if (kind != ColumnKind::level) continue;
    const double value = v[stage * program->stage_width() + control];
    v[column] = value >= level.lower && value <= level.upper ? 1 : 0;
  }
  take_nearest(*this, infinity, v);
  return v;
}

void LinearModel::settle_choices(Vector& v) const { take_nearest(*this, simplex_tolerance, v); }

std::optional<LinearModel> linear_model_of(const DisjunctiveQp& program, const Vector& centre,
                                           double size, Budget& budget) {
  const std::optional<RowMatrix> directions = program.written_out_directions(budget);
  if (!directions || program.set().contradictory) return std::nullopt;
  const StandardForm& form = program.form();
  const Vector slopes = form.hessian->times(centre) + form.linear;
  const auto written = [&](const Bounds& bounds) {
    ModelWriter writer;
    writer.model.program = &program;
    writer.model.linear.constant = form.objective(centre) - slopes.dot(centre);
    write_choices(writer, *directions, centre, bounds, slopes);
    writer.model.first_square = length(writer.model.directions);
    writer.model.first_piece = length(writer.model.columns);
    budget.spend(200.0 * static_cast<double>(directions->nonZeros()) + 5e3 * length(centre));
    return writer;
  };
  // Narrower bounds make the rows of the choices tighter, which are then written again.
  Bounds bounds = program.variable_bounds();
  const LinearModel first = written(bounds).finish();
  std::vector<bool> is_binary;
  for (const LinearModel::Column& column : first.columns) is_binary.push_back(column.is_binary());
  const std::optional<Bounds> probed = probed_bounds(first.linear, is_binary, budget);
  if (probed && first.is_relaxation)
    bounds = {first.variables(probed->lower), first.variables(probed->upper)};
  ModelWriter writer = written(bounds);
  writer.model.is_contradictory = !probed && first.is_relaxation;
  write_squares(writer, centre, size, budget);
  return writer.finish();
}

}  // namespace orcon::mip
