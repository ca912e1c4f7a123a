#pragma once

#include <filesystem>
#include <string>

#include "core/algebra.h"
#include "namespaces.h"

namespace orcon::ampl {

/// What goes into a .sol file. Each vector may be empty.
struct Solution {
  std::string message;
  /// AMPL's solve_result_num.
  int code = 0;
  Vector x;
  /// What the objective gains from a unit more of each constraint's and each variable's limit.
  Vector duals;
  Vector reduced_costs;
};

/// Writes it beside the .nl file, in binary if that is so. The AMPL solver library does that, and
/// trusts the file's header, so the file must have passed `read_nl`.
void write_solution(const Solution& solution, bool maximizes, const std::filesystem::path& nl_file);

}  // namespace orcon::ampl
