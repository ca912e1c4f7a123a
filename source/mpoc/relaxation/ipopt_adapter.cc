#include "mpoc/relaxation/ipopt_adapter.h"

#include <IpIpoptApplication.hpp>
#include <IpTNLP.hpp>
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/algebra.h"
#include "text/words.h"

namespace orcon::mpoc {
namespace {

using Ipopt::Index;
using Ipopt::Number;

/// A problem in Ipopt's terms. Rows without limits are left out.
class IpoptProblem final : public Ipopt::TNLP {
 public:
  IpoptProblem(const Problem& problem, const Bounds& bounds, const std::function<bool()>& stop)
      : problem_(problem),
        structure_(problem.structure()),
        bounds_(bounds),
        limits_(structure_.rows),
        stop_(stop) {
    place_of_row_.assign(structure_.row_count(), -1);
    for (int row = 0; row < structure_.row_count(); ++row) {
      if (std::isinf(limits_.lower[row]) && std::isinf(limits_.upper[row])) continue;
      place_of_row_[row] = length(rows_);
      rows_.push_back(row);
    }
    for (int k = 0; k < length(structure_.jacobian); ++k) {
      if (place_of_row_[structure_.jacobian[k].row] >= 0) entries_.push_back(k);
    }
  }

  bool get_nlp_info(Index& n, Index& m, Index& jacobian_size, Index& hessian_size,
                    IndexStyleEnum& style) override {
    n = structure_.variable_count();
    m = length(rows_);
    jacobian_size = length(entries_);
    hessian_size = length(structure_.hessian);
    style = C_STYLE;
    return true;
  }

  bool get_bounds_info(Index /*n*/, Number* x_lower, Number* x_upper, Index /*m*/,
                       Number* row_lower, Number* row_upper) override {
    copy(bounds_.lower, x_lower);
    copy(bounds_.upper, x_upper);
    // Ipopt gives up on more equations than unknowns, even if some repeat others, and drops the
    // objective for equally many. It takes narrow ranges instead.
    const auto equations = (limits_.lower.array() == limits_.upper.array()).count();
    const auto unknowns = (bounds_.lower.array() < bounds_.upper.array()).count();
    const Eigen::ArrayXd is_equation =
        (limits_.lower(rows_).array() == limits_.upper(rows_).array()).cast<double>();
    const Vector margin = (equations >= unknowns ? 1e-9 : 0) * is_equation;
    copy(limits_.lower(rows_) - margin, row_lower);
    copy(limits_.upper(rows_) + margin, row_upper);
    return true;
  }

  bool get_starting_point(Index /*n*/, bool /*wants_x*/, Number* x, bool wants_bound_multipliers,
                          Number* lower, Number* upper, Index /*m*/, bool wants_row_multipliers,
                          Number* multipliers) override {
    const Iterate& start = result.iterate;
    const bool is_warm = start.lower_multipliers.size() > 0;
    if ((wants_bound_multipliers || wants_row_multipliers) && !is_warm) return false;
    if (x != nullptr) copy(start.x, x);
    if (wants_bound_multipliers) copy(start.lower_multipliers, lower);
    if (wants_bound_multipliers) copy(start.upper_multipliers, upper);
    if (wants_row_multipliers) copy(start.row_multipliers(rows_), multipliers);
    return true;
  }

  bool eval_f(Index n, const Number* x, bool /*is_new*/, Number& value) override {
    value = problem_.objective(view(x, n));
    return std::isfinite(value);
  }

  bool eval_grad_f(Index n, const Number* x, bool /*is_new*/, Number* gradient) override {
    return copy(problem_.gradient(view(x, n)), gradient);
  }

  bool eval_g(Index n, const Number* x, bool /*is_new*/, Index /*m*/, Number* rows) override {
    return copy(problem_.rows(view(x, n))(rows_), rows);
  }

  bool eval_jac_g(Index n, const Number* x, bool /*is_new*/, Index /*m*/, Index size, Index* rows,
                  Index* columns, Number* values) override {
    if (values != nullptr) return copy(problem_.jacobian(view(x, n))(entries_), values);
    for (int k = 0; k < size; ++k) {
      rows[k] = place_of_row_[structure_.jacobian[entries_[k]].row];
      columns[k] = structure_.jacobian[entries_[k]].column;
    }
    return true;
  }

  bool eval_h(Index n, const Number* x, bool /*is_new*/, Number objective_weight, Index /*m*/,
              const Number* multipliers, bool /*are_new*/, Index size, Index* rows, Index* columns,
              Number* values) override {
    if (values != nullptr) {
      return copy(problem_.hessian(view(x, n), objective_weight, spread(multipliers)), values);
    }
    for (int k = 0; k < size; ++k) {
      rows[k] = structure_.hessian[k].row;
      columns[k] = structure_.hessian[k].column;
    }
    return true;
  }

  bool intermediate_callback(Ipopt::AlgorithmMode /*mode*/, Index iteration, Number /*objective*/,
                             Number /*primal_error*/, Number /*dual_error*/, Number /*barrier*/,
                             Number /*step*/, Number /*regularization*/, Number /*dual_length*/,
                             Number /*primal_length*/, Index /*trials*/,
                             const Ipopt::IpoptData* /*data*/,
                             Ipopt::IpoptCalculatedQuantities* /*quantities*/) override {
    result.iterations = iteration;
    return !(stop_ && stop_());
  }

  void finalize_solution(Ipopt::SolverReturn /*status*/, Index n, const Number* x,
                         const Number* lower, const Number* upper, Index /*m*/,
                         const Number* /*rows*/, const Number* multipliers, Number /*objective*/,
                         const Ipopt::IpoptData* /*data*/,
                         Ipopt::IpoptCalculatedQuantities* /*quantities*/) override {
    if (x == nullptr || lower == nullptr || !view(x, n).allFinite()) return;
    result.iterate.x = view(x, n);
    result.iterate.lower_multipliers = view(lower, n);
    result.iterate.upper_multipliers = view(upper, n);
    result.iterate.row_multipliers = spread(multipliers);
  }

  NlpResult result;

 private:
  static Vector view(const Number* values, Index size) {
    return Eigen::Map<const Vector>(values, size);
  }

  /// Tells whether all values are finite.
  static bool copy(const Vector& values, Number* destination) {
    std::copy(values.begin(), values.end(), destination);
    return values.allFinite();
  }

  [[nodiscard]] Vector spread(const Number* multipliers) const {
    Vector all = Vector::Zero(structure_.row_count());
    if (multipliers != nullptr) all(rows_) = view(multipliers, length(rows_));
    return all;
  }

  const Problem& problem_;
  const Structure& structure_;
  const Bounds& bounds_;
  const Bounds& limits_;
  const std::function<bool()>& stop_;
  std::vector<int> rows_;
  std::vector<int> place_of_row_;
  std::vector<int> entries_;
};

NlpResult::Outcome outcome_of(Ipopt::ApplicationReturnStatus status) {
  using Outcome = NlpResult::Outcome;
  switch (status) {
    case Ipopt::Solve_Succeeded:
    case Ipopt::Solved_To_Acceptable_Level:
    case Ipopt::Feasible_Point_Found:
      return Outcome::converged;
    case Ipopt::Infeasible_Problem_Detected:
      return Outcome::infeasible;
    case Ipopt::Diverging_Iterates:
      return Outcome::diverged;
    case Ipopt::Invalid_Number_Detected:
      return Outcome::not_finite;
    case Ipopt::User_Requested_Stop:
      return Outcome::stopped;
    case Ipopt::Invalid_Option:
      throw std::invalid_argument("Ipopt cannot work with the given options");
    case Ipopt::Insufficient_Memory:
      throw std::bad_alloc();
    default:
      return Outcome::stalled;
  }
}

/// Ipopt takes neither limits that cross nor a problem whose variables are all fixed.
std::optional<NlpResult> solve_without_freedom(const Problem& problem, const Bounds& bounds,
                                               const Iterate& start) {
  NlpResult result{NlpResult::Outcome::infeasible, Iterate(start.x), 0};
  if (cross(bounds) || cross(problem.structure().rows)) return result;
  if (bounds.lower != bounds.upper) return std::nullopt;
  Iterate& iterate = result.iterate;
  iterate.x = bounds.lower;
  const Vector rows = problem.rows(iterate.x);
  iterate.row_multipliers.setZero(rows.size());
  iterate.lower_multipliers = iterate.upper_multipliers.setZero(iterate.x.size());
  constexpr double rounding = 1e-9;
  if (max_norm(rows - clamped(rows, problem.structure().rows)) <= rounding)
    result.outcome = NlpResult::Outcome::converged;
  return result;
}

bool breaks_the_adapter(const std::string& name, const std::string& value) {
  return folded(value) == "yes" &&
         (name == "replace_bounds" || name == "warm_start_same_structure" ||
          name == "skip_finalize_solution_call");
}

/// Sets an option of any type, or says what is wrong with it.
std::optional<std::string> set_option(Ipopt::IpoptApplication& ipopt, const std::string& name,
                                      const std::string& value) {
  const auto option = ipopt.RegOptions()->GetOption(name);
  if (Ipopt::IsNull(option)) return "Ipopt has no option " + in_quotes(name);
  if (breaks_the_adapter(name, value))
    return "orcon cannot work with Ipopt's option " + in_quotes(name + " = " + value);
  const std::optional<double> number = parse_number(value);
  bool accepted = false;
  if (option->Type() == Ipopt::OT_String) {
    accepted = ipopt.Options()->SetStringValue(name, value);
  } else if (option->Type() == Ipopt::OT_Number) {
    accepted = number && ipopt.Options()->SetNumericValue(name, *number);
  } else if (number && *number == std::trunc(*number) && std::abs(*number) < 2e9) {
    accepted = ipopt.Options()->SetIntegerValue(name, static_cast<int>(*number));
  }
  if (accepted) return std::nullopt;
  return "Ipopt's option " + in_quotes(name) + " cannot be " + in_quotes(value);
}

void configure(Ipopt::OptionsList& options, const NlpSettings& settings) {
  options.SetIntegerValue("print_level", 0);
  options.SetStringValue("sb", "yes");
  options.SetNumericValue("tol", settings.tolerance);
  options.SetIntegerValue("max_iter", settings.iteration_limit);
  // The default, 1e-8, would double the last t of the paper's schedule.
  options.SetNumericValue("bound_relax_factor", 1e-12);
  options.SetNumericValue("diverging_iterates_tol", 1e15);
  options.SetIntegerValue("mumps_pivot_order", 0);
  options.SetIntegerValue("mumps_mem_percent", 100);
  // With it, MUMPS writes past the end of an array for some singular matrices.
  options.SetIntegerValue("mumps_permuting_scaling", 0);
  if (settings.scaled) {
    options.SetIntegerValue("mumps_scaling", 0);
    options.SetIntegerValue("min_refinement_steps", 0);
    options.SetNumericValue("constr_viol_tol", std::max(1e-4, settings.tolerance));
    options.SetNumericValue("compl_inf_tol", std::max(1e-4, settings.tolerance));
  }
  if (settings.warm_barrier > 0) {
    options.SetStringValue("warm_start_init_point", "yes");
    options.SetNumericValue("mu_init", settings.warm_barrier);
    for (const char* name :
         {"warm_start_bound_push", "warm_start_slack_bound_push", "warm_start_mult_bound_push"}) {
      options.SetNumericValue(name, std::min(1e-3, 10 * settings.warm_barrier));
    }
  }
}

}  // namespace

struct NlpSolver::Application {
  Ipopt::SmartPtr<Ipopt::IpoptApplication> ipopt;
  Ipopt::SmartPtr<Ipopt::TNLP> last_problem;
};

NlpSolver::NlpSolver(IpoptOptions user_options, std::function<bool()> stop)
    : user_options_(std::move(user_options)), stop_(std::move(stop)) {}

NlpSolver::~NlpSolver() = default;

NlpResult NlpSolver::solve(const Problem& problem, const Bounds& bounds, const Iterate& start,
                           const NlpSettings& settings) {
  if (auto plain = solve_without_freedom(problem, bounds, start)) return *plain;
  // Many solves never need Ipopt, whose set-up is as long as a small search.
  if (!application_) {
    application_ = std::make_unique<Application>();
    application_->ipopt = new Ipopt::IpoptApplication();
    application_->ipopt->RethrowNonIpoptException(true);
  }
  Ipopt::IpoptApplication& ipopt = *application_->ipopt;
  ipopt.Options()->clear();
  NlpSettings in_force = settings;
  if (start.lower_multipliers.size() == 0) in_force.warm_barrier = 0;
  configure(*ipopt.Options(), in_force);
  for (const auto& [name, value] : user_options_) {
    if (const auto fault = set_option(ipopt, name, value)) throw std::invalid_argument(*fault);
  }
  // Whatever the user asks for, a first solve has no multipliers to start from.
  if (start.lower_multipliers.size() == 0)
    ipopt.Options()->SetStringValue("warm_start_init_point", "no");
  Ipopt::SmartPtr<Ipopt::TNLP>& base = application_->last_problem;
  if (settings.same_problem) {
    ipopt.Options()->SetStringValue("warm_start_same_structure", "yes");
  } else {
    // An empty name keeps Ipopt from reading a stray ipopt.opt.
    ipopt.Initialize(std::string());
    base = new IpoptProblem(problem, bounds, stop_);
  }
  auto* adapted = static_cast<IpoptProblem*>(Ipopt::GetRawPtr(base));
  adapted->result = {NlpResult::Outcome::stalled, start, 0};

  const NlpResult::Outcome outcome =
      outcome_of(settings.same_problem ? ipopt.ReOptimizeTNLP(base) : ipopt.OptimizeTNLP(base));
  NlpResult result = std::move(adapted->result);
  result.outcome = outcome;
  return result;
}

std::optional<std::string> find_fault(const IpoptOptions& options) {
  if (options.empty()) return std::nullopt;
  const Ipopt::SmartPtr<Ipopt::IpoptApplication> silent = new Ipopt::IpoptApplication(false);
  for (const auto& [name, value] : options) {
    if (auto fault = set_option(*silent, name, value)) return fault;
  }
  return std::nullopt;
}

}  // namespace orcon::mpoc
