#include "reduce/plant.h"

namespace orcon::reduce {
namespace {

void broadcast(Projection& projection, const TimeGrid& grid, const MpiTeam& team) {
  ProjectedTarget& target = projection.target;
  Matrix numbers(3, 1);
  numbers << target.integral, target.last_square, projection.time_change;
  for (Matrix* matrix : {&numbers, &projection.stiffness, &projection.observed_mass,
                         &projection.loads, &projection.sensors, &target.loads, &target.sensors}) {
    team.broadcast(*matrix);
  }
  std::tie(target.integral, target.last_square, projection.time_change) =
      std::tie(numbers(0), numbers(1), numbers(2));
  std::vector counts{projection.size, projection.rough_size, projection.converged ? 1 : 0,
                     projection.is_accurate ? 1 : 0, projection.suits_all_controls ? 1 : 0};
  std::vector<int> depths = target.samples.depths();
  for (std::vector<int>* list : {&counts, &depths, &projection.lifted}) team.broadcast(*list);
  projection.size = counts[0];
  projection.rough_size = counts[1];
  projection.converged = counts[2] != 0;
  projection.is_accurate = counts[3] != 0;
  projection.suits_all_controls = counts[4] != 0;
  target.samples = TimeSamples(grid, depths);
}

}  // namespace

void Plant::restart(std::shared_ptr<const Scenario> scenario, const Vector& state) {
  model.restart(std::move(scenario), state);
  if (reduction_) reduction_->restart();
}

Reduction& Plant::reduction() {
  if (!reduction_)
    reduction_ = std::make_unique<Reduction>(*model.full_model(), model.memory() / 2);
  return *reduction_;
}

Projection Plant::reduce(const std::function<Projection(Reduction&)>& choose) {
  Projection projection;
  model.on_workers([&] { projection = choose(reduction()); });
  if (model.team().size() > 1) broadcast(projection, model.scenario().time, model.team());
  return projection;
}

double Plant::time_error(const Matrix& controls, int size) {
  double error = 0;
  model.on_workers([&] { error = reduction().time_error(controls, size); });
  return model.team().sum(model.team().is_root() ? error : 0);
}

}  // namespace orcon::reduce
