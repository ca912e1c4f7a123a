#pragma once

#include <orcon/solve.h>

#include <array>
#include <vector>

#include "mpoc/extended_problem.h"
#include "mpoc/relaxation/ncp.h"

namespace orcon::mpoc {

/// A problem with each or-constraint replaced by the smooth rows of a method. Auxiliary variables
/// follow the original ones. It refers to the original.
class Reformulation final : public ExtendedProblem {
 public:
  Reformulation(const Problem& original, Method method, double t);

  /// For every method but direct KS, a point with G H <= t at its violated pairs is feasible.
  void set_parameter(double t);

  /// Appends the auxiliary values that suit x best.
  [[nodiscard]] Vector extend(const Vector& x) const;

  [[nodiscard]] Vector rows(const Vector& x) const override;
  [[nodiscard]] Vector jacobian(const Vector& x) const override;
  [[nodiscard]] Vector hessian(const Vector& x, double objective_weight,
                               const Vector& row_weights) const override;

 private:
  /// An original row plus `factor` times an auxiliary variable; -1 stands for none.
  struct Argument {
    int row = -1;
    int variable = -1;
    double factor = 0;
  };

  /// A nonzero of an argument's gradient: an entry of the original Jacobian, or else the factor.
  struct Slope {
    int argument = 0;
    int column = 0;
    int entry = -1;
  };

  /// A new row: the method's function of two arguments, or else the first argument itself.
  struct NewRow {
    std::array<Argument, 2> arguments;
    bool linear = false;
    std::vector<Slope> slopes;
  };

  [[nodiscard]] std::vector<NewRow> rows_for(const OrPair& pair, int first_auxiliary) const;
  void build_structure();
  [[nodiscard]] Jet evaluate(const NewRow& row, const Vector& x, const Vector& original_rows) const;
  [[nodiscard]] static double slope_value(const NewRow& row, const Slope& slope,
                                          const Vector& original_jacobian);

  Method method_;
  double t_ = 0;
  std::vector<NewRow> new_rows_;
};

}  // namespace orcon::mpoc
