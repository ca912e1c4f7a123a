#include "reduce/model_difference.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/simulation/sensor_baseline.h"
#include "model/time/schedule.h"
#include "qp/lapack.h"
#include "reduce/modal_model.h"

namespace orcon::reduce {
namespace {

/// A model's response at the two Gauss points of each step, each times the root of its weight, and
/// then at the end time.
Matrix probes_of(const ModalResponse& model, const Matrix& controls) {
  const double offset = 0.5 / std::sqrt(3.0);
  const Matrix steps = model.steps_of(controls);
  Matrix probes(model.mode_count(), 2 * model.time.steps + 1);
  for (const auto& [first, count, duration] : model.time.stretches()) {
    for (const int k : {0, 1}) {
      probes.middleCols(2 * first + k * count, count) =
          std::sqrt(duration / 2) *
          model.map_at(first, 0.5 + (2 * k - 1) * offset)(steps.middleCols(first, count));
    }
  }
  probes.rightCols(1) = steps.topRightCorner(model.mode_count(), 1);
  return probes;
}

double squared_norm(const Modes& modes, const Matrix& probes, double final_weight) {
  const auto inside = probes.leftCols(probes.cols() - 1);
  const auto last = probes.rightCols(1);
  return lapack::product(modes.tracked, inside).cwiseProduct(inside).sum() +
         final_weight * lapack::product(modes.observed_mass, last).cwiseProduct(last).sum();
}

}  // namespace

double model_difference(const Projection& projection, int smaller_size, int larger_size,
                        const Scenario& scenario, int steps) {
  const ModalResponse smaller(projection, smaller_size, scenario, steps, scenario.scheme);
  const ModalResponse larger(projection, larger_size, scenario, steps, scenario.scheme);
  const Matrix embedding = lapack::product(larger.modes.vectors.topRows(smaller_size),
                                           smaller.modes.vectors, lapack::Transposed::left);
  const auto norm_of = [&](const ModalResponse& model, const Matrix& probes) {
    return squared_norm(model.modes, probes, scenario.weights.final_state);
  };
  double largest = 0;
  std::vector<int> frequencies{0};
  for (int half_waves = 1; half_waves < steps; half_waves *= 3) frequencies.push_back(half_waves);
  frequencies.insert(frequencies.end(), {4 * steps / 5, 19 * steps / 20});
  for (int control = 0; control < length(scenario.controls); ++control) {
    double largest_share = 0;
    for (const int half_waves : frequencies) {
      Matrix controls = Matrix::Zero(length(scenario.controls), steps + 1);
      controls.row(control) = Eigen::ArrayXd::LinSpaced(steps + 1, 0, M_PI * half_waves).cos();
      const Matrix fine = probes_of(larger, controls);
      const Matrix coarse = probes_of(smaller, controls);
      const double norm = norm_of(larger, fine);
      const ControlCost cost(scenario, controls);
      const double energy = norm + 2 * (cost.sum() - cost.at_start);
      if (!(norm > 0)) continue;
      const double error =
          scenario.has_given_target()
              ? std::sqrt(std::abs(norm_of(larger, fine - lapack::product(embedding, coarse))) /
                          energy)
              : std::abs(norm - norm_of(smaller, coarse)) / energy;
      // An optimum has little of the frequencies at which the weights outweigh the state.
      largest_share = std::max(largest_share, norm / energy);
      largest = std::max(largest, error * std::sqrt(norm / energy / largest_share));
    }
  }
  return largest;
}

double reading_difference(const FullModel& model, const Projection& projection,
                          const Eigen::Ref<const Matrix>& basis, int smaller_size,
                          const Matrix& schedule) {
  // Each node that is compared costs a product with the basis.
  constexpr long most_nodes = 64;
  // A sensor that hardly responds is held to this share of the one that responds most.
  constexpr double least_share = 1e-2;
  const Scenario& scenario = model.scenario();
  const long steps = schedule.cols() - 1;
  const auto coordinates = [&](int size) {
    const ModalResponse own(projection, size, scenario, static_cast<int>(steps), scenario.scheme);
    return lapack::product(own.modes.vectors, own.response(schedule));
  };
  const Matrix larger = coordinates(static_cast<int>(basis.cols()));
  Matrix change = larger;
  change.topRows(smaller_size) -= coordinates(smaller_size);
  const auto peaks = [&](const Matrix& states) {
    const Vector sizes = states.colwise().norm();
    std::vector<long> nodes(sizes.size());
    std::iota(nodes.begin(), nodes.end(), 0);
    std::stable_sort(nodes.begin(), nodes.end(),
                     [&](long a, long b) { return sizes[a] > sizes[b]; });
    nodes.resize(std::min(steps, most_nodes));
    return peak_changes(model, basis, states(Eigen::all, nodes));
  };
  const Vector sizes = peaks(larger);
  if (sizes.isZero(0)) return 0;
  return peaks(change).cwiseQuotient(sizes.cwiseMax(least_share * sizes.maxCoeff())).maxCoeff();
}

std::vector<Matrix> test_pulses(const Scenario& scenario, int steps) {
  const int controls = length(scenario.controls);
  std::vector<Matrix> pulses(controls, Matrix::Zero(controls, steps + 1));
  for (int control = 0; control < controls; ++control)
    pulses[control].row(control).segment(steps / 4, steps / 4 + 1).setOnes();
  return pulses;
}

}  // namespace orcon::reduce
