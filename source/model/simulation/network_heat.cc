#include "model/simulation/network_heat.h"

#include <algorithm>

#include "model/simulation/sensors.h"

namespace orcon::model {

void NetworkLedger::add_part(int gain, double factor, const Expression& formula,
                             Triplets& factors) {
  if (formula.is_zero()) return;
  auto same = formula.degree(variable::temperature) > 0
                  ? formulas_.end()
                  : std::find(formulas_.begin(), formulas_.end(), formula);
  if (same == formulas_.end()) same = formulas_.insert(same, formula);
  factors.emplace_back(gain, length(of_nodes_) + (same - formulas_.begin()), factor);
}

NetworkLedger::NetworkLedger(const FiniteElementModel& model, const Scenario& scenario)
    : model_(model),
      scenario_(scenario),
      variables_(scenario.reaction_variable(0)),
      of_nodes_(Vector::Zero(length(scenario.body.network.nodes))) {
  const Network& network = scenario.body.network;
  Triplets factors;
  int gain = 0;
  for (const Passage& passage : network.passages()) {
    if (passage.conductance->varies()) {
      add_part(gain++, 1, network.gain_in(passage), factors);
      continue;
    }
    const double conductance = (*passage.conductance)({});
    if (passage.given != nullptr) {
      add_part(gain, conductance, passage.given->formula(), factors);
    } else {
      factors.emplace_back(gain, passage.other, conductance);
    }
    factors.emplace_back(gain++, passage.node, -conductance);
  }
  for (int node = 0; node < length(network.nodes); ++node) {
    const auto at_node = [&](int index) {
      return Expression::unknown(index == variable::temperature ? network.first_variable + node
                                                                : index);
    };
    add_part(gain++, 1, network.nodes[node].find("Source")->formula().with_variables(at_node),
             factors);
  }
  factors_ = row_matrix(gain, length(of_nodes_) + length(formulas_), factors);
  std::vector<const Expression*> formulas;
  formulas.reserve(formulas_.size());
  for (const Expression& formula : formulas_) formulas.push_back(&formula);
  named_sensors_ = sensors_in(formulas, scenario);
  of_formulas_.setZero(length(formulas_));
}

void NetworkLedger::add(double weight, double time, const Vector& state, const Vector& controls) {
  const StateLayout& layout = model_.layout;
  of_nodes_.head(layout.nodes) += weight * state.segment(layout.first_node(), layout.nodes);
  variables_[variable::time] = time;
  const auto sensors =
      std::copy(controls.begin(), controls.end(), variables_.begin() + variable::first_named);
  if (!named_sensors_.empty()) {
    const Vector readings = named_readings(model_, scenario_, named_sensors_, state, time);
    std::copy(readings.begin(), readings.end(), sensors);
  }
  for (int k = 0; k < length(formulas_); ++k)
    of_formulas_[k] += weight * formulas_[k](variables_.data());
}

NetworkHeat NetworkLedger::heat(const HeatLedger& ledger) const {
  const int nodes = length(of_nodes_);
  Vector integrals(factors_.cols());
  integrals << model_.team.sum(of_nodes_), of_formulas_;
  const Vector passed = factors_ * integrals;
  return {passed.head(passed.size() - nodes), passed.tail(nodes), ledger.from_nodes()};
}

}  // namespace orcon::model
