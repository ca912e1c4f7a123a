#include "reduce/krylov.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "model/fem/subspace.h"
#include "model/simulation/sensors.h"
#include "model/time/substeps.h"
#include "qp/lapack.h"
#include "reduce/model_difference.h"

namespace orcon::reduce {
namespace {

/// The error of the responses at which a model ranks branches as the full one does.
constexpr double rough_tolerance = 1e-3;
/// The steps of the grid on which that error is measured, at most.
constexpr int rough_steps = 100;
constexpr int most_blocks = 60;
/// The share of Time/Tolerance that the modes may add to the error of a sensor with a limit.
constexpr double limit_share = 0.1;

/// The relative accuracy of the basis vectors. If the objective is the norm in which the model is
/// projected, their errors enter it squared.
double basis_tolerance(const FullModel& model) {
  const Scenario& scenario = model.scenario();
  const std::vector<const Field*> capacities = scenario.body.given("Heat capacity");
  const bool is_same_norm = !scenario.has_given_target() && !scenario.limits_sensors() &&
                            !scenario.observed_region && model.space().lifted.empty() &&
                            scenario.body.network.nodes.empty() && capacities.size() == 1 &&
                            capacities[0]->is_constant();
  return is_same_norm ? 1e-2 * std::sqrt(model.solver_tolerance()) : model.solver_tolerance() / 10;
}

}  // namespace

/// The solver for each block. A slow shift serves alone while that is enough; then it takes turns
/// with the time step's own and with one in between.
class ShiftSequence {
 public:
  static constexpr int slow_blocks = 6;
  static constexpr int shifts = 3;

  explicit ShiftSequence(FullModel& model)
      : model_(model),
        slow_shift_(8 / model.scenario().time.duration),
        fast_shift_(2 / model.scenario().time.shortest_step()) {}

  [[nodiscard]] Vector solve(int block, const Vector& source) {
    const int turn = block < slow_blocks ? 2 : (block - slow_blocks) % shifts;
    if (turn == 0) return model_.solver(fast_shift_).solve(source, model_.solver_tolerance());
    std::optional<ShiftedSolver>& solver = turn == 1 ? middle_ : slow_;
    if (!solver) {
      solver.emplace(model_.space(),
                     turn == 1 ? std::sqrt(slow_shift_ * fast_shift_) : slow_shift_);
    }
    return solver->solve(source, basis_tolerance(model_));
  }

 private:
  FullModel& model_;
  double slow_shift_;
  double fast_shift_;
  std::optional<ShiftedSolver> slow_;
  std::optional<ShiftedSolver> middle_;
};

/// The Krylov space, with the model on it.
class Reduction::Basis {
 public:
  Basis(FullModel& model, double memory)
      : model_(model),
        space_(model.space()),
        most_vectors_(memory * space_.team.size() / (8.0 * space_.team.sum(length(space_.points)))),
        shifts_(model),
        sources_(space_.drive.colwise().begin(), space_.drive.colwise().end()),
        subspace_(space_) {
    projection.lifted = space_.lifted;
    projection.spectra = std::make_shared<std::map<int, std::pair<Vector, Matrix>>>();
    projection.loads.resize(0, space_.drive.cols());
    projection.sensors.resize(length(space_.sensors), 0);
    for (int k = 0; k < space_.lifts.cols(); ++k) {
      subspace_.add_lift(space_.lifts.col(k));
      project_last();
    }
  }

  /// Grows until it has the block with this number; false if it cannot, or is complete before.
  bool reaches(int block) {
    while (block >= length(sizes_) && !sources_.empty() && projection.converged) {
      projection.converged = sizes_.empty() || (length(sizes_) < most_blocks &&
                                                size() + length(sources_) <= most_vectors_);
      if (projection.converged) add_block();
    }
    return block + (sources_.empty() ? 1 : 0) < length(sizes_);
  }

  [[nodiscard]] int size() const { return static_cast<int>(projection.loads.rows()); }
  [[nodiscard]] int size_after(int block) const { return sizes_[block]; }

  [[nodiscard]] Eigen::Ref<const Matrix> vectors(int count) const {
    return subspace_.vectors().leftCols(count);
  }

  /// Makes it the projection's target.
  void project(Target& target) { projection.target = target.projected_on(subspace_.vectors()); }

  [[nodiscard]] ModalModel model_of(int own_size, Scheme scheme) const {
    return {projection, own_size, model_.scenario(), model_.scenario().time.steps, scheme};
  }

  Projection projection;
  bool is_growing = false;

 private:
  void add_block() {
    is_growing = true;

    for (const Vector& source : std::exchange(sources_, {})) {
      // What is new must be more than the error of the solve.
      if (subspace_.extend(shifts_.solve(length(sizes_), source), 100 * basis_tolerance(model_))) {
        sources_.push_back(space_.mass * subspace_.vectors().rightCols(1));
        project_last();
      }
      model_.progress()("Reducing, basis vector", size(), 0);
    }
    sizes_.push_back(size());
    is_growing = false;
  }

  void project_last() {
    const int count = subspace_.size();
    const Vector vector = subspace_.vectors().rightCols(1);
    projection.sensors.conservativeResize(Eigen::NoChange, count);
    projection.sensors.rightCols(1) = tracking_slopes(space_, model_.scenario(), vector);
    projection.stiffness = subspace_.stiffness();
    subspace_.border(projection.observed_mass, space_.observed_mass);
    projection.loads.conservativeResize(count, Eigen::NoChange);
    projection.loads.bottomRows(1) =
        space_.team.sum(lapack::product(vector, space_.drive, lapack::Transposed::left));
  }

  FullModel& model_;
  const FiniteElementModel& space_;
  double most_vectors_;
  ShiftSequence shifts_;
  /// The right-hand sides of the next block.
  std::vector<Vector> sources_;
  /// After each block.
  std::vector<int> sizes_;
  Subspace subspace_;
};

Reduction::Reduction(FullModel& model, double memory) : model_(model), memory_(memory) {
  restart();
}

Reduction::~Reduction() = default;

void Reduction::restart() {
  if (!basis_ || basis_->is_growing) basis_ = std::make_unique<Basis>(model_, memory_);
  targets_.clear();
  resolved_models_.clear();
  level_ = 0;
}

Target& Reduction::target(int level) {
  if (level < length(targets_)) return *targets_[level];
  const bool is_halved = level > 0 && !targets_.back()->samples().are_nodes();
  return *targets_.emplace_back(std::make_unique<Target>(
      model_,
      is_halved ? targets_.back()->samples().halved()
                : model_.samples(level == 0 ? model_.scenario().scheme : Scheme::resolved),
      level == 0));
}

const ModalModel& Reduction::resolved_model(int level, int size) {
  if (std::exchange(resolved_size_, size) != size) resolved_models_.clear();
  if (const auto known = resolved_models_.find(level); known != resolved_models_.end())
    return known->second;
  basis_->project(target(level));
  const Scenario& scenario = model_.scenario();
  return resolved_models_
      .try_emplace(level, basis_->projection, size, scenario, scenario.time.steps, Scheme::resolved)
      .first->second;
}

int Reduction::converged_size(double tolerance, int steps) {
  for (int block = 1; basis_->reaches(block); ++block) {
    // One shift may add little where another would add much.
    const int earlier = basis_->size_after(block - (block < ShiftSequence::slow_blocks ? 1 : 2));
    if (model_difference(basis_->projection, earlier, basis_->size_after(block), model_.scenario(),
                         steps) <= tolerance)
      return earlier;
  }
  return basis_->size();
}

void Reduction::find_rough_size(double tolerance) {
  const int steps = std::min(model_.scenario().time.steps, rough_steps);
  rough_size_ = size_for_limits(test_pulses(model_.scenario(), steps), rough_tolerance,
                                converged_size(std::max(rough_tolerance, tolerance), steps));
}

Projection Reduction::of_size(int size, bool is_accurate) {
  basis_->project(target());
  Projection projection = basis_->projection;
  projection.size = size;
  projection.rough_size = std::min(rough_size_, size);
  projection.is_accurate = is_accurate;
  return projection;
}

Projection Reduction::for_all_controls() {
  const Scenario& scenario = model_.scenario();
  // An error in the states is nearly orthogonal to the residual, so it needs no margin.
  const double tolerance = scenario.reduction_tolerance / (scenario.has_given_target() ? 1 : 10);
  const int size = size_for_limits(test_pulses(scenario, scenario.time.steps),
                                   limit_share * scenario.time_tolerance,
                                   converged_size(tolerance, scenario.time.steps));
  find_rough_size(tolerance);
  Projection projection = of_size(size, true);
  projection.suits_all_controls = true;
  return projection;
}

Projection Reduction::rough() {
  const Scenario& scenario = model_.scenario();
  // Each later growth would cost another simulation.
  if (!target().grows_cheaply()) {
    Projection projection = for_all_controls();
    projection.is_accurate = scenario.scheme == Scheme::crank_nicolson;
    return projection;
  }
  find_rough_size(scenario.reduction_tolerance);
  return of_size(rough_size_, false);
}

int Reduction::first_size(int least_size, const std::function<bool(int, int)>& is_enough) {
  int block = 0;
  while (basis_->reaches(block) && basis_->size_after(block) < least_size) ++block;
  while (basis_->reaches(block)) {
    // Once the shifts take turns, the next model has each of them once more.
    const int next = block + (block + 1 < ShiftSequence::slow_blocks ? 1 : ShiftSequence::shifts);
    if (!basis_->reaches(next)) break;
    if (is_enough(basis_->size_after(block), basis_->size_after(next)))
      return basis_->size_after(block);
    block = next;
  }
  return basis_->size();
}

int Reduction::size_for(const Matrix& controls, Scheme scheme, int least_size,
                        const Allowance& allowed) {
  std::optional<double> value;
  return first_size(least_size, [&](int size, int larger) {
    basis_->project(target());
    const double before = value ? *value : basis_->model_of(size, scheme).objective(controls);
    value = basis_->model_of(larger, scheme).objective(controls);
    return std::abs(*value - before) <= allowed(*value);
  });
}

int Reduction::size_for_limits(const std::vector<Matrix>& schedules, double tolerance,
                               int least_size) {
  if (!model_.scenario().limits_sensors()) return least_size;
  const auto is_enough = [&](int size, int larger) {
    return std::all_of(schedules.begin(), schedules.end(), [&](const Matrix& schedule) {
      return reading_difference(model_, basis_->projection, vectors(larger), size, schedule) <=
             tolerance;
    });
  };
  return std::max(first_size(least_size, is_enough), least_size);
}

Projection Reduction::as_before(const Matrix& controls, int size) {
  for (int block = 0; basis_->size() < size && basis_->reaches(block);) ++block;
  rough_size_ = size = std::min(size, basis_->size());
  level_ = 0;
  return model_.scenario().scheme == Scheme::resolved ? resolved_for(controls, size)
                                                      : of_size(size, true);
}

int Reduction::size_with(int modes) const {
  const std::vector<int>& lifted = basis_->projection.lifted;
  const int followed = length(followed_controls(lifted, model_.scenario().controls));
  return length(lifted) + std::max(modes - followed, 1);
}

Eigen::Ref<const Matrix> Reduction::vectors(int size) const { return basis_->vectors(size); }

void Reduction::guide_solves() {
  model_.expect(
      basis_->vectors(basis_->size()).rightCols(basis_->size() - model_.space().lifts.cols()));
}

Reduction::Resolution Reduction::resolve_target(const Matrix& controls, int size,
                                                const Allowance& allowed) {
  Resolution found{level_, resolved_model(level_, size).objective(controls), 0};
  for (const TimeSamples* samples = &target().samples();
       samples->are_nodes() || can_halve(*samples); samples = &targets_[found.level]->samples()) {
    const double before =
        std::exchange(found.objective, resolved_model(++found.level, size).objective(controls));
    found.change = std::abs(found.objective - before);
    if (found.change <= allowed(found.objective)) break;
  }
  return found;
}

double Reduction::error_scale(const Matrix& controls, int size) {
  basis_->project(target());
  return basis_->model_of(std::min(size, basis_->size()), model_.scenario().scheme)
      .error_scale(controls);
}

Projection Reduction::fitted_to(const Matrix& controls, double tolerance, int least_size) {
  // The change to a larger model underestimates the error, since that model has one too.
  constexpr double margin = 4;
  const Scheme scheme = model_.scenario().scheme;
  const double allowed = tolerance / margin * error_scale(controls, least_size);
  const int size =
      size_for_limits({controls}, limit_share * model_.scenario().time_tolerance,
                      size_for(controls, scheme, least_size, [&](double) { return allowed; }));
  return scheme == Scheme::resolved ? resolved_for(controls, size) : of_size(size, true);
}

Projection Reduction::resolved_for(const Matrix& controls, int size) {
  // The other half is for the full model's own substeps.
  const double allowed = model_.scenario().time_tolerance / 2;
  const double negligible = resolved_model(level_, size).negligible_objective(controls);
  const Resolution found = resolve_target(
      controls, size, [&](double value) { return allowed * std::max(value, negligible); });
  level_ = found.level;
  Projection projection = of_size(size, true);
  projection.time_change =
      found.change > 0 ? found.change / resolved_model(level_, size).error_scale(controls) : 0;
  return projection;
}

double Reduction::time_error(const Matrix& controls, int size) {
  // Of the error itself, or else of the time tolerance.
  constexpr double accuracy = 0.1;
  basis_->project(target());
  const ModalModel own = basis_->model_of(size, Scheme::crank_nicolson);
  const double objective = own.objective(controls);
  const double scale = own.error_scale(controls);
  const auto allowed = [&](double value) {
    return accuracy *
           std::max(std::abs(value - objective), model_.scenario().time_tolerance * scale);
  };
  if (target().grows_cheaply()) size = size_for(controls, Scheme::resolved, size, allowed);
  const double change = std::abs(resolve_target(controls, size, allowed).objective - objective);
  return change > 0 ? change / scale : 0;
}

}  // namespace orcon::reduce
