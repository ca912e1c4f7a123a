#include "ampl/sol_file.h"

#include <array>
#include <cstdio>
#include <memory>
#include <stdexcept>

// The library's headers define many short macros, so they come last and in a unit of their own.
// clang-format off
#define NO_STDIO1
#include <asl_pfgh.h>
#include <getstub.h>
// clang-format on

namespace orcon::ampl {
namespace {

/// JuMP takes the duals of bounds from these suffixes, for any solver.
constexpr std::array bound_suffixes{"ipopt_zL_out", "ipopt_zU_out"};

/// The library changes no argument, but does not say so.
double* writable(const Vector& values) {
  return values.size() == 0 ? nullptr : const_cast<double*>(values.data());
}

}  // namespace

void write_solution(const Solution& solution, bool maximizes,
                    const std::filesystem::path& nl_file) {
  const auto release = [](ASL* library) { ASL_free(&library); };
  const std::unique_ptr<ASL, decltype(release)> library(ASL_alloc(ASL_read_fg), release);
  ASL* asl = library.get();
  // Otherwise it would load amplfunc.dll from the working folder, or what $AMPLFUNC names.
  need_funcadd = 0;
  return_nofile = 1;
  std::array<SufDecl, 2> suffixes{};
  for (std::size_t k = 0; k < suffixes.size(); ++k)
    suffixes.at(k) = {const_cast<char*>(bound_suffixes.at(k)), nullptr,
                      ASL_Sufkind_var | ASL_Sufkind_real | ASL_Sufkind_outonly, 0};
  suf_declare(suffixes.data(), suffixes.size());
  const std::string stub = std::filesystem::path(nl_file).replace_extension().string();
  FILE* const header = jac0dim(stub.c_str(), static_cast<ftnlen>(stub.size()));
  if (header == nullptr) throw std::runtime_error("cannot read " + nl_file.string() + " again");
  (void)std::fclose(header);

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
  const std::string unfinished = stub + ".sol.unfinished";
  if (write_solf_ASL(asl, solution.message.c_str(), writable(solution.x), writable(solution.duals),
                     &options, unfinished.c_str()) != 0)
    throw std::runtime_error("cannot write " + stub + ".sol");
  std::filesystem::rename(unfinished, stub + ".sol");
}

}  // namespace orcon::ampl
