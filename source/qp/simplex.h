#pragma once

#include <memory>

#include "core/budget.h"
#include "qp/linear_program.h"
#include "qp/qp_result.h"

class ClpSimplex;

namespace orcon::qp {

/// Solves a linear program again and again while its bounds change, by Clp's dual simplex method.
/// That sees a row only once a point has broken it. It refers to the program and the budget.
class Simplex {
 public:
  /// Its multipliers are the reduced costs of the columns.
  struct Result : QpResult {
    /// From the multipliers of the rows alone, so it does not rest on Clp's tolerances. Infinity
    /// if the program is proven infeasible.
    double bound = -infinity;
  };

  /// A long solve fails once `stop` is true.
  Simplex(const LinearProgram& program, Budget& budget, std::function<bool()> stop);
  Simplex(const Simplex&) = delete;
  Simplex& operator=(const Simplex&) = delete;
  ~Simplex();

  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  void set_bounds(int column, double lower, double upper);
  /// It may give up once the value has reached the cutoff.
  [[nodiscard]] Result solve(double cutoff = infinity);

 private:
  /// Hands over the rows that v breaks, or without a v all; false if there are none.
  bool add_rows(const Vector& v);
  void iterate(double cutoff);
  /// The dual function for `weight` times the cost, less what rounding may hide.
  [[nodiscard]] double dual_value(const double* prices, double sign, double weight,
                                  Vector& reduced_costs) const;

  const LinearProgram& program_;
  Budget& budget_;
  std::function<bool()> stop_;
  Bounds bounds_;
  std::unique_ptr<ClpSimplex> clp_;
  /// The rows that Clp has, in its order, and whether it has each.
  std::vector<int> seen_;
  std::vector<bool> is_seen_;
  bool has_new_rows_ = true;
};

}  // namespace orcon::qp
