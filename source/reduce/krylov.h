#pragma once

#include <memory>
#include <vector>

#include "model/simulation/full_model.h"
#include "reduce/modal_model.h"

namespace orcon::reduce {

/// Projects the model on a block rational Krylov space of the loads, which grows on demand.
/// It refers to the model.
class Reduction {
 public:
  /// The basis may take up to `memory` bytes on each rank.
  Reduction(FullModel& model, double memory);
  Reduction(const Reduction&) = delete;
  Reduction& operator=(const Reduction&) = delete;
  ~Reduction();

  /// After the model has restarted. The basis is kept, unless it was stopped while it grew.
  void restart();

  /// A model that meets the user's tolerance for slow and fast test controls.
  [[nodiscard]] Projection for_all_controls();
  /// A model that is enough to find branches.
  [[nodiscard]] Projection rough();
  /// After `rough`, the smallest model of at least `least_size` whose objective at these controls
  /// has the relative accuracy `tolerance`. Where time is resolved, it goes on as `resolved_for`.
  [[nodiscard]] Projection fitted_to(const Matrix& controls, double tolerance, int least_size);
  /// The model of this size, with the target's substeps halved until the objective at these
  /// controls converges.
  [[nodiscard]] Projection resolved_for(const Matrix& controls, int size);

  /// In place of `rough` and of `fitted_to`, for a horizon like one that has needed this size.
  /// Where time is resolved, it has the fewest substeps that will do for these controls.
  [[nodiscard]] Projection as_before(const Matrix& controls, int size);
  /// The size of a model with so many modes, some of which only follow a control.
  [[nodiscard]] int size_with(int modes) const;

  /// The first vectors of the basis, at this rank's vertices.
  [[nodiscard]] Eigen::Ref<const Matrix> vectors(int size) const;

  /// Lets the full model start its linear solves from what the basis predicts.
  void guide_solves();
  /// For Crank-Nicolson: by what share that model's objective changes when time is resolved.
  [[nodiscard]] double time_error(const Matrix& controls, int size);

 private:
  class Basis;
  /// How much an objective may still change once it has this value.
  using Allowance = std::function<double(double)>;

  struct Resolution {
    /// The number of its target.
    int level = 0;
    double objective = 0;
    double change = 0;
  };

  [[nodiscard]] int size_for(const Matrix& controls, Scheme scheme, int least_size,
                             const Allowance& allowed);
  /// The smallest size at which the sensors that constraints name have this relative accuracy under
  /// each schedule. Schedules may have any number of steps.
  [[nodiscard]] int size_for_limits(const std::vector<Matrix>& schedules, double tolerance,
                                    int least_size);
  /// The first size from `least_size` on for which `is_enough(size, a larger size)`.
  [[nodiscard]] int first_size(int least_size, const std::function<bool(int, int)>& is_enough);
  [[nodiscard]] Resolution resolve_target(const Matrix& controls, int size,
                                          const Allowance& allowed);
  [[nodiscard]] double error_scale(const Matrix& controls, int size);
  /// The smallest size whose responses on a grid with these steps stop changing.
  [[nodiscard]] int converged_size(double tolerance, int steps);
  void find_rough_size(double tolerance);
  /// It is made when it is first needed.
  [[nodiscard]] Target& target(int level);
  [[nodiscard]] Target& target() { return target(level_); }
  /// With time resolved, for that target. It lasts until one of another size is asked for.
  [[nodiscard]] const ModalModel& resolved_model(int level, int size);
  [[nodiscard]] Projection of_size(int size, bool is_accurate);

  FullModel& model_;
  double memory_;
  std::unique_ptr<Basis> basis_;
  /// With ever finer substeps. The one in use has the number `level_`.
  std::vector<std::unique_ptr<Target>> targets_;
  int level_ = 0;
  /// By their levels, all of one size.
  std::map<int, ModalModel> resolved_models_;
  int resolved_size_ = 0;
  int rough_size_ = 0;
};

}  // namespace orcon::reduce
