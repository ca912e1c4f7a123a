#include "mpoc/relaxation/reformulation.h"

#include <algorithm>

namespace orcon::mpoc {
namespace {

bool has_auxiliaries(Method method) {
  return method == Method::scholtes_sc || method == Method::scholtes_cc;
}

Vector padded(const Vector& head, int extra, double value) {
  Vector whole(head.size() + extra);
  whole << head, Vector::Constant(extra, value);
  return whole;
}

}  // namespace

Reformulation::Reformulation(const Problem& original, Method method, double t)
    : ExtendedProblem(original, {}), method_(method) {
  const Structure& base = original.structure();
  for (int pair = 0; pair < length(base.pairs); ++pair) {
    for (NewRow& row : rows_for(base.pairs[pair], base.variable_count() + 2 * pair)) {
      new_rows_.push_back(std::move(row));
    }
  }
  build_structure();
  set_parameter(t);
}

std::vector<Reformulation::NewRow> Reformulation::rows_for(const OrPair& pair,
                                                           int first_auxiliary) const {
  const int y = first_auxiliary;
  const int z = first_auxiliary + 1;
  const Argument g_minus_y{pair.first, y, -1};
  const Argument h_minus_z{pair.second, z, -1};
  if (method_ == Method::scholtes_sc) return {NewRow{{g_minus_y, h_minus_z}, false, {}}};
  if (method_ == Method::scholtes_cc) {
    return {NewRow{{g_minus_y, Argument{}}, true, {}}, NewRow{{h_minus_z, Argument{}}, true, {}},
            NewRow{{Argument{-1, y, 1}, Argument{-1, z, 1}}, false, {}}};
  }
  return {NewRow{{Argument{pair.first, -1, 0}, Argument{pair.second, -1, 0}}, false, {}}};
}

void Reformulation::build_structure() {
  const Structure& base = original_.structure();
  const int auxiliaries = has_auxiliaries(method_) ? 2 * length(base.pairs) : 0;
  const bool positive = method_ == Method::scholtes_cc;
  structure_.variables = {padded(base.variables.lower, auxiliaries, positive ? 0 : -infinity),
                          padded(base.variables.upper, auxiliaries, positive ? infinity : 0)};
  structure_.rows = {padded(base.rows.lower, length(new_rows_), -infinity),
                     padded(base.rows.upper, length(new_rows_), 0)};
  structure_.jacobian = base.jacobian;
  structure_.hessian = base.hessian;

  std::vector<std::vector<int>> entries_of_row(base.row_count());
  for (int k = 0; k < length(base.jacobian); ++k) entries_of_row[base.jacobian[k].row].push_back(k);
  int index = base.row_count();
  for (NewRow& row : new_rows_) {
    for (const int side : {0, 1}) {
      const Argument& argument = row.arguments.at(side);
      if (argument.variable >= 0) row.slopes.push_back({side, argument.variable, -1});
      if (argument.row < 0) continue;
      for (const int k : entries_of_row[argument.row]) {
        row.slopes.push_back({side, base.jacobian[k].column, k});
      }
    }
    for (const Slope& i : row.slopes) {
      structure_.jacobian.push_back({index, i.column});
      for (const Slope& j : row.slopes) {
        if (!row.linear && i.column >= j.column) structure_.hessian.push_back({i.column, j.column});
      }
    }
    ++index;
  }
}

void Reformulation::set_parameter(double t) {
  t_ = t;
  if (method_ == Method::smoothed_fb || method_ == Method::direct_ks) return;
  int index = original_.structure().row_count();
  for (const NewRow& row : new_rows_) {
    if (!row.linear) structure_.rows.upper[index] = t;
    if (method_ == Method::scholtes_sc) structure_.rows.lower[index] = -t;
    ++index;
  }
}

Vector Reformulation::extend(const Vector& x) const {
  if (!has_auxiliaries(method_)) return x;
  const Vector values = original_.rows(x);
  Vector whole = padded(x, structure_.variable_count() - length(x), 0);
  int index = length(x);
  for (const auto& [first, second] : original_.structure().pairs) {
    whole[index++] = values[first];
    whole[index++] = values[second];
  }
  return clamped(whole, structure_.variables);
}

Jet Reformulation::evaluate(const NewRow& row, const Vector& x, const Vector& original_rows) const {
  const auto value = [&](const Argument& argument) {
    return (argument.row >= 0 ? original_rows[argument.row] : 0) +
           (argument.variable >= 0 ? argument.factor * x[argument.variable] : 0);
  };
  const double a = value(row.arguments[0]);
  const double b = value(row.arguments[1]);
  if (row.linear) return {a, 1, 0, 0, 0, 0};
  if (method_ == Method::smoothed_fb) return smoothed_fischer_burmeister(a, b, t_);
  return has_auxiliaries(method_) ? product(a, b) : kanzow_schwartz(a, b);
}

double Reformulation::slope_value(const NewRow& row, const Slope& slope,
                                  const Vector& original_jacobian) {
  return slope.entry >= 0 ? original_jacobian[slope.entry]
                          : row.arguments.at(slope.argument).factor;
}

Vector Reformulation::rows(const Vector& x) const {
  const Vector base = original_.rows(original_part(x));
  Vector values = padded(base, length(new_rows_), 0);
  int index = length(base);
  for (const NewRow& row : new_rows_) values[index++] = evaluate(row, x, base).value;
  return values;
}

Vector Reformulation::jacobian(const Vector& x) const {
  const Vector base_rows = original_.rows(original_part(x));
  const Vector base = original_.jacobian(original_part(x));
  Vector values = padded(base, length(structure_.jacobian) - length(base), 0);
  int index = length(base);
  for (const NewRow& row : new_rows_) {
    const Jet jet = evaluate(row, x, base_rows);
    for (const Slope& slope : row.slopes) {
      values[index++] = (slope.argument == 0 ? jet.a : jet.b) * slope_value(row, slope, base);
    }
  }
  return values;
}

Vector Reformulation::hessian(const Vector& x, double objective_weight,
                              const Vector& row_weights) const {
  const Vector head = original_part(x);
  const Vector base_rows = original_.rows(head);
  const Vector base_jacobian = original_.jacobian(head);
  Vector base_weights = row_weights.head(base_rows.size());
  Vector values(structure_.hessian.size());
  const int base_size = length(original_.structure().hessian);
  int index = base_size;
  for (int r = 0; r < length(new_rows_); ++r) {
    const NewRow& row = new_rows_[r];
    const double weight = row_weights[base_rows.size() + r];
    const Jet jet = evaluate(row, x, base_rows);
    if (row.arguments[0].row >= 0) base_weights[row.arguments[0].row] += weight * jet.a;
    if (row.arguments[1].row >= 0) base_weights[row.arguments[1].row] += weight * jet.b;
    if (row.linear) continue;
    const std::array curvature{jet.aa, jet.ab, jet.bb};
    for (const Slope& i : row.slopes) {
      for (const Slope& j : row.slopes) {
        if (i.column < j.column) continue;
        values[index++] = weight * curvature.at(i.argument + j.argument) *
                          slope_value(row, i, base_jacobian) * slope_value(row, j, base_jacobian);
      }
    }
  }
  values.head(base_size) = original_.hessian(head, objective_weight, base_weights);
  return values;
}

}  // namespace orcon::mpoc
