#include "model/fem/node_rows.h"

#include <algorithm>

namespace orcon::model {

SparseMatrix NodeRows::column_of(const std::vector<std::pair<int, double>>& weights) const {
  SparseMatrix column(layout_.vertices, layout_.nodes > 0 ? 1 : 0);
  if (layout_.nodes == 0) return column;
  column.reserve(Eigen::VectorXi::Constant(1, length(weights)));
  for (const auto& [node, weight] : weights)
    column.coeffRef(layout_.first_node() + node, 0) += weight;
  column.makeCompressed();
  return column;
}

void NodeRows::set_start(int node, double temperature) {
  if (layout_.nodes > 0) model_.initial_state[layout_.first_node() + node] = temperature;
}

void NodeRows::add_data(DataTerm::Kind kind, const Field& field, int node, double weight) {
  if (field.is_zero()) return;
  // Many links lead to the same weather, which is then evaluated once.
  auto same = std::find_if(data_.begin(), data_.end(), [&](const Data& other) {
    return other.kind == kind && other.field->formula() == field.formula();
  });
  if (same == data_.end()) same = data_.insert(same, {kind, &field, {}});
  same->weights.emplace_back(node, weight);
}

void NodeRows::add_drive(int control, int node, double gain) {
  if (layout_.nodes > 0) model_.drive(layout_.first_node() + node, control) += gain;
}

void NodeRows::add_varying(VaryingTerm term, const std::vector<std::pair<int, double>>& weights) {
  term.is_at_nodes = true;
  term.weights = column_of(weights);
  term.points.resize(term.weights.cols());
  term.vertices.assign(term.weights.cols(), layout_.first_node() + weights[0].first);
  term.opposites = term.vertices;
  model_.varying_terms.push_back(std::move(term));
}

void NodeRows::finish() {
  const int count = length(scenario_.body.network.nodes);
  if (count == 0) return;
  for (const auto& [kind, field, weights] : data_)
    model_.data.push_back(
        {kind, *field, std::vector<Point>(layout_.nodes > 0 ? 1 : 0), column_of(weights)});
  // What the faces take from the nodes, the nodes lose.
  const Vector faces =
      model_.team.sum(model_.stiffness.to_nodes.transpose() * Vector::Ones(layout_.first_node()));
  for (int node = 0; node < count; ++node) add_outflow(node, node, -faces[node]);
  Triplets observed;
  for (const int node : scenario_.observed_nodes) observed.emplace_back(node, node, 1);
  model_.mass.among_nodes = row_matrix(count, count, capacities_);
  model_.stiffness.among_nodes = row_matrix(count, count, conductances_);
  model_.observed_mass.among_nodes = row_matrix(count, count, observed);
}

}  // namespace orcon::model
