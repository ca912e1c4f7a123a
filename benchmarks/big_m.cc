#include "big_m.h"

#include <BonBonminSetup.hpp>
#include <BonCbc.hpp>
#include <BonTMINLP.hpp>
#include <algorithm>

#include "core/algebra.h"

namespace orcon {
namespace {

using Ipopt::Index;
using Ipopt::Number;

/// For a problem whose rows all belong to one pair each.
class BigMProblem final : public Bonmin::TMINLP {
 public:
  BigMProblem(const Problem& problem, double big_m)
      : problem_(problem),
        structure_(problem.structure()),
        big_m_(big_m),
        continuous_(structure_.variable_count()) {}

  bool get_nlp_info(Index& n, Index& m, Index& jacobian_size, Index& hessian_size,
                    Ipopt::TNLP::IndexStyleEnum& style) override {
    n = continuous_ + length(structure_.pairs);
    m = structure_.row_count();
    jacobian_size = length(structure_.jacobian) + m;
    hessian_size = length(structure_.hessian);
    style = Ipopt::TNLP::C_STYLE;
    return true;
  }

  bool get_variables_types(Index n, VariableType* types) override {
    for (int j = 0; j < n; ++j) types[j] = j < continuous_ ? CONTINUOUS : BINARY;
    return true;
  }

  bool get_variables_linearity(Index n, Ipopt::TNLP::LinearityType* types) override {
    for (int j = 0; j < n; ++j)
      types[j] = j < continuous_ ? Ipopt::TNLP::NON_LINEAR : Ipopt::TNLP::LINEAR;
    return true;
  }

  bool get_constraints_linearity(Index m, Ipopt::TNLP::LinearityType* types) override {
    std::fill_n(types, m, Ipopt::TNLP::LINEAR);
    return true;
  }

  bool get_bounds_info(Index n, Number* lower, Number* upper, Index m, Number* row_lower,
                       Number* row_upper) override {
    constexpr double none = 1e20;
    for (int j = 0; j < n; ++j) {
      lower[j] = j < continuous_ ? -none : 0;
      upper[j] = j < continuous_ ? none : 1;
    }
    std::fill_n(row_lower, m, -none);
    std::fill_n(row_upper, m, 0);
    return true;
  }

  bool get_starting_point(Index n, bool /*wants_x*/, Number* x, bool /*wants_z*/, Number* /*lower*/,
                          Number* /*upper*/, Index /*m*/, bool /*wants_multipliers*/,
                          Number* /*multipliers*/) override {
    std::fill_n(x, n, 0);
    return true;
  }

  bool eval_f(Index /*n*/, const Number* x, bool /*is_new*/, Number& value) override {
    value = problem_.objective(head(x));
    return true;
  }

  bool eval_grad_f(Index n, const Number* x, bool /*is_new*/, Number* gradient) override {
    std::fill_n(gradient, n, 0);
    copy(problem_.gradient(head(x)), gradient);
    return true;
  }

  bool eval_g(Index /*n*/, const Number* x, bool /*is_new*/, Index /*m*/, Number* rows) override {
    copy(problem_.rows(head(x)), rows);
    const Number* binary = x + continuous_;
    for (const auto& [first, second] : structure_.pairs) {
      rows[first] -= big_m_ * *binary;
      rows[second] -= big_m_ * (1 - *binary++);
    }
    return true;
  }

  bool eval_jac_g(Index /*n*/, const Number* x, bool /*is_new*/, Index /*m*/, Index size,
                  Index* rows, Index* columns, Number* values) override {
    std::vector<Entry> pattern = structure_.jacobian;
    for (int pair = 0; pair < length(structure_.pairs); ++pair) {
      pattern.push_back({structure_.pairs[pair].first, continuous_ + pair});
      pattern.push_back({structure_.pairs[pair].second, continuous_ + pair});
    }
    if (values == nullptr) return copy(pattern, rows, columns);
    copy(problem_.jacobian(head(x)), values);
    for (int k = length(structure_.jacobian); k < size; k += 2) {
      values[k] = -big_m_;
      values[k + 1] = big_m_;
    }
    return true;
  }

  bool eval_h(Index /*n*/, const Number* x, bool /*is_new*/, Number weight, Index m,
              const Number* /*multipliers*/, bool /*are_new*/, Index /*size*/, Index* rows,
              Index* columns, Number* values) override {
    if (values == nullptr) return copy(structure_.hessian, rows, columns);
    copy(problem_.hessian(head(x), weight, Vector::Zero(m)), values);
    return true;
  }

  void finalize_solution(SolverReturn /*status*/, Index /*n*/, const Number* /*x*/,
                         Number /*objective*/) override {}
  [[nodiscard]] const BranchingInfo* branchingInfo() const override { return nullptr; }
  [[nodiscard]] const SosInfo* sosConstraints() const override { return nullptr; }

 private:
  [[nodiscard]] Vector head(const Number* x) const {
    return Eigen::Map<const Vector>(x, continuous_);
  }

  static void copy(const Vector& values, Number* destination) {
    std::copy(values.begin(), values.end(), destination);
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
  double big_m_;
  int continuous_;
};

}  // namespace

BigMResult solve_with_big_m(const Problem& problem, double big_m, double time_limit) {
  Bonmin::BonminSetup setup;
  setup.initializeOptionsAndJournalist();
  setup.readOptionsString(
      "sb yes\nbonmin.bb_log_level 0\nbonmin.nlp_log_level 0\nbonmin.allowable_fraction_gap 1e-6\n"
      "bonmin.cutoff_decr 1e-9\n");
  setup.options()->SetNumericValue("bonmin.time_limit", time_limit);
  setup.initialize(Ipopt::SmartPtr<Bonmin::TMINLP>(new BigMProblem(problem, big_m)));
  Bonmin::Bab search;
  search(setup);
  return {search.mipStatus() == Bonmin::Bab::FeasibleOptimal, search.bestObj(), search.bestBound()};
}

}  // namespace orcon
