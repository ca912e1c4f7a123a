#pragma once

#include <orcon/problem.h>
#include <orcon/result.h>

#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace orcon {

enum class Method { smoothed_fb, offset_ks, direct_ks, scholtes_sc, scholtes_cc };

/// How the relaxation parameter t falls.
enum class Schedule {
  automatic,  ///< slowly, on a scaled problem, from the solution without or-constraints
  paper       ///< 1e-2, 1e-4, 1e-6 and 1e-8, from the start
};

struct Options {
  Method method = Method::smoothed_fb;
  Schedule schedule = Schedule::automatic;
  /// The largest violation that counts as feasible.
  double tolerance = 1e-4;
  /// Whether to fix each pair's branch, solve to rounding, and look for better branches.
  bool polish = true;
  /// Needs a convex problem with Structure::quadratic.
  bool prove_global = false;
  double relative_gap = 1e-6;
  /// Seconds for the optimisation and the proof together.
  double time_limit = infinity;
  /// Names and values, which override orcon's own settings.
  std::vector<std::pair<std::string, std::string>> ipopt_options;
  /// Multiplies the work that the polish may do.
  double effort = 1;
};

/// Callbacks that follow a solve. Any may be empty.
struct Monitor {
  std::function<void(const std::string&)> stage;
  std::function<void(const RelaxationStep&)> relaxation;
  std::function<void(const ProofStep&)> proof;
  /// Polled often. Once it is true, the solve returns the best result so far.
  std::function<bool()> stop;
  std::function<void(const SearchStep&)> search = {};
};

/// Solves from `start`; an empty vector stands for zeros. Throws std::invalid_argument for an
/// inconsistent structure, a bad option, or a proof of a problem that is not convex quadratic.
/// Not thread-safe, because Ipopt's linear solver is not.
[[nodiscard]] Result solve(const Problem& problem, const Vector& start = {},
                           const Options& options = {}, const Monitor& monitor = {});

/// The strongest stationarity of a point that is feasible to rounding.
[[nodiscard]] StationarityReport check_stationarity(const Problem& problem, const Vector& x);

[[nodiscard]] std::string to_string(Method method);

}  // namespace orcon
