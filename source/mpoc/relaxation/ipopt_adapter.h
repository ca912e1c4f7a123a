#pragma once

#include <orcon/solve.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace orcon::mpoc {

using IpoptOptions = decltype(Options::ipopt_options);

/// A primal point, with multipliers once Ipopt has produced it.
struct Iterate {
  Vector x;
  Vector row_multipliers;
  Vector lower_multipliers;
  Vector upper_multipliers;

  Iterate() = default;
  explicit Iterate(Vector point) : x(std::move(point)) {}
};

struct NlpSettings {
  double tolerance = 1e-6;
  /// If positive, the start's multipliers are used and the barrier parameter begins here.
  double warm_barrier = 0;
  /// Whether the problem is well scaled, so that MUMPS need not scale it.
  bool scaled = true;
  int iteration_limit = 3000;
  /// Whether the last solve converged on the same objects, whose symbolic factorisation then
  /// serves.
  bool same_problem = false;
};

struct NlpResult {
  enum class Outcome { converged, infeasible, diverged, not_finite, stopped, stalled };
  Outcome outcome = Outcome::stalled;
  Iterate iterate;
  int iterations = 0;
};

/// Solves smooth problems with Ipopt, with sparse exact derivatives. It ignores a problem's pairs.
class NlpSolver {
 public:
  NlpSolver(IpoptOptions user_options, std::function<bool()> stop);
  NlpSolver(const NlpSolver&) = delete;
  NlpSolver& operator=(const NlpSolver&) = delete;
  ~NlpSolver();

  /// `bounds` take the place of those of the problem's variables.
  [[nodiscard]] NlpResult solve(const Problem& problem, const Bounds& bounds, const Iterate& start,
                                const NlpSettings& settings);

 private:
  struct Application;

  IpoptOptions user_options_;
  std::function<bool()> stop_;
  std::unique_ptr<Application> application_;
};

/// What Ipopt would object to in the options, if anything.
[[nodiscard]] std::optional<std::string> find_fault(const IpoptOptions& options);

}  // namespace orcon::mpoc
