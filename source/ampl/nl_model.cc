#include "ampl/nl_model.h"

#include <array>
#include <cfenv>
#include <cmath>
#include <csetjmp>
#include <limits>
#include <stdexcept>

#include "core/algebra.h"
#include "text/input_error.h"

// The library's headers define many short macros, so they come last and in a unit of their own.
// clang-format off
#define NO_STDIO1
#include <asl_pfgh.h>
#include <getstub.h>
// clang-format on

namespace orcon::ampl {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
/// JuMP takes the duals of bounds from these suffixes, for any solver.
constexpr std::array bound_suffixes{"ipopt_zL_out", "ipopt_zU_out"};

/// Whether the calls came to their end. On an error the library jumps out of them, and would
/// otherwise end the program, so they must not hold anything that has a destructor.
template <typename Calls>
bool survives(ASL* asl, const Calls& calls) {
  static FILE* const nowhere = std::fopen("/dev/null", "w");
  if (nowhere != nullptr) Stderr = nowhere;
  Jmp_buf landing;
  // The library's own nested calls may reset the first.
  err_jmp = err_jmp1 = &landing;
  if (setjmp(landing.jb) != 0) {
    err_jmp = err_jmp1 = nullptr;
    return false;
  }
  calls();
  err_jmp = err_jmp1 = nullptr;
  return true;
}

/// The library changes no argument, but does not say so.
double* writable(const Vector& values) {
  return values.size() == 0 ? nullptr : const_cast<double*>(values.data());
}

/// At a bound, a power such as x^1.5 has no second derivative, and the library then gives no first
/// one either. Those from just inside will do.
template <typename Find>
Vector at_or_beside(const Vector& x, const Bounds& bounds, int count, const Find& find) {
  constexpr double nearness = 1e-12;
  Vector values(count);
  if (count == 0 || find(x, values)) return values;
  const Vector width = (bounds.upper - bounds.lower).cwiseMin(1.0);
  const Vector margin = nearness * width.cwiseProduct(x.cwiseAbs().cwiseMax(1.0));
  if (!find(clamped(x, {bounds.lower + margin, bounds.upper - margin}), values))
    values.setConstant(undefined);
  return values;
}

Bounds limits_from(const double* pairs, int count) {
  const Eigen::Map<const Matrix> both(pairs, 2, count);
  return {both.row(0).transpose(), both.row(1).transpose()};
}

/// The library cuts the precision of long double for the whole thread, which changes BLAS's norms.
class KeptPrecision {
 public:
  KeptPrecision() { std::fegetenv(&environment_); }
  KeptPrecision(const KeptPrecision&) = delete;
  KeptPrecision& operator=(const KeptPrecision&) = delete;
  ~KeptPrecision() { std::fesetenv(&environment_); }

 private:
  std::fenv_t environment_{};
};

}  // namespace

void NlModel::Release::operator()(ASL* library) const { ASL_free(&library); }

NlModel::NlModel(const std::filesystem::path& file) : file_(file) {
  const KeptPrecision kept;
  library_.reset(ASL_alloc(ASL_read_pfgh));
  ASL* asl = library_.get();
  // Otherwise it would load amplfunc.dll from the working folder, or what $AMPLFUNC names.
  need_funcadd = 0;
  return_nofile = 1;
  want_xpi0 = 1;
  std::array<SufDecl, 2> suffixes{};
  for (int k = 0; k < length(suffixes); ++k)
    suffixes[k] = {const_cast<char*>(bound_suffixes[k]), nullptr,
                   ASL_Sufkind_var | ASL_Sufkind_real | ASL_Sufkind_outonly, 0};
  suf_declare(suffixes.data(), suffixes.size());
  const std::string stub = std::filesystem::path(file).replace_extension().string();
  bool is_read = false;
  survives(asl, [&] {
    FILE* opened = jac0dim(stub.c_str(), static_cast<ftnlen>(stub.size()));
    if (opened == nullptr || pfgh_read(opened, ASL_return_read_err | ASL_findgroups) != 0) return;
    sphsetup(-1, n_obj > 0, n_con > 0, 1);
    is_read = true;
  });
  if (!is_read) {
    throw InputError({file.string(), 0}, "the AMPL solver library cannot read this file",
                     "Write it again from AMPL, Pyomo or JuMP.");
  }

  objective_count = n_obj;
  maximizes = n_obj > 0 && objtype[0] != 0;
  if (X0 != nullptr) start = Eigen::Map<const Vector>(X0, n_var);
  structure_.variables = limits_from(LUv, n_var);
  structure_.rows = limits_from(LUrhs, n_con);
  structure_.jacobian.resize(nzc);
  for (int row = 0; row < n_con; ++row) {
    complemented.push_back(n_cc > 0 ? cvar[row] - 1 : -1);
    for (const cgrad* entry = Cgrad[row]; entry != nullptr; entry = entry->next)
      structure_.jacobian[entry->goff] = {row, entry->varno};
  }
  for (int j = 0; j < n_var; ++j) {
    for (auto k = sputinfo->hcolstarts[j]; k < sputinfo->hcolstarts[j + 1]; ++k)
      structure_.hessian.push_back({j, static_cast<int>(sputinfo->hrownos[k])});
  }
}

NlModel::Evaluated& NlModel::evaluated_at(const Vector& x) const {
  if (last_.x.size() != x.size() || last_.x != x) last_ = {x, {}, {}, {}, {}};
  return last_;
}

double NlModel::objective(const Vector& x) const {
  ASL* asl = library_.get();
  if (n_obj == 0) return 0;
  std::optional<double>& known = evaluated_at(x).objective;
  if (known) return *known;
  fint error = 0;
  const double value = objval(0, writable(x), &error);
  return known.emplace(error != 0 ? undefined : (maximizes ? -value : value));
}

Vector NlModel::rows(const Vector& x) const {
  ASL* asl = library_.get();
  std::optional<Vector>& known = evaluated_at(x).rows;
  if (known) return *known;
  Vector& values = known.emplace(n_con);
  fint error = 0;
  if (n_con > 0) conval(writable(x), values.data(), &error);
  if (error != 0) values.setConstant(undefined);
  return values;
}

// The library reports an error of a derivative only if it has evaluated the function itself there.

bool NlModel::find_gradient(const Vector& x, Vector& values) const {
  ASL* asl = library_.get();
  std::optional<Vector>& known = evaluated_at(x).gradient;
  values = known.value_or(Vector::Zero(n_var));
  if (known) return true;
  fint error = std::isnan(objective(x)) ? 1 : 0;
  if (n_obj > 0 && error == 0) objgrd(0, writable(x), values.data(), &error);
  if (maximizes) values = -values;
  if (error == 0) known = values;
  if (error != 0) last_ = {};
  return error == 0;
}

bool NlModel::find_jacobian(const Vector& x, Vector& values) const {
  ASL* asl = library_.get();
  std::optional<Vector>& known = evaluated_at(x).jacobian;
  values = known.value_or(Vector::Zero(nzc));
  if (known) return true;
  fint error = rows(x).hasNaN() ? 1 : 0;
  if (nzc > 0 && error == 0) jacval(writable(x), values.data(), &error);
  if (error == 0) known = values;
  if (error != 0) last_ = {};
  return error == 0;
}

Vector NlModel::gradient(const Vector& x) const {
  return at_or_beside(
      x, structure_.variables, structure_.variable_count(),
      [&](const Vector& point, Vector& values) { return find_gradient(point, values); });
}

Vector NlModel::jacobian(const Vector& x) const {
  return at_or_beside(
      x, structure_.variables, length(structure_.jacobian),
      [&](const Vector& point, Vector& values) { return find_jacobian(point, values); });
}

Vector NlModel::hessian(const Vector& x, double objective_weight, const Vector& row_weights) const {
  ASL* asl = library_.get();
  Vector weights = Vector::Zero(n_obj);
  if (n_obj > 0) weights[0] = maximizes ? -objective_weight : objective_weight;
  const auto find_hessian = [&](const Vector& point, Vector& values) {
    Vector slopes;
    return find_gradient(point, slopes) && find_jacobian(point, slopes) && survives(asl, [&] {
             sphes(values.data(), -1, writable(weights), writable(row_weights));
           });
  };
  return at_or_beside(x, structure_.variables, length(structure_.hessian), find_hessian);
}

void NlModel::write(const Solution& solution) const {
  ASL* asl = library_.get();
  // At a lower bound, a higher limit makes the objective worse.
  const Vector& costs = solution.reduced_costs;
  const Vector at_lower = ((maximizes ? -costs : costs).array() > 0).select(costs, 0);
  const Vector at_upper = costs - at_lower;
  if (costs.size() > 0) {
    suf_rput(bound_suffixes[0], ASL_Sufkind_var, writable(at_lower));
    suf_rput(bound_suffixes[1], ASL_Sufkind_var, writable(at_upper));
  }
  solve_result_num = solution.code;
  // As for -AMPL, which writes the file and prints nothing.
  amplflag = 1;
  Option_Info options{};
  options.wantsol = 9;
  const std::string name = std::filesystem::path(file_).replace_extension(".sol").string();
  const std::string unfinished = name + ".unfinished";
  if (write_solf_ASL(asl, solution.message.c_str(), writable(solution.x), writable(solution.duals),
                     &options, unfinished.c_str()) != 0)
    throw std::runtime_error("cannot write " + name);
  std::filesystem::rename(unfinished, name);
}

}  // namespace orcon::ampl
