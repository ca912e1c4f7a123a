#include "heat/reduced/model_difference.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "convex/lapack.h"
#include "heat/fem/sensor_baseline.h"
#include "heat/reduced/modal_model.h"
#include "heat/schedule.h"

namespace orcon {
namespace {

/// A model's response at the two Gauss points of each step, and at the end time.
class ProbedModel {
 public:
  ProbedModel(const Projection& projection, int size, const HeatSettings& settings, int steps)
      : modes(projection, size, settings),
        step_(settings.time.duration / steps),
        final_weight_(settings.weights.final_state) {
    const double offset = 0.5 / std::sqrt(3.0);
    for (const double share : {0.5 - offset, 0.5 + offset, 1.0}) {
      IntervalMap::Map& map =
          maps_.emplace_back(IntervalMap(modes, step_, settings.scheme).at(share));
      map.gain = with_held_controls(map.gain, settings);
    }
  }

  [[nodiscard]] Matrix response(const Matrix& controls) const {
    const long steps = controls.cols() - 1;
    const Matrix nodes = modal_response(maps_[2].decay, maps_[2].gain, controls);
    Matrix ends(2 * controls.rows(), steps);
    ends << controls.leftCols(steps), controls.rightCols(steps);
    Matrix probes(modes.count(), 2 * steps + 1);
    for (const int k : {0, 1}) {
      probes.middleCols(k * steps, steps) = maps_[k].decay.asDiagonal() * nodes.leftCols(steps);
      lapack::multiply(probes.middleCols(k * steps, steps), maps_[k].gain, ends,
                       lapack::Transposed::none, 1, 1);
    }
    probes.rightCols(1) = nodes.rightCols(1);
    return probes;
  }

  [[nodiscard]] double squared_norm(const Matrix& probes) const {
    const auto inside = probes.leftCols(probes.cols() - 1);
    const Vector last = probes.rightCols(1);
    return step_ / 2 * lapack::product(modes.tracked, inside).cwiseProduct(inside).sum() +
           final_weight_ * last.dot(modes.observed_mass * last);
  }

  Modes modes;

 private:
  double step_;
  double final_weight_;
  std::vector<IntervalMap::Map> maps_;
};

}  // namespace

double model_difference(const Projection& projection, int smaller_size, int larger_size,
                        const HeatSettings& settings, int steps) {
  const ProbedModel smaller(projection, smaller_size, settings, steps);
  const ProbedModel larger(projection, larger_size, settings, steps);
  const Matrix embedding = lapack::product(larger.modes.vectors.topRows(smaller_size),
                                           smaller.modes.vectors, lapack::Transposed::left);
  double largest = 0;
  std::vector<int> frequencies{0};
  for (int half_waves = 1; half_waves < steps; half_waves *= 3) frequencies.push_back(half_waves);
  frequencies.insert(frequencies.end(), {4 * steps / 5, 19 * steps / 20});
  for (int control = 0; control < length(settings.controls); ++control) {
    double largest_share = 0;
    for (const int half_waves : frequencies) {
      Matrix controls = Matrix::Zero(length(settings.controls), steps + 1);
      controls.row(control) = Eigen::ArrayXd::LinSpaced(steps + 1, 0, M_PI * half_waves).cos();
      const Matrix fine = larger.response(controls);
      const Matrix coarse = smaller.response(controls);
      const double norm = larger.squared_norm(fine);
      const double energy = norm + 2 * ControlCost(settings, controls).sum();
      if (!(norm > 0)) continue;
      const double error =
          settings.has_given_target()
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

double reading_difference(const FullModel& model, const Projection& projection,
                          const Eigen::Ref<const Matrix>& basis, int smaller_size,
                          const Matrix& schedule) {
  // Each node that is compared costs a product with the basis.
  constexpr long most_nodes = 64;
  // A sensor that hardly responds is held to this share of the one that responds most.
  constexpr double least_share = 1e-2;
  const HeatSettings& settings = model.settings();
  const long steps = schedule.cols() - 1;
  const auto coordinates = [&](int size) {
    const Modes modes(projection, size, settings);
    const auto [decay, gain] =
        IntervalMap(modes, settings.time.duration / static_cast<double>(steps), settings.scheme)
            .at(1);
    return lapack::product(modes.vectors,
                           modal_response(decay, with_held_controls(gain, settings), schedule));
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

std::vector<Matrix> test_pulses(const HeatSettings& settings, int steps) {
  const int controls = length(settings.controls);
  std::vector<Matrix> pulses(controls, Matrix::Zero(controls, steps + 1));
  for (int control = 0; control < controls; ++control)
    pulses[control].row(control).segment(steps / 4, steps / 4 + 1).setOnes();
  return pulses;
}

}  // namespace orcon
