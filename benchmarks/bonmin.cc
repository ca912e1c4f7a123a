#include "bonmin.h"

#include <BonBonminSetup.hpp>
#include <BonCbc.hpp>
#include <BonTMINLP.hpp>
#include <algorithm>

#include "core/algebra.h"

namespace orcon::job {
namespace {

using Ipopt::Index;
using Ipopt::Number;

class BonminProblem final : public Bonmin::TMINLP {
 public:
  BonminProblem(const Problem& problem, int binaries)
      : problem_(problem), structure_(problem.structure()), binaries_(binaries) {}

  bool get_nlp_info(Index& n, Index& m, Index& jacobian_size, Index& hessian_size,
                    Ipopt::TNLP::IndexStyleEnum& style) override {
    n = structure_.variable_count();
    m = structure_.row_count();
    jacobian_size = length(structure_.jacobian);
    hessian_size = length(structure_.hessian);
    style = Ipopt::TNLP::C_STYLE;
    return true;
  }

  bool get_variables_types(Index n, VariableType* types) override {
    for (int j = 0; j < n; ++j) types[j] = j < n - binaries_ ? CONTINUOUS : BINARY;
    return true;
  }

  bool get_variables_linearity(Index n, Ipopt::TNLP::LinearityType* types) override {
    std::fill_n(types, n, Ipopt::TNLP::LINEAR);
    for (const auto& [row, column] : structure_.hessian)
      types[row] = types[column] = Ipopt::TNLP::NON_LINEAR;
    return true;
  }

  bool get_constraints_linearity(Index m, Ipopt::TNLP::LinearityType* types) override {
    std::fill_n(types, m, Ipopt::TNLP::LINEAR);
    return true;
  }

  bool get_bounds_info(Index /*n*/, Number* lower, Number* upper, Index /*m*/, Number* row_lower,
                       Number* row_upper) override {
    constexpr double none = 1e20;
    copy(structure_.variables.lower.cwiseMax(-none), lower);
    copy(structure_.variables.upper.cwiseMin(none), upper);
    copy(structure_.rows.lower.cwiseMax(-none), row_lower);
    return copy(structure_.rows.upper.cwiseMin(none), row_upper);
  }

  bool get_starting_point(Index n, bool /*wants_x*/, Number* x, bool /*wants_z*/, Number* /*lower*/,
                          Number* /*upper*/, Index /*m*/, bool /*wants_multipliers*/,
                          Number* /*multipliers*/) override {
    std::fill_n(x, n, 0);
    return true;
  }

  bool eval_f(Index /*n*/, const Number* x, bool /*is_new*/, Number& value) override {
    value = problem_.objective(point(x));
    return true;
  }

  bool eval_grad_f(Index /*n*/, const Number* x, bool /*is_new*/, Number* gradient) override {
    return copy(problem_.gradient(point(x)), gradient);
  }

  bool eval_g(Index /*n*/, const Number* x, bool /*is_new*/, Index /*m*/, Number* rows) override {
    return copy(problem_.rows(point(x)), rows);
  }

  bool eval_jac_g(Index /*n*/, const Number* x, bool /*is_new*/, Index /*m*/, Index /*size*/,
                  Index* rows, Index* columns, Number* values) override {
    if (values == nullptr) return copy(structure_.jacobian, rows, columns);
    return copy(problem_.jacobian(point(x)), values);
  }

  bool eval_h(Index /*n*/, const Number* x, bool /*is_new*/, Number weight, Index m,
              const Number* /*multipliers*/, bool /*are_new*/, Index /*size*/, Index* rows,
              Index* columns, Number* values) override {
    if (values == nullptr) return copy(structure_.hessian, rows, columns);
    return copy(problem_.hessian(point(x), weight, Vector::Zero(m)), values);
  }

  void finalize_solution(SolverReturn /*status*/, Index /*n*/, const Number* /*x*/,
                         Number /*objective*/) override {}
  [[nodiscard]] const BranchingInfo* branchingInfo() const override { return nullptr; }
  [[nodiscard]] const SosInfo* sosConstraints() const override { return nullptr; }

 private:
  [[nodiscard]] Vector point(const Number* x) const {
    return Eigen::Map<const Vector>(x, structure_.variable_count());
  }

  static bool copy(const Vector& values, Number* destination) {
    std::copy(values.begin(), values.end(), destination);
    return true;
  }

  static bool copy(const std::vector<Entry>& pattern, Index* rows, Index* columns) {
    for (const auto& [row, column] : pattern) {
      *rows++ = row;
      *columns++ = column;
    }
    return true;
  }

  const Problem& problem_;
  const Structure& structure_;
  int binaries_;
};

}  // namespace

BonminResult solve_with_bonmin(const Problem& problem, int binaries, double time_limit) {
  Bonmin::BonminSetup setup;
  setup.initializeOptionsAndJournalist();
  setup.readOptionsString(
      "sb yes\nbonmin.bb_log_level 0\nbonmin.nlp_log_level 0\nbonmin.allowable_fraction_gap 1e-6\n"
      "bonmin.cutoff_decr 1e-9\n");
  setup.options()->SetNumericValue("bonmin.time_limit", time_limit);
  setup.initialize(Ipopt::SmartPtr<Bonmin::TMINLP>(new BonminProblem(problem, binaries)));
  Bonmin::Bab search;
  search(setup);
  return {search.mipStatus() == Bonmin::Bab::FeasibleOptimal, search.bestObj(), search.bestBound()};
}

}  // namespace orcon::job
