#include "reduce/modal_model.h"

#include "qp/lapack.h"
#include "reduce/target_terms.h"

namespace orcon::reduce {

ModalResponse::ModalResponse(const Projection& projection, int size, const Scenario& scenario,
                             int steps, Scheme scheme)
    : modes(projection, size, scenario), scenario_(scenario), scheme_(scheme) {
  time = scenario.time.with_steps(steps);
  followed = modes.followed;
  vectors = modes.vectors;
  for (const Matrix* weights : {&modes.tracked, &modes.observed_mass}) {
    if (mode_weight == 0)
      mode_weight = max_norm(Vector(weights->diagonal()).tail(modes.count() - length(followed)));
  }
  std::vector<Matrix> transitions;
  std::vector<Dynamics::Step> all;
  const Matrix weights = scenario.sensor_weights(time);
  // With each weight at its typical size.
  Dynamics::Step typical;
  for (const auto& [first, count, duration] : time.stretches()) {
    const auto& [decay, gain] = map_at(first, 1);
    typical = {gain,
               with_control_costs(IntervalMap(modes, duration, scheme).gram(modes.steadily_tracked),
                                  scenario, duration)};
    if (count == steps && modes.tracked == modes.steadily_tracked) {
      stages.dynamics = diagonal_dynamics(decay, typical);
      break;
    }
    transitions.insert(transitions.end(), count, decay.asDiagonal());
    all.insert(all.end(), count, typical);
    for (int k = 0; k < length(scenario.sensors); ++k) {
      if (!scenario.sensors[k].varying_weight) continue;
      const Matrix square = form_with_held_controls(
          IntervalMap(modes, duration, scheme)
              .gram(modes.sensors.row(k).transpose() * modes.sensors.row(k)),
          scenario.controls);
      typical.cost += scenario.sensors[k].weight * square;
      for (int step = first; step < first + count; ++step)
        all[step].cost += weights(k, step) * square;
    }
  }
  if (!all.empty()) stages.dynamics = dense_dynamics(std::move(transitions), std::move(all));
  stages.count = time.nodes();
  set_final_cost(scenario.weights.final_state * modes.observed_mass, typical, scenario.controls);
}

const IntervalMap::Map& ModalResponse::map_at(int step, double share) const {
  const auto [place, is_new] = maps_.try_emplace({time.step(step), share});
  IntervalMap::Map& map = place->second;
  if (!is_new) return map;
  map = IntervalMap(modes, time.step(step), scheme_).at(share);
  map.gain = with_held_controls(map.gain, scenario_.controls);
  return map;
}

Vector ModalResponse::in_step(int step, double share, const Vector& weights) const {
  const auto& [decay, gain] = map_at(step, share);
  Vector all(decay.size() + gain.cols());
  all << decay.cwiseProduct(weights), lapack::product(gain, weights, lapack::Transposed::left);
  return all;
}

ModalModel::ModalModel(const Projection& projection, int size, const Scenario& scenario, int steps,
                       Scheme scheme)
    : ModalResponse(projection, size, scenario, steps, scheme) {
  const TargetTerms terms = target_terms(projection.target, modes, scenario, time, scheme);
  pull = Matrix::Zero(terms.pull.rows(), steps + 2);
  pull.middleCols(1, steps) =
      with_held_controls(terms.pull.transpose(), scenario.controls).transpose();
  pull.col(steps + 1).head(mode_count()) = terms.end_pull;
  final_constant_ = terms.end_constant;
  const Vector before = scenario.controls_before();
  const Vector tie = tie_start(scenario).cwiseProduct(before);
  pull.col(1).segment(mode_count(), control_count()) += tie;
  constant = terms.constant + terms.end_constant + scenario.weights.time * time.duration +
             tie.dot(before) / 2;
}

}  // namespace orcon::reduce
