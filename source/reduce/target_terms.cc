#include "reduce/target_terms.h"

#include <Eigen/Cholesky>
#include <map>

#include "model/time/schedule.h"
#include "qp/lapack.h"

namespace orcon::reduce {
namespace {

/// Finds the forces on each piece of a step, and carries them back to the step.
class TargetIntegrator {
 public:
  TargetIntegrator(const Modes& modes, const Scenario& scenario, const TimeSamples& samples,
                   Scheme scheme)
      : modes_(modes),
        scenario_(scenario),
        samples_(samples),
        n_(modes.count()),
        m_(length(scenario.controls)),
        forces_(Matrix::Zero(n_ + 2 * m_, length(samples.pieces()))) {
    for (int k = 0; k < length(samples.pieces()); ++k) {
      const double duration = samples.duration(samples.pieces()[k]);
      const IntervalMap map(modes, duration, scheme);
      if (kinds_.count(duration) == 0) kinds_.emplace(duration, Kind{map, map.at(1), {}});
      kinds_.at(duration).pieces.push_back(k);
    }
    terms_.end_pull = Vector::Zero(n_);
  }

  /// `loads` has each mode's observed product with the target.
  void add_state(const Matrix& loads, double integral, double last_square) {
    const ObjectiveWeights& weights = scenario_.weights;
    add_loads(weights.state * samples_.starts(loads), weights.state * samples_.ends(loads));
    terms_.constant += weights.state * integral / 2;
    terms_.end_pull = weights.final_state * loads.rightCols(1);
    terms_.end_constant = weights.final_state * last_square / 2;
  }

  void add_sensors(const Matrix& values) {
    const Matrix weights = scenario_.sensor_weights(samples_.grid());
    const auto loads_of = [&](Matrix of_pieces) {
      for (int k = 0; k < of_pieces.cols(); ++k)
        of_pieces.col(k).array() *= weights.col(samples_.pieces()[k].step).array();
      return lapack::product(modes_.sensors, of_pieces, lapack::Transposed::left);
    };
    add_loads(loads_of(samples_.starts(values)), loads_of(samples_.ends(values)));
    terms_.constant += samples_.square_integrals(values, weights).sum() / 2;
  }

  void add_desired_controls() {
    const Matrix values = sample_desired_controls(scenario_, samples_);
    Matrix inputs(forces_.rows(), forces_.cols());
    inputs.middleRows(n_, m_) = samples_.starts(values);
    inputs.bottomRows(m_) =
        samples_.are_nodes() ? step_ends(scenario_.controls, values) : samples_.ends(values);
    Vector state = Vector::Zero(n_);
    for (int k = 0; k < inputs.cols(); ++k) {
      inputs.col(k).head(n_) = state;
      state = kinds_.at(samples_.duration(samples_.pieces()[k])).whole(inputs.col(k));
    }
    for (const auto& [duration, kind] : kinds_) {
      const Matrix own = inputs(Eigen::all, kind.pieces);
      const Matrix forces =
          lapack::product(kind.map.gram(scenario_.weights.state * modes_.observed_mass), own);
      forces_(Eigen::all, kind.pieces) += forces;
      terms_.constant += forces.cwiseProduct(own).sum() / 2;
    }
    terms_.end_pull = scenario_.weights.final_state * (modes_.observed_mass * state);
    terms_.end_constant = terms_.end_pull.dot(state) / 2;
  }

  TargetTerms finish() {
    terms_.pull = Matrix::Zero(forces_.rows(), samples_.grid().steps);
    Vector on_controls(2 * m_);
    for (auto k = forces_.cols() - 1; k >= 0; --k) {
      const TimeSamples::Piece& piece = samples_.pieces()[k];
      const IntervalMap::Map& whole = kinds_.at(samples_.duration(piece)).whole;
      auto pull = terms_.pull.col(piece.step);
      on_controls = forces_.col(k).tail(2 * m_) + whole.gain.transpose() * pull.head(n_);
      pull.head(n_) = forces_.col(k).head(n_) + whole.decay.cwiseProduct(pull.head(n_));
      const double to = piece.from + piece.share();
      pull.segment(n_, m_) +=
          (1 - piece.from) * on_controls.head(m_) + (1 - to) * on_controls.tail(m_);
      pull.tail(m_) += piece.from * on_controls.head(m_) + to * on_controls.tail(m_);
    }
    return std::move(terms_);
  }

 private:
  /// The pieces of one length.
  struct Kind {
    IntervalMap map;
    IntervalMap::Map whole;
    std::vector<int> pieces;
  };

  /// At both ends of each piece.
  void add_loads(const Matrix& starts, const Matrix& ends) {
    for (const auto& [duration, kind] : kinds_) {
      forces_(Eigen::all, kind.pieces) +=
          kind.map.pull(starts(Eigen::all, kind.pieces), ends(Eigen::all, kind.pieces));
    }
  }

  const Modes& modes_;
  const Scenario& scenario_;
  const TimeSamples& samples_;
  int n_;
  int m_;
  std::map<double, Kind> kinds_;
  /// On each piece's (z, a, b).
  Matrix forces_;
  TargetTerms terms_;
};

/// The integral of the square of the part of a target that the modes can reach.
double reachable_integral(const Modes& modes, const Matrix& loads, const TimeSamples& samples) {
  if (!(modes.observed_mass.norm() > 0)) return 0;
  Matrix definite = modes.observed_mass;
  definite.diagonal().array() += 1e-10 * definite.norm();
  return samples.square_integrals(definite.llt().matrixL().solve(loads)).sum();
}

}  // namespace

TargetTerms target_terms(const ProjectedTarget& target, const Modes& modes,
                         const Scenario& scenario, const TimeGrid& grid, Scheme scheme) {
  const bool is_own_grid = grid.steps == scenario.time.steps;
  const TimeSamples samples = is_own_grid ? target.samples : TimeSamples(grid);
  const auto on_grid = [&](const Matrix& values) {
    return is_own_grid ? values
                       : resampled(values(Eigen::all, target.samples.node_samples()), grid.steps);
  };
  TargetIntegrator integrator(modes, scenario, samples, scheme);
  if (scenario.desired_state) {
    const Matrix loads = lapack::product(modes.vectors, target.loads.topRows(modes.vectors.rows()),
                                         lapack::Transposed::left);
    const double change = is_own_grid ? 0
                                      : reachable_integral(modes, on_grid(loads), samples) -
                                            reachable_integral(modes, loads, target.samples);
    integrator.add_state(on_grid(loads), target.integral + change, target.last_square);
  }
  if (scenario.has_desired_controls()) integrator.add_desired_controls();
  if (scenario.tracks_sensors()) integrator.add_sensors(on_grid(target.sensors));
  return integrator.finish();
}

}  // namespace orcon::reduce
