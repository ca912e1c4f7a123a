#include "reduce/linearized_model.h"

#include "model/time/schedule.h"
#include "qp/lapack.h"

namespace orcon::reduce {
namespace {

/// What a step's damping weighs the squares of (w[k], w[k+1]) with.
Vector damping_in_step(const Scenario& scenario, const Vector& weights, int step) {
  return scenario.time.step(step) / 2 *
         with_held_controls(weights.transpose().replicate(1, 2), scenario.controls).transpose();
}

}  // namespace

double damping_cost(const Scenario& scenario, const Vector& weights, const Matrix& change) {
  double sum = 0;
  for (int step = 0; step < scenario.time.steps; ++step)
    sum += damping_in_step(scenario, weights, step)
               .dot(change.middleCols(step, 2).reshaped().cwiseAbs2());
  return sum;
}

LinearizedModel::LinearizedModel(std::shared_ptr<const Linearization> linearization,
                                 const Scenario& scenario, const Vector& damping)
    : about_(std::move(linearization)), scenario_(scenario) {
  const Linearization& own = *about_;
  const long n = own.maps.rows();
  const long width = own.slopes.rows();
  time = own.samples.grid();
  followed = own.followed;
  vectors = Matrix::Identity(n, n);
  mode_weight = own.mode_weight;
  for (int piece = 0; piece < length(own.samples.pieces()); ++piece)
    ends_.push_back(own.samples.position(own.samples.last_sample(piece)));

  std::vector<Matrix> transitions;
  std::vector<Dynamics::Step> steps;
  const auto tracking_in = [&](int step) { return own.costs.middleCols(step * width, width); };
  for (int step = 0; step < time.steps; ++step) {
    const Matrix map = map_at(step, 1);
    transitions.emplace_back(map.leftCols(n));
    steps.push_back({map.rightCols(width - n),
                     with_control_costs((tracking_in(step) + tracking_in(step).transpose()) / 2,
                                        scenario, time.step(step))});
    if (damping.size() > 0)
      steps.back().cost.diagonal().tail(width - n) += damping_in_step(scenario, damping, step);
  }
  const Dynamics::Step last = steps.back();
  stages.dynamics = dense_dynamics(std::move(transitions), std::move(steps));
  stages.count = time.nodes();
  set_final_cost(own.final_cost, last, scenario.controls);
  const Vector tie = tie_start(scenario).cwiseProduct(scenario.controls_before());
  if (own.repeats.size() > 0) cycle.emplace(stages, own.repeats);

  const Matrix centre = steps_of(own.controls);
  pull = Matrix::Zero(width, time.steps + 2);
  for (int step = 0; step < time.steps; ++step) {
    const auto u = centre.col(step);
    pull.col(step + 1) =
        form_with_held_controls(tracking_in(step), scenario.controls) * u -
        with_held_controls(own.slopes.col(step).transpose(), scenario.controls).transpose();
    if (damping.size() > 0)
      pull.col(step + 1).tail(width - n) +=
          damping_in_step(scenario, damping, step).cwiseProduct(u.tail(width - n));
  }
  pull.col(1).segment(n, control_count()) += tie;
  pull.col(time.nodes()).head(n) =
      own.final_cost * centre.col(time.steps).head(n) - own.final_slope;
  constant = own.objective - objective(own.controls);
  final_constant_ = own.final_objective - final_cost(own.controls);
}

std::pair<long, double> LinearizedModel::piece_at(int step, double share) const {
  const long piece = std::lower_bound(ends_.begin(), ends_.end() - 1, step + share) - ends_.begin();
  const TimeSamples::Piece& own = about_->samples.pieces()[piece];
  return {piece, std::min((step + share - own.step - own.from) / own.share(), 1.0)};
}

Vector LinearizedModel::modes_at(int step, double share, const Eigen::Ref<const Vector>& u) const {
  const auto [piece, passed] = piece_at(step, share);
  const long width = length(u);
  const int count = length(scenario_.controls);
  Vector held = u;
  for (int k = 0; k < count; ++k) {
    if (scenario_.controls[k].holds) held[width - count + k] = u[width - 2L * count + k];
  }
  const auto after = [&](long number) {
    Vector modes(mode_count());
    lapack::multiply(modes, about_->maps.middleCols(number * width, width), held);
    return modes;
  };
  if (passed == 1) return after(piece);
  const bool is_first = about_->samples.pieces()[piece].from == 0;
  return passed * after(piece) +
         (1 - passed) * (is_first ? Vector(u.head(mode_count())) : after(piece - 1));
}

Matrix LinearizedModel::map_at(int step, double share) const {
  const long width = about_->slopes.rows();
  const auto [piece, passed] = piece_at(step, share);
  Matrix map = passed * about_->maps.middleCols(piece * width, width);
  if (about_->samples.pieces()[piece].from > 0) {
    map += (1 - passed) * about_->maps.middleCols((piece - 1) * width, width);
  } else {
    map.diagonal().array() += 1 - passed;
  }
  return with_held_controls(std::move(map), scenario_.controls);
}

}  // namespace orcon::reduce
