#include "reduce/linearization.h"

#include <array>

#include "model/simulation/sensors.h"
#include "model/simulation/time_stepping.h"
#include "qp/lapack.h"
#include "reduce/reduced_model.h"
#include "reduce/tracking_by_time.h"

namespace orcon::reduce {
namespace {

using lapack::Transposed;

/// The derivatives of a Balance between the modes. It refers to the equation.
class ProjectedBalance {
 public:
  ProjectedBalance(const VaryingEquation& equation, const Matrix& modes, const Vector& sizes)
      : equation_(equation), balance_(equation) {
    const StateLayout& layout = equation.layout();
    const long count = modes.cols();
    changes_.resize(count + layout.controls, layout.extended_size());
    for (long k = 0; k < changes_.rows(); ++k) {
      changes_.row(k) = k < count
                            ? equation.extended_change(modes.col(k), Vector::Zero(layout.controls))
                            : equation.extended_change(Vector::Zero(layout.size()),
                                                       Vector::Unit(layout.controls, k - count));
    }
    Matrix& tests = tests_ =
        modes.transpose() * equation.is_free.cwiseQuotient(sizes.cwiseAbs2()).asDiagonal();
    if (layout.heat_flows > 0) tests.bottomRows(layout.heat_flows) = equation.space().meters;
    constant_.resize(count, count + changes_.rows());
    constant_.leftCols(count) =
        lapack::product(tests * equation.capacities, changes_.topRows(count), Transposed::right);
    constant_.rightCols(changes_.rows()) =
        lapack::product(tests * equation.conductances, changes_, Transposed::right);
    Matrix of_nodes = Matrix::Zero(count, length(equation.scenario().body.network.nodes));
    of_nodes.leftCols(layout.nodes) = tests.middleCols(layout.first_node(), layout.nodes);
    of_nodes = equation.space().team.sum(of_nodes);
    for (const VaryingTerm& term : equation.space().varying_terms) {
      Matrix& own = tested_weights_.emplace_back(
          tests.middleCols(term.quantity * layout.vertices, layout.vertices) * term.weights);
      if (term.meters.empty() && term.paying_node < 0) continue;
      const Eigen::RowVectorXd sums = Eigen::RowVectorXd::Ones(layout.vertices) * term.weights;
      for (const int meter : term.meters) own -= tests.col(layout.first_flow() + meter) * sums;
      if (term.paying_node >= 0) own -= of_nodes.col(term.paying_node) * sums;
    }
    for (int k = 0; k < length(tested_weights_); ++k) {
      const VaryingTerm& term = equation.space().varying_terms[k];
      if (term.original >= 0)
        tested_weights_[term.original] += term.factor * std::exchange(tested_weights_[k], {});
    }
    at_sites_.resize(tested_weights_.size());
  }

  /// The derivatives of the equation at a sample, with a row for each mode. The columns are those
  /// of the stored heat by the modes, and of the inflow by the modes and by the controls.
  [[nodiscard]] Matrix at(const Trace& trace, int sample) {
    Matrix all = constant_;
    const long count = all.rows();
    if (sample == 0) {
      (void)balance_.evaluate(trace.states.col(0), trace.controls.col(0), trace.samples.time(0),
                              Balance::Slopes::by_controls_too);
    } else if (const Matrix forces = linearize_at(trace, sample, balance_); forces.size() > 0) {
      lapack::multiply(all.rightCols(equation_.layout().controls), lapack::product(tests_, forces),
                       time_slopes_at(equation_.scenario(), trace.samples, sample),
                       Transposed::none, 1, 1);
    }
    for (int term = 0; term < length(tested_weights_); ++term) {
      const VaryingTerm& own = equation_.space().varying_terms[term];
      if (own.original >= 0) continue;
      const bool stores = own.kind == VaryingTerm::Kind::storage;
      const long width = stores ? count : changes_.rows();
      balance_.site_changes(term, changes_, at_sites_[term]);
      lapack::multiply(all.middleCols(stores ? 0 : count, width), tested_weights_[term],
                       at_sites_[term].topRows(width), Transposed::right, 1, 1);
    }
    return equation_.space().team.sum(all);
  }

 private:
  const VaryingEquation& equation_;
  Balance balance_;
  /// The extended change for each mode and then for each control, as a row.
  Matrix changes_;
  /// The rows of the equation that each mode's is made of.
  Matrix tests_;
  Matrix constant_;
  /// Those of a term that is a multiple are a part of its original's.
  std::vector<Matrix> tested_weights_;
  std::vector<Matrix> at_sites_;
};

/// The tracking cost's integrand near a trace, as a quadratic function of the modes.
class TrackedModes {
 public:
  TrackedModes(const FullModel& model, const Trace& trace, const Matrix& modes)
      : scenario_(model.scenario()),
        errors_(trace.errors),
        weights_(scenario_.sensor_weights(trace.samples.grid())),
        sensors_(errors_.rows(), modes.cols()),
        mass_(Matrix::Zero(modes.cols(), modes.cols())),
        deviations_(Matrix::Zero(modes.cols(), errors_.cols())) {
    const FiniteElementModel& space = model.space();
    for (long k = 0; k < modes.cols(); ++k)
      sensors_.col(k) = tracking_slopes(space, scenario_, modes.col(k));
    if (!scenario_.tracks_state()) return;
    const auto temperatures = modes.topRows(space.layout.vertices);
    Matrix weighted(temperatures.rows(), modes.cols());
    for (long k = 0; k < modes.cols(); ++k)
      weighted.col(k) = space.observed_mass * temperatures.col(k);
    mass_ = space.team.sum(lapack::product(weighted, temperatures, Transposed::left));
    deviations_ = space.team.sum(lapack::product(weighted, trace.deviations, Transposed::left));
  }

  [[nodiscard]] Matrix form(int step) const {
    return scenario_.weights.state * mass_ +
           lapack::product(sensors_, weights_.col(step).asDiagonal() * sensors_, Transposed::left);
  }
  [[nodiscard]] Vector slope(int step, int sample) const {
    return scenario_.weights.state * deviations_.col(sample) +
           sensors_.transpose() * weights_.col(step).cwiseProduct(errors_.col(sample));
  }
  [[nodiscard]] Matrix final_form() const { return scenario_.weights.final_state * mass_; }
  [[nodiscard]] Matrix final_slope() const {
    return scenario_.weights.final_state * deviations_.rightCols(1);
  }

 private:
  const Scenario& scenario_;
  const Matrix& errors_;
  Matrix weights_;
  Matrix sensors_;
  /// The observed mass matrix between the modes, and between them and each sample's deviation.
  Matrix mass_;
  Matrix deviations_;
};

/// The modes after an implicit stage of this length, as functions of u like the `history` of the
/// stored heat and the `controls`.
Matrix modes_after_stage(const Matrix& derivatives, const Matrix& history, const Matrix& controls,
                         double step, const std::vector<int>& followed, int heat_flows) {
  const long count = derivatives.rows();
  if (count == 0) return history;
  Matrix left = derivatives.leftCols(count) - step * derivatives.middleCols(count, count);
  Matrix right = history;
  lapack::multiply(right, derivatives.rightCols(controls.rows()), controls, Transposed::none, step,
                   1);
  left.diagonal().head(length(followed)).setOnes();
  right.topRows(length(followed)) = controls(followed, Eigen::all);
  left.diagonal().tail(heat_flows).array() -= step;
  // The rows of different quantities have different units.
  const Vector scales = left.diagonal().cwiseAbs().cwiseInverse();
  left = scales.asDiagonal() * left;
  right = scales.asDiagonal() * right;
  lapack::solve(left, right);
  return right;
}

}  // namespace

void Linearization::share(const ThermalModel& model) {
  std::vector<int> depths = samples.depths();
  for (std::vector<int>* list : {&depths, &followed}) model.team().broadcast(*list);
  samples = TimeSamples(model.scenario().grid_of(controls), depths);
  Matrix numbers = Eigen::Vector3d(objective, final_objective, mode_weight);
  for (Matrix* matrix : {&numbers, &maps, &costs, &slopes, &final_cost, &final_slope, &repeats})
    model.share(*matrix);
  std::tie(objective, final_objective, mode_weight) = std::tie(numbers(0), numbers(1), numbers(2));
}

Matrix modes_around(const Matrix& vectors, const FullModel& model) {
  const FiniteElementModel& space = model.space();
  const int followers = length(followed_controls(space.lifted, model.scenario().controls));
  const int flows = space.layout.heat_flows;
  Matrix modes = Matrix::Zero(vectors.rows(), followers + vectors.cols() + flows);
  if (!space.lifted.empty())
    modes.topLeftCorner(space.lifts.rows(), space.lifts.cols()) = space.lifts;
  modes.middleCols(followers, vectors.cols()) = vectors;
  modes.bottomRightCorner(flows, flows).setIdentity();
  return modes;
}

Vector entry_sizes(const FiniteElementModel& space, const Trace& trace) {
  // Below this share of the largest value, the probes' own errors would fill the basis.
  constexpr double least_share = 1e-4;
  const StateLayout& layout = space.layout;
  Vector sizes = Vector::Ones(layout.size());
  for (int quantity = 1; quantity < layout.quantities; ++quantity) {
    const int first = quantity * layout.vertices;
    const Vector own =
        trace.states.middleRows(first, layout.vertices).cwiseAbs().rowwise().maxCoeff();
    const double largest = space.team.max(Matrix::Constant(1, 1, max_norm(own)))(0);
    if (largest > 0) sizes.segment(first, layout.vertices) = (own / largest).cwiseMax(least_share);
  }
  return sizes;
}

Linearization project_trace(FullModel& model, const Trace& trace, const Matrix& modes) {
  const Scenario& scenario = model.scenario();
  const TimeSamples& samples = trace.samples;
  const long n = modes.cols();
  const long m = length(scenario.controls);
  const long width = n + 2 * m;
  ProjectedBalance balance(*model.varying(), modes, entry_sizes(model.space(), trace));
  const TrackedModes tracked(model, trace, modes);
  Linearization found;
  found.samples = samples;
  found.followed = followed_controls(model.space().lifted, scenario.controls);
  found.maps.resize(n, width * length(samples.pieces()));
  found.costs.setZero(width, width * scenario.time.steps);
  found.slopes.setZero(width, scenario.time.steps);

  // Unless the state is periodic, nothing has changed at the start, and any capacity will do there.
  Matrix derivatives = Matrix::Zero(n, n);
  if (scenario.is_periodic()) {
    derivatives = balance.at(trace, 0);
    const StateLayout& layout = model.space().layout;
    const Matrix of_reactions = model.space().team.sum(
        modes.middleRows(layout.vertices, layout.first_flow() - layout.vertices)
            .colwise()
            .squaredNorm()
            .transpose());
    found.repeats = (of_reactions.array() == 0).cast<double>();
  }
  const bool tracks = scenario.tracks_state() || scenario.tracks_sensors();
  Matrix stored;
  Matrix form;
  for (int number = 0; number < length(samples.pieces()); ++number) {
    const TimeSamples::Piece& piece = samples.pieces()[number];
    const double duration = samples.duration(piece);
    if (piece.from == 0) {
      stored.setZero(n, width);
      stored.leftCols(n) = derivatives.leftCols(n);
      form = tracked.form(piece.step);
    }
    const Matrix at_start = stored;
    std::array<Matrix, 2> maps;
    std::array<Vector, 2> slopes;
    for (const int stage : {0, 1}) {
      const int sample = samples.last_sample(number) - 1 + stage;
      Matrix controls = Matrix::Zero(m, width);
      controls.middleCols(n, m).diagonal().setConstant(1 - samples.share_of_step(sample));
      controls.rightCols(m).diagonal().setConstant(samples.share_of_step(sample));
      derivatives = balance.at(trace, sample);
      maps.at(stage) = modes_after_stage(derivatives, stage_history(at_start, stored, stage == 1),
                                         controls, TimeSamples::inner_share * duration,
                                         found.followed, model.space().layout.heat_flows);
      stored = lapack::product(derivatives.leftCols(n), maps.at(stage));
      if (tracks) slopes.at(stage) = tracked.slope(piece.step, sample);
    }
    found.maps.middleCols(number * width, width) = maps[1];
    model.progress()("Linearising", number + 1, length(samples.pieces()));
    if (!tracks) continue;
    // The mean square of a line is its middle's square, and a twelfth of that of its rise.
    const double lead = samples.start_weight();
    for (const auto& [inner, last, weight] :
         {std::array{lead / 2, 1 - lead / 2, duration}, {-lead, lead, duration / 12}}) {
      const Matrix map = inner * maps[0] + last * maps[1];
      lapack::multiply(found.costs.middleCols(piece.step * width, width), map,
                       lapack::product(form, map), Transposed::left, weight, 1);
      found.slopes.col(piece.step) +=
          weight * map.transpose() * (inner * slopes[0] + last * slopes[1]);
    }
    found.mode_weight = std::max(
        found.mode_weight, max_norm(Vector(form.diagonal()).tail(n - length(found.followed))));
  }
  if (scenario.has_free_durations())
    found.slopes.middleRows(n, m) += tracking_by_time(model, trace);
  found.final_cost = tracked.final_form();
  found.final_slope = tracked.final_slope();
  return found;
}

}  // namespace orcon::reduce
