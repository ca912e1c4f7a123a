#pragma once

#include <memory>

#include "mpoc/formulation.h"
#include "mpoc/judge.h"

namespace orcon::ocp {

struct Course;

/// A plan, with what the true model has shown about it.
struct Candidate {
  Plan plan;
  /// The most by which it breaks a hard limit there, as a share of that limit's range. Infinity
  /// until it has been checked.
  double violation = infinity;
  /// Objectives that differ by less are the same to the models' accuracy.
  double accuracy = 0;
  /// Of a heat problem.
  std::shared_ptr<const Course> course = nullptr;
  /// The most that removing the violation would add to the objective, if that is known.
  double repair_cost = infinity;
};

/// The problem that the solvers get in the place of the true one. All ranks call each function
/// together. The defaults are those of a problem that is its own exact surrogate.
class Surrogate {
 public:
  enum class Use {
    /// For a search from scratch, with any coarser grids.
    search,
    /// For changes to a plan.
    adjustment,
    /// With hard limits turned into stiff penalties. It has no grids if there are none.
    least_violation
  };

  virtual ~Surrogate() = default;

  /// Whether it holds only near one schedule. Its plans then count only once they are simulated,
  /// and it ends the rounds itself.
  [[nodiscard]] virtual bool is_local() const { return false; }
  /// Whether its own bounds hold for the true problem.
  [[nodiscard]] virtual bool gives_bounds() const { return true; }
  /// Comes before the first problem. It may throw Interrupted.
  virtual void begin() {}
  /// Moves a local one to a start from which it may find another minimum than the best so far;
  /// false if none is left. It may throw Interrupted.
  [[nodiscard]] virtual bool begin_elsewhere(const Candidate& /*best*/) { return false; }
  /// The schedule that a local one is about, which need not have been a plan. May be null.
  [[nodiscard]] virtual const Candidate* centre() const { return nullptr; }

  [[nodiscard]] virtual Instance problem(Use use) const = 0;
  /// Whether it leaves out rows until a point breaks them.
  [[nodiscard]] virtual bool has_cuts() const { return false; }
  /// Adds those that this point breaks; false if there are none.
  [[nodiscard]] virtual bool add_cuts(const Vector& /*x*/) { return false; }
  /// Keeps the point as the one that comes nearest to the limits, and says what it breaks most.
  /// That may be empty.
  [[nodiscard]] virtual std::string keep_nearest(const Vector& /*x*/) { return ""; }

  /// Whether it would check a verdict of infeasibility at such a point.
  [[nodiscard]] virtual bool needs_nearest() const { return false; }

  /// The plan as the surrogate itself sees it.
  [[nodiscard]] virtual Candidate predict(const Plan& plan) const { return {plan, 0}; }
  /// That prediction, held against the true model and judged anew. It may throw Interrupted.
  [[nodiscard]] virtual Candidate simulate(Candidate predicted) { return predicted; }
  /// The one place where the surrogate learns from the true model; false if nothing has changed. It
  /// may throw Interrupted.
  [[nodiscard]] virtual bool update(const Candidate& /*simulated*/, int /*round*/) { return false; }
  /// Where a search from scratch is to start, if adjusting the last plan will not do after that.
  [[nodiscard]] virtual std::optional<Vector> fresh_start() const { return std::nullopt; }
};

/// For an algebraic problem, a gap domain or an .nl file.
class ExactSurrogate final : public Surrogate {
 public:
  explicit ExactSurrogate(Instance instance) : instance_(std::move(instance)) {}

  [[nodiscard]] Instance problem(Use use) const override {
    return use == Use::least_violation ? Instance() : instance_;
  }

 private:
  Instance instance_;
};

}  // namespace orcon::ocp
