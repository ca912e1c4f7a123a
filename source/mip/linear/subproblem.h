#pragma once

#include "mip/linear/linear_model.h"
#include "mip/tree/tree.h"
#include "qp/simplex.h"

namespace orcon::mip {

/// What branching on each column has raised the bound by, for each share that it has moved.
class PseudoCosts {
 public:
  explicit PseudoCosts(int columns) : sums_(Matrix::Zero(2, columns)), counts_(sums_) {}

  /// The way is 0 for down, and 1 for up.
  void record(int column, int way, double rise, double move);
  [[nodiscard]] bool is_known(int column) const { return counts_.col(column).minCoeff() > 0; }
  /// Of a column that has not been tried, the mean of the others.
  [[nodiscard]] double rate(int column, int way) const;

  /// How often they have chosen a column, and how often one was tried only to learn its rates.
  int branchings = 0;
  int trials = 0;

 private:
  Matrix sums_;
  Matrix counts_;
  double sum_ = 0;
  double count_ = 0;
};

/// Some columns of a linear model, with the others as they are at a point. A decision is twice the
/// place of a column among them, plus 1 for its upper bound. It refers to its arguments.
class Subproblem {
 public:
  enum class Order { by_pseudo_costs, in_time };
  enum class Rounding {
    /// The nearer way, unless that raises the value and the other raises it less.
    cheaper,
    /// Up, unless that breaks rows more. The linear program would put a start off for ever, since a
    /// fraction of it always seems to do later on.
    eager
  };

  /// `part` is the model's program in these columns. A solve fails once `stop` is true.
  Subproblem(const LinearModel& model, LinearProgram part, std::vector<int> columns, Vector point,
             Budget& budget, std::function<bool()> stop);

  /// As in NodeRelaxation. At a leaf that is below the cutoff it sets `leaf` to all columns.
  [[nodiscard]] NodeRelaxation::Branching solve(TreeNode& node, double cutoff, double& least_cut,
                                                Order order, PseudoCosts& costs, Vector& leaf);
  /// Decides the binary columns before a stage in time order, and never goes back. It decides as
  /// many at once as it must to take about so much work. It returns all columns, or nothing if a
  /// solve has failed. The rows must have prices.
  [[nodiscard]] Vector dive(int end_stage, Rounding rounding, double work);

 private:
  void decide(int decision);
  /// All columns for a solution.
  [[nodiscard]] Vector whole(const Vector& x) const;
  /// The places of the columns before a stage that must be branched on: the levels, and after them
  /// the choices. It may settle choices in v.
  [[nodiscard]] std::vector<int> undecided(Vector& v, int end_stage) const;
  [[nodiscard]] bool comes_first(int place, int other, const Vector& v) const;
  /// The one whose branches are likely to raise a node's value most.
  [[nodiscard]] int most_telling(const std::vector<int>& places, const Vector& v, double value,
                                 double cutoff, PseudoCosts& costs);
  /// How far up its range a column is.
  [[nodiscard]] double height(int place, const Vector& v) const;

  const LinearModel& model_;
  LinearProgram part_;
  std::vector<int> columns_;
  Vector point_;
  Budget& budget_;
  Simplex simplex_;
  /// The binary columns, and the height of each when it was last branched on.
  std::vector<int> binaries_;
  std::vector<double> heights_;
};

}  // namespace orcon::mip
