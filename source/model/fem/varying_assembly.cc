#include "model/fem/varying_assembly.h"

#include <map>
#include <set>

namespace orcon::model {

VaryingAssembly::VaryingAssembly(const Scenario& scenario, const FunctionSpace& space,
                                 FiniteElementModel& model)
    : scenario_(scenario), space_(space), model_(model), layout_(model.layout) {
  const auto flows = std::count_if(
      scenario.sensors.begin(), scenario.sensors.end(),
      [](const Sensor& sensor) { return sensor.quantity == Sensor::Quantity::heat_flow; });
  const int nodes = model.team.is_root() ? length(scenario.body.network.nodes) : 0;
  layout_ = {space.own_count + nodes,
             nodes,
             1 + length(scenario.body.reactions),
             static_cast<int>(flows),
             length(scenario.controls),
             length(scenario.sensors),
             space.first_dof};
  model.reaction_volumes.setZero(layout_.vertices, length(scenario.body.reactions));
  metered_areas_.resize(flows);
}

int VaryingAssembly::declare(VaryingTerm term) {
  model_.varying_terms.push_back(std::move(term));
  entries_.emplace_back();
  return length(entries_) - 1;
}

int VaryingAssembly::declare_inflow(const Zone& zone, Expression formula, std::vector<Field> fields,
                                    VaryingTerm::Account account, std::vector<int> controls) {
  // What enters a fixed face leaves it at once, and the flow there is found from its vertices.
  const bool is_fixed = zone.part.type == Part::Type::fixed;
  VaryingTerm term{VaryingTerm::Kind::flow, std::move(formula),
                   std::move(fields),       account,
                   std::move(controls),     is_fixed ? std::vector<int>() : zone.meters};
  if (account == VaryingTerm::Account::surroundings)
    term.paying_node = scenario_.body.network.node_of(zone.part.find("Temperature"));
  if (term.paying_node >= 0) term.account = VaryingTerm::Account::internal;
  return declare(std::move(term));
}

int VaryingAssembly::declare_exchange(const Field& conductance) {
  const Expression own = Expression::unknown(variable::temperature);
  const Expression opposite = Expression::unknown(variable::opposite);
  const Expression at_mean = conductance.formula().with_variables([&](int index) {
    return index == variable::temperature ? Expression::constant(0.5) * (own + opposite)
                                          : Expression::unknown(index);
  });
  return declare({VaryingTerm::Kind::flow, at_mean * (opposite - own), {conductance}});
}

void VaryingAssembly::note_multiple(int number, double factor, int original) {
  model_.varying_terms[number].factor = factor;
  model_.varying_terms[number].original = original;
}

void VaryingAssembly::add_shares(Triplets& entries, const Element& element,
                                 const Dofs& columns) const {
  const ElementMatrix mass = element.mass();
  for (int i = 0; i < length(element.dofs); ++i) {
    if (layout_.owns(element.dofs[i]))
      entries.emplace_back(layout_.entry_of(element.dofs[i]), columns[i], mass.row(i).sum());
  }
}

void VaryingAssembly::add_corners(int number, const Element& element) {
  add_shares(entries_[number], element, element.dofs);
}

void VaryingAssembly::add_sides(int number, const Element& element) {
  add_shares(entries_[number], element, element.partners);
}

void VaryingAssembly::add_couplings(int number, const Element& element,
                                    const ElementMatrix& matrix) {
  for (int i = 0; i < length(element.dofs); ++i) {
    for (int j = 0; layout_.owns(element.dofs[i]) && j < length(element.dofs); ++j)
      entries_[number].emplace_back(layout_.entry_of(element.dofs[i]), element.dofs[j],
                                    matrix(i, j));
  }
}

void VaryingAssembly::add_zone(const Zone& zone, const Element& element) {
  if (!zone.reactions.empty()) {
    Triplets shares;
    add_shares(shares, element, element.dofs);
    for (const auto& share : shares)
      model_.reaction_volumes(share.row(), zone.reactions).array() += share.value();
  }
  if (zone.part.type != Part::Type::fixed || layout_.heat_flows == 0) return;
  add_shares(fixed_areas_, element, element.dofs);
  for (const int meter : zone.meters) add_shares(metered_areas_[meter], element, element.dofs);
}

void VaryingAssembly::find_sites(VaryingTerm& term, const Triplets& entries,
                                 const Matrix& places) const {
  const bool is_exchange = term.formula.uses(variable::opposite);
  const RowMatrix sums =
      row_matrix(layout_.vertices, static_cast<int>(space_.vertex_count), entries);
  std::vector<int> site_of(layout_.first_control(), -1);
  Triplets weights;
  for (int row = 0; row < sums.rows(); ++row) {
    for (RowMatrix::InnerIterator sum(sums, row); sum; ++sum) {
      const int other = layout_.entry_of(sum.index());
      if (is_exchange && other == row) continue;
      if (is_exchange || site_of[other] < 0) {
        site_of[other] = length(term.vertices);
        const int own = is_exchange ? row : other;
        const Eigen::Vector3d middle = (places.col(own) + places.col(other)) / 2;
        term.vertices.push_back(own);
        term.opposites.push_back(other);
        term.points.push_back({middle[0], middle[1], middle[2]});
      }
      weights.emplace_back(row, site_of[other], sum.value());
    }
  }
  term.weights = row_matrix(layout_.vertices, length(term.vertices), weights);
}

void VaryingAssembly::finish_reactions() {
  const int count = layout_.vertices;
  model_.initial_state.conservativeResizeLike(Vector::Zero(layout_.size()));
  model_.team.together([&] {
    for (int k = 0; k < length(scenario_.body.reactions); ++k) {
      const Field& start = *scenario_.body.reactions[k].find("Initial");
      for (int row = 0; row < count; ++row) {
        if (model_.reaction_volumes(row, k) > 0)
          model_.initial_state[(1 + k) * count + row] = start(model_.points[row]);
      }
    }
  });
}

void VaryingAssembly::finish_meters() {
  Vector areas = Vector::Zero(layout_.vertices);
  for (const auto& area : fixed_areas_) areas[area.row()] += area.value();
  Triplets shares;
  for (int meter = 0; meter < layout_.heat_flows; ++meter) {
    shares.emplace_back(meter, layout_.first_flow() + meter, 1);
    for (const auto& area : metered_areas_[meter]) {
      if (area.value() > 0)
        shares.emplace_back(meter, area.row(), area.value() / areas[area.row()]);
    }
  }
  model_.meters = row_matrix(layout_.heat_flows, layout_.size(), shares);
}

void VaryingAssembly::finish() {
  if (!scenario_.body.varies) return;
  std::set<long> neighbours;
  for (const auto& entry : model_.stiffness.vertex_entries()) {
    if (!layout_.owns(entry.col())) neighbours.insert(entry.col());
  }
  layout_.neighbours.assign(neighbours.begin(), neighbours.end());
  model_.at_neighbours = space_.fetcher(layout_.neighbours);

  Matrix places = Matrix::Zero(3, layout_.first_control());
  for (int row = 0; row < layout_.vertices; ++row)
    places.col(row) = Eigen::Vector3d(model_.points[row].data());
  for (auto axis : places.rowwise())
    axis.tail(length(neighbours)) = model_.at_neighbours(axis.head(layout_.vertices));
  for (int k = 0; k < length(entries_); ++k)
    find_sites(model_.varying_terms[k], std::exchange(entries_[k], {}), places);
  finish_reactions();
  finish_meters();
}

}  // namespace orcon::model
