#include "heat/reduced/krylov.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace orcon {
namespace {

/// A basis that is orthonormal for the mass matrix, with the model's matrices on it.
class KrylovBasis {
 public:
  explicit KrylovBasis(const FiniteElementModel& space) : space_(space) {
    projection.loads.resize(0, space.loads.cols());
  }

  /// Adds what is new in the vector, unless that is below the share `least` of it.
  bool extend(Vector vector, double least) {
    Vector weighted = space_.mass * vector;
    const double whole = space_.team.sum(vector.dot(weighted));
    for (int pass = 0; pass < 2; ++pass) {
      const Vector parts = space_.team.sum(own_coordinates(weighted));
      for (int k = 0; k < size(); ++k) vector -= parts[k] * vectors_[k];
      weighted = space_.mass * vector;
    }
    const double rest = space_.team.sum(vector.dot(weighted));
    if (!(rest > least * least * whole)) return false;
    const Vector& added = vectors_.emplace_back(vector / std::sqrt(rest));

    const auto border = [&](Matrix& matrix, const DistributedMatrix& full) {
      matrix.conservativeResize(size(), size());
      matrix.rightCols(1) = space_.team.sum(own_coordinates(full * added));
      matrix.bottomRows(1) = matrix.rightCols(1).transpose().eval();
    };
    border(projection.stiffness, space_.stiffness);
    border(projection.observed_mass, space_.observed_mass);
    projection.loads.conservativeResize(size(), Eigen::NoChange);
    projection.loads.bottomRows(1) = space_.team.sum(added.transpose() * space_.loads);
    return true;
  }

  /// This rank's share of the basis times a weighted vector.
  [[nodiscard]] Vector own_coordinates(const Vector& weighted) const {
    Vector coordinates(size());
    for (int k = 0; k < size(); ++k) coordinates[k] = vectors_[k].dot(weighted);
    return coordinates;
  }

  [[nodiscard]] int size() const { return length(vectors_); }
  [[nodiscard]] const Vector& newest() const { return vectors_.back(); }

  Projection projection;

 private:
  const FiniteElementModel& space_;
  std::vector<Vector> vectors_;
};

/// How much two nested models differ, relative to the objective's own curvature, for each control
/// alone at frequencies from zero to the grid's.
///
/// With desired controls only the states' norm matters, which converges twice as fast as the
/// states.
double model_difference(const Projection& projection, int smaller_size, int larger_size,
                        const HeatSettings& settings) {
  const int steps = settings.time.steps;
  const ModalModel smaller(projection, smaller_size, settings, steps);
  const ModalModel larger(projection, larger_size, settings, steps);
  const Matrix embedding = larger.modes.topRows(smaller_size).transpose() * smaller.modes;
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
      const double energy = norm + 2 * settings.weights.control_cost(settings.time, controls);
      if (!(norm > 0)) continue;
      const double error =
          settings.desired_state
              ? std::sqrt(std::abs(larger.squared_norm(fine - embedding * coarse)) / energy)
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

/// The solver for each block. A slow shift serves alone while that is enough; then it takes turns
/// with the time step's own and with one in between.
class ShiftSequence {
 public:
  static constexpr int slow_blocks = 6;

  explicit ShiftSequence(FullModel& model)
      : model_(model),
        slow_shift_(8 / model.settings().time.end),
        fast_shift_(2 / model.settings().time.step()) {}

  const ShiftedSolver& solver(int block) {
    const int turn = block < slow_blocks ? 2 : (block - slow_blocks) % 3;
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

void grow(KrylovBasis& basis, FullModel& model, double memory) {
  constexpr int most_blocks = 60;
  constexpr double rough_tolerance = 1e-3;
  const FiniteElementModel& space = model.space();
  const HeatSettings& settings = model.settings();
  const double most_vectors =
      memory * space.team.size() / (8.0 * static_cast<double>(space.vertex_count));
  Projection& projection = basis.projection;
  ShiftSequence shifts(model);
  const Vector zero = Vector::Zero(length(space.points));

  std::vector<Vector> sources(space.loads.colwise().begin(), space.loads.colwise().end());
  std::vector<int> sizes;
  for (int block = 0; !sources.empty(); ++block) {
    if (block == most_blocks || (block > 0 && basis.size() + length(sources) > most_vectors)) {
      projection.converged = false;
      break;
    }
    std::vector<Vector> next;
    for (const Vector& source : sources) {
      if (basis.extend(shifts.solver(block).solve(source, zero), 100 * basis_tolerance(model))) {
        next.push_back(space.mass * basis.newest());
      }
      model.progress()("Reducing, basis vector", basis.size(), 0);
    }
    sources = std::move(next);
    sizes.push_back(basis.size());

    // One shift may add little where another would add much.
    const int lag = block < ShiftSequence::slow_blocks ? 1 : 2;
    if (block < lag || sources.empty()) continue;
    const int earlier = sizes[block - lag];
    const double difference = model_difference(projection, earlier, basis.size(), settings);
    if (projection.rough_size == 0 && difference <= rough_tolerance)
      projection.rough_size = earlier;
    // An error in the states is nearly orthogonal to the residual, so it needs no margin.
    if (difference <= settings.reduction_tolerance / (settings.desired_state ? 1 : 10)) {
      projection.accurate_size = earlier;
      break;
    }
  }
  if (projection.accurate_size == 0) projection.accurate_size = basis.size();
  if (projection.rough_size == 0) projection.rough_size = projection.accurate_size;
}

}  // namespace

Projection reduce(FullModel& model, double memory) {
  const HeatSettings& settings = model.settings();
  KrylovBasis basis(model.space());
  grow(basis, model, memory);
  if (settings.desired_state) {
    Matrix loads(basis.size(), settings.time.nodes());
    basis.projection.target_norm =
        model.stream_target(*settings.desired_state, [&](int node, const Vector& weighted) {
          loads.col(node) = basis.own_coordinates(weighted);
        });
    basis.projection.target_loads = model.space().team.sum(loads);
  }
  return std::move(basis.projection);
}

}  // namespace orcon
