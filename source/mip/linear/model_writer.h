#pragma once

#include <utility>
#include <vector>

#include "mip/linear/linear_model.h"

namespace orcon::mip {

/// A linear function of a model's columns. A column may have several terms.
struct Affine {
  std::vector<std::pair<int, double>> terms = {};
  double constant = 0;

  [[nodiscard]] static Affine of_column(int column) { return {{{column, 1}}}; }
  [[nodiscard]] static Affine of_number(double number) { return {{}, number}; }

  Affine& add(double factor, const Affine& other) {
    if (factor == 0) return *this;
    for (const auto& [column, own] : other.terms) terms.emplace_back(column, factor * own);
    constant += factor * other.constant;
    return *this;
  }
  [[nodiscard]] Affine plus(double factor, const Affine& other) const {
    return Affine(*this).add(factor, other);
  }
};

/// Collects the columns and rows of a model.
class ModelWriter {
 public:
  Affine add_column(const LinearModel::Column& column, Range bounds, double cost = 0) {
    model.columns.push_back(column);
    lower_.push_back(bounds.lower);
    upper_.push_back(bounds.upper);
    costs_.push_back(cost);
    return Affine::of_column(length(costs_) - 1);
  }
  void add_row(const Affine& row, Range limits, int direction = -1) {
    for (const auto& [column, factor] : row.terms)
      entries_.emplace_back(length(model.directions), column, factor);
    model.directions.push_back(direction);
    row_lower_.push_back(limits.lower - row.constant);
    row_upper_.push_back(limits.upper - row.constant);
  }
  /// The first is at most the second.
  void order(const Affine& lesser, const Affine& greater) {
    add_row(lesser.plus(-1, greater), {-infinity, 0});
  }

  /// The values that the bounds leave to a function whose columns have one term each.
  [[nodiscard]] Range range_of(const Affine& function) const {
    Range range{function.constant, function.constant};
    for (const auto& [column, factor] : function.terms)
      range.add(factor, {lower_[column], upper_[column]});
    return range;
  }

  [[nodiscard]] LinearModel finish() {
    LinearProgram& linear = model.linear;
    linear.cost = to_vector(costs_);
    linear.bounds = {to_vector(lower_), to_vector(upper_)};
    linear.rows = row_matrix(length(row_lower_), length(costs_), entries_);
    // Terms that have cancelled.
    linear.rows.prune(1.0, number_rounding);
    linear.limits = {to_vector(row_lower_), to_vector(row_upper_)};
    linear.breach_prices = Vector::Constant(linear.rows.rows(), infinity);
    return std::move(model);
  }

  LinearModel model;

 private:
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> costs_;
  Triplets entries_;
  std::vector<double> row_lower_;
  std::vector<double> row_upper_;
};

/// Adds the variables within these bounds and at these costs, and the rows of the limits, the
/// relays and the disjunctions.
void write_choices(ModelWriter& writer, const RowMatrix& directions, const Vector& centre,
                   const Bounds& bounds, const Vector& slopes);

/// Adds the squares of the objective about the centre, as `linear_model_of` describes them. The
/// variables must have the objective's slopes there as their costs.
void write_squares(ModelWriter& writer, const Vector& centre, double size, Budget& budget);

}  // namespace orcon::mip
