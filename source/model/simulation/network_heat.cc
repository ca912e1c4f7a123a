#include "model/simulation/network_heat.h"

#include "model/simulation/sensors.h"

namespace orcon::model {

NetworkLedger::NetworkLedger(const FiniteElementModel& model, const Scenario& scenario)
    : model_(model), scenario_(scenario), variables_(scenario.reaction_variable(0)) {
  const Network& network = scenario.body.network;
  for (const Passage& passage : network.passages()) gains_.push_back(network.gain_in(passage));
  for (int node = 0; node < length(network.nodes); ++node) {
    gains_.push_back(network.nodes[node].find("Source")->formula().with_variables([&](int index) {
      return Expression::unknown(index == variable::temperature ? network.first_variable + node
                                                                : index);
    }));
  }
  std::vector<const Expression*> formulas;
  formulas.reserve(gains_.size());
  for (const Expression& gain : gains_) formulas.push_back(&gain);
  named_sensors_ = sensors_in(formulas, scenario);
  passed_.setZero(length(gains_));
}

void NetworkLedger::add(double weight, double time, const Vector& state, const Vector& controls) {
  const Vector readings = named_readings(model_, scenario_, named_sensors_, state, time);
  variables_[variable::time] = time;
  std::copy(
      readings.begin(), readings.end(),
      std::copy(controls.begin(), controls.end(), variables_.begin() + variable::first_named));
  for (int k = 0; k < length(gains_); ++k) passed_[k] += weight * gains_[k](variables_.data());
}

NetworkHeat NetworkLedger::heat(const HeatLedger& ledger) const {
  const int nodes = length(scenario_.body.network.nodes);
  return {passed_.head(passed_.size() - nodes), passed_.tail(nodes), ledger.from_nodes()};
}

}  // namespace orcon::model
