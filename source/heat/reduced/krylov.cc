#include "heat/reduced/krylov.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "convex/lapack.h"

namespace orcon {
namespace {

using lapack::Transposed;

/// The error of the responses at which a model ranks branches as the full one does.
constexpr double rough_tolerance = 1e-3;
/// The steps of the grid on which that error is measured, at most.
constexpr int rough_steps = 100;
constexpr int most_blocks = 60;

/// How much two nested models differ, relative to the objective's own curvature, for each control
/// alone at frequencies from zero to the grid's.
///
/// With desired controls only the states' norm matters, which converges twice as fast as the
/// states.
double model_difference(const Projection& projection, int smaller_size, int larger_size,
                        const HeatSettings& settings, int steps) {
  const ModalModel smaller(projection, smaller_size, settings, steps);
  const ModalModel larger(projection, larger_size, settings, steps);
  const Matrix embedding =
      lapack::product(larger.modes.topRows(smaller_size), smaller.modes, Transposed::left);
  double largest = 0;
  std::vector<int> frequencies{0};
  for (int half_waves = 1; half_waves < steps; half_waves *= 3) frequencies.push_back(half_waves);
  frequencies.insert(frequencies.end(), {4 * steps / 5, 19 * steps / 20});
  for (int control = 0; control < larger.control_count(); ++control) {
    double largest_share = 0;
    for (const int half_waves : frequencies) {
      Matrix controls = Matrix::Zero(larger.control_count(), steps + 1);
      controls.row(control) = Eigen::ArrayXd::LinSpaced(steps + 1, 0, M_PI * half_waves).cos();
      const Matrix fine = larger.response(controls);
      const Matrix coarse = smaller.response(controls);
      const double norm = larger.squared_norm(fine);
      const double energy = norm + 2 * settings.weights.control_cost(larger.time, controls);
      if (!(norm > 0)) continue;
      const double error =
          settings.desired_state
              ? std::sqrt(std::abs(larger.squared_norm(fine - lapack::product(embedding, coarse))) /
                          energy)
              : std::abs(norm - smaller.squared_norm(coarse)) / energy;
      // An optimum has little of the frequencies at which the weights outweigh the state.
      largest_share = std::max(largest_share, norm / energy);
      largest = std::max(largest, error * std::sqrt(norm / energy / largest_share));
    }
  }
  return largest;
}

/// The relative accuracy of the basis vectors. If the objective is the norm in which the model is
/// projected, their errors enter it squared.
double basis_tolerance(const FullModel& model) {
  const HeatSettings& settings = model.settings();
  const bool is_same_norm =
      !settings.desired_state && !settings.observed_region && settings.capacity.is_constant() &&
      std::none_of(settings.materials.begin(), settings.materials.end(),
                   [](const Material& material) { return material.capacity.has_value(); });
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
        slow_shift_(8 / model.settings().time.end),
        fast_shift_(2 / model.settings().time.step()) {}

  const ShiftedSolver& solver(int block) {
    const int turn = block < slow_blocks ? 2 : (block - slow_blocks) % shifts;
    if (turn == 0) return model_.step_solver();
    std::optional<ShiftedSolver>& solver = turn == 1 ? middle_ : slow_;
    if (!solver) {
      solver.emplace(model_.space(), turn == 1 ? std::sqrt(slow_shift_ * fast_shift_) : slow_shift_,
                     basis_tolerance(model_));
    }
    return *solver;
  }

 private:
  FullModel& model_;
  double slow_shift_;
  double fast_shift_;
  std::optional<ShiftedSolver> slow_;
  std::optional<ShiftedSolver> middle_;
};

/// A basis that is orthonormal for the mass matrix, with the model's matrices on it.
class Reduction::Basis {
 public:
  Basis(FullModel& model, double memory)
      : model_(model),
        space_(model.space()),
        most_vectors_(memory * space_.team.size() /
                      (8.0 * static_cast<double>(space_.vertex_count))),
        shifts_(model),
        sources_(space_.loads.colwise().begin(), space_.loads.colwise().end()),
        vectors_(space_.loads.rows(), 0) {
    projection.loads.resize(0, space_.loads.cols());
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

  /// Brings the target's loads up to date.
  void project_target() {
    Matrix& loads = projection.target_loads;
    const int known = static_cast<int>(loads.rows());
    if (!model_.settings().desired_state || (known == size() && loads.cols() > 0)) return;
    const Matrix added = model_.project_target(vectors_.middleCols(known, size() - known));
    loads.conservativeResize(size(), added.cols());
    loads.bottomRows(added.rows()) = added;
    projection.target_norm = model_.target_norm();
  }

  Projection projection;

 private:
  void add_block() {
    const Vector zero = Vector::Zero(vectors_.rows());
    vectors_.conservativeResize(Eigen::NoChange, size() + length(sources_));
    for (const Vector& source : std::exchange(sources_, {})) {
      extend(shifts_.solver(length(sizes_)).solve(source, zero));
      model_.progress()("Reducing, basis vector", size(), 0);
    }
    sizes_.push_back(size());
  }

  /// The first `count` basis vectors times a weighted vector.
  [[nodiscard]] Vector coordinates(const Vector& weighted, int count) const {
    return space_.team.sum(lapack::product(vectors_.leftCols(count), weighted, Transposed::left));
  }

  /// Adds what is new in the vector, unless that is only the error of its solve.
  void extend(Vector vector) {
    const double least = 100 * basis_tolerance(model_);
    const int old = size();
    Vector weighted = space_.mass * vector;
    const double whole = space_.team.sum(vector.dot(weighted));
    for (int pass = 0; pass < 2 && old > 0; ++pass) {
      lapack::multiply(vector, vectors_.leftCols(old), coordinates(weighted, old), Transposed::none,
                       -1, 1);
      weighted = space_.mass * vector;
    }
    const double rest = space_.team.sum(vector.dot(weighted));
    if (!(rest > least * least * whole)) return;
    vectors_.col(old) = vector /= std::sqrt(rest);
    sources_.emplace_back(weighted / std::sqrt(rest));

    const auto border = [&](Matrix& matrix, const DistributedMatrix& full) {
      matrix.conservativeResize(old + 1, old + 1);
      matrix.rightCols(1) = coordinates(full * vector, old + 1);
      matrix.bottomRows(1) = matrix.rightCols(1).transpose().eval();
    };
    border(projection.stiffness, space_.stiffness);
    border(projection.observed_mass, space_.observed_mass);
    projection.loads.conservativeResize(old + 1, Eigen::NoChange);
    projection.loads.bottomRows(1) = space_.team.sum(vector.transpose() * space_.loads);
  }

  FullModel& model_;
  const FiniteElementModel& space_;
  double most_vectors_;
  ShiftSequence shifts_;
  /// The right-hand sides of the next block.
  std::vector<Vector> sources_;
  /// After each block.
  std::vector<int> sizes_;
  Matrix vectors_;
};

Reduction::Reduction(FullModel& model, double memory)
    : model_(model), basis_(std::make_unique<Basis>(model, memory)) {}

Reduction::~Reduction() = default;

int Reduction::settled_size(double tolerance, int steps) {
  for (int block = 1; basis_->reaches(block); ++block) {
    // One shift may add little where another would add much.
    const int earlier = basis_->size_after(block - (block < ShiftSequence::slow_blocks ? 1 : 2));
    if (model_difference(basis_->projection, earlier, basis_->size_after(block), model_.settings(),
                         steps) <= tolerance)
      return earlier;
  }
  return basis_->size();
}

Projection Reduction::of_size(int size, bool is_accurate) {
  basis_->project_target();
  Projection projection = basis_->projection;
  projection.size = size;
  projection.rough_size = std::min(rough_size_, size);
  projection.is_accurate = is_accurate;
  return projection;
}

Projection Reduction::for_all_controls() {
  const HeatSettings& settings = model_.settings();
  // An error in the states is nearly orthogonal to the residual, so it needs no margin.
  const double tolerance = settings.reduction_tolerance / (settings.desired_state ? 1 : 10);
  const int size = settled_size(tolerance, settings.time.steps);
  rough_size_ = settled_size(std::max(rough_tolerance, tolerance),
                             std::min(settings.time.steps, rough_steps));
  return of_size(size, true);
}

Projection Reduction::rough() {
  const HeatSettings& settings = model_.settings();
  // Each later growth would cost another simulation.
  if (settings.desired_state && !model_.keeps_target()) return for_all_controls();
  rough_size_ = settled_size(std::max(rough_tolerance, settings.reduction_tolerance),
                             std::min(settings.time.steps, rough_steps));
  return of_size(rough_size_, false);
}

Projection Reduction::fitted_to(const Matrix& controls, double tolerance, int least_size) {
  // The change to a larger model underestimates the error, since that model has one too.
  constexpr double margin = 4;
  const HeatSettings& settings = model_.settings();
  const auto model_after = [&](int block) {
    basis_->project_target();
    ModalModel model(basis_->projection, basis_->size_after(block), settings, settings.time.steps);
    model.aim(basis_->projection, settings);
    return model;
  };
  int block = 0;
  while (basis_->reaches(block) && basis_->size_after(block) < least_size) ++block;
  if (!basis_->reaches(block)) return of_size(basis_->size(), true);
  const ModalModel first = model_after(block);
  const double allowed = tolerance / margin * first.error_scale(controls);
  for (double value = first.objective(controls);;) {
    // Once the shifts take turns, the next model has each of them once more.
    const int next = block + (block + 1 < ShiftSequence::slow_blocks ? 1 : ShiftSequence::shifts);
    if (!basis_->reaches(next)) return of_size(basis_->size(), true);
    const double before = std::exchange(value, model_after(next).objective(controls));
    if (std::abs(value - before) <= allowed) return of_size(basis_->size_after(block), true);
    block = next;
  }
}

}  // namespace orcon
