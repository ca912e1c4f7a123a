#pragma once

#include <orcon/problem.h>

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace orcon {

enum class Status {
  optimal,     ///< proven to be within the gap of the global minimum
  stationary,  ///< feasible, and at least W-stationary
  feasible,
  infeasible,  ///< proven to have no feasible point
  failed       ///< no feasible point was found, or the objective has no lower bound
};

/// Kinds of stationarity, from the weakest to the strongest.
enum class Stationarity { none, W, M, S };

/// The signs (-1, 0 or 1) of a pair's two rows, which name its index set, and their multipliers.
struct PairState {
  int first_sign = 0;
  int second_sign = 0;
  double mu = 0;
  double nu = 0;
};

/// The evidence for a kind of stationarity: the gradient of f plus the gradients of the rows,
/// the variables and the pairs' rows, each times its multiplier, is zero up to the residual.
struct StationarityReport {
  Stationarity kind = Stationarity::none;
  /// The largest entry of that sum relative to the gradient of f, in scaled variables.
  double residual = infinity;
  /// Positive at an upper limit and negative at a lower one.
  Vector row_multipliers;
  Vector bound_multipliers;
  std::vector<PairState> pairs;
  bool mpoc_licq = false;
  bool mpoc_mfcq = false;
  /// Whether those two were checked, which they are not where constraints have temperatures.
  bool has_qualifications = true;
};

/// One relaxed problem, solved. The parameter t is infinite for the problem without pairs.
struct RelaxationStep {
  double t = 0;
  double objective = 0;
  double or_violation = 0;
  int iterations = 0;
};

/// The state of the search for a better branch, during one of its stages or at that stage's end.
struct SearchStep {
  std::string stage;
  bool has_ended = false;
  double best = infinity;
  double lower_bound = -infinity;
};

struct ProofStep {
  std::int64_t nodes = 0;
  double lower_bound = -infinity;
  double best = infinity;
  double seconds = 0;
};

struct Result {
  Status status = Status::failed;
  /// Why there is no feasible point or no proof; otherwise empty.
  std::string message;
  Vector x;
  double objective = infinity;
  /// The largest max(0, min(G, H)) over the pairs.
  double or_violation = infinity;
  double constraint_violation = infinity;
  StationarityReport stationarity;
  /// No feasible point has a lower objective. Only a convex quadratic problem has one.
  std::optional<double> lower_bound;
  /// Ipopt's iterations on the relaxed problems.
  int iterations = 0;
  std::vector<RelaxationStep> relaxation;
  std::vector<ProofStep> proof;
  double optimize_seconds = 0;
  double prove_seconds = 0;
  /// Whether the time limit or Monitor::stop ended the solve early.
  bool cut_short = false;
  /// Whether it has `failed` because the objective is proven to have no lower bound.
  bool unbounded = false;
  /// Of the search and the proof, in multiplications or the like. Unlike seconds, it repeats.
  double work = 0;

  [[nodiscard]] bool feasible() const {
    return status != Status::infeasible && status != Status::failed;
  }
  /// |objective - lower_bound| / |objective|, if there is a point and a bound and that is finite.
  [[nodiscard]] std::optional<double> gap() const {
    if (!feasible() || !lower_bound) return std::nullopt;
    const double own = *lower_bound == objective ? 0 : std::abs(1 - *lower_bound / objective);
    return std::isfinite(own) ? std::optional(own) : std::nullopt;
  }
};

[[nodiscard]] std::string to_string(Status status);
[[nodiscard]] std::string to_string(Stationarity stationarity);

}  // namespace orcon
