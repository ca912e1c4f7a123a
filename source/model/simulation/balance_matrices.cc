// The parts of a stage's derivative that its preconditioner needs as matrices.

#include <algorithm>

#include "model/simulation/balance.h"

namespace orcon::model {

inline double Balance::damping(int term, int site) const {
  const VaryingTerm& own = terms_[term];
  const Local& local = locals_[term];
  const int entry = own.quantity * layout_.vertices + own.vertices[site];
  const bool is_exchange = own.opposites[site] != own.vertices[site];
  double sum = 0;
  for (int k = 0; k < length(local.variables); ++k) {
    if (local.entries(k, site) == entry) sum -= local.slopes(k, site);
    if (local.variables[k] == variable::opposite) sum += local.slopes(k, site);
  }
  return std::max(is_exchange ? sum / 2 : sum, 0.0);
}

Vector Balance::diagonal(double step) const {
  Vector sum = equation_.capacity_diagonal - step * equation_.conductance_diagonal;
  for (int k = 0; k < length(terms_); ++k) {
    const VaryingTerm& term = terms_[k];
    const Local& local = locals_[k];
    const double factor = term.kind == VaryingTerm::Kind::storage ? 1 : -step;
    for (int site = 0; site < length(local.values); ++site) {
      if (local.own_weights[site] == 0) continue;
      sum[term.quantity * layout_.vertices + term.vertices[site]] +=
          factor * local.own_weights[site] *
          (term.kind == VaryingTerm::Kind::flow ? -damping(k, site) : local.slopes(0, site));
    }
  }
  const auto is_at_nodes = [](const VaryingTerm& term) {
    return term.is_at_nodes || term.paying_node >= 0;
  };
  if (std::none_of(terms_.begin(), terms_.end(), is_at_nodes)) return sum;
  auto of_nodes = sum.segment(layout_.first_node(), layout_.nodes).setZero();
  for (const auto& entry : node_block(step)) {
    if (entry.row() == entry.col()) of_nodes[entry.row()] += std::abs(entry.value());
  }
  return sum;
}

Triplets Balance::node_block(double step) const {
  const int first = layout_.first_node();
  // The nodes are also the last of the sensors.
  const int first_named = layout_.first_sensor() + equation_.scenario().first_node_sensor();
  Triplets block;
  const auto add = [&](int row, int entry, double value) {
    if (entry >= first_named || (entry >= first && entry < layout_.vertices))
      block.emplace_back(row - first, entry - (entry >= first_named ? first_named : first), value);
  };
  for (int row = first; row < layout_.vertices; ++row) {
    for (RowMatrix::InnerIterator entry(equation_.capacities, row); entry; ++entry)
      add(row, entry.index(), entry.value());
    for (RowMatrix::InnerIterator entry(equation_.conductances, row); entry; ++entry)
      add(row, entry.index(), -step * entry.value());
  }
  Vector paid = Vector::Zero(charges_.size());
  for (int k = 0; k < length(terms_); ++k) {
    const VaryingTerm& term = terms_[k];
    if (!term.is_at_nodes && term.paying_node < 0) continue;
    const double factor = term.kind == VaryingTerm::Kind::storage ? 1 : -step;
    term.for_each_weight([&](int row, int site, double weight) {
      for (int own = 0; own < length(locals_[k].variables); ++own) {
        const int entry = locals_[k].entries(own, site);
        const double slope = factor * weight * locals_[k].slopes(own, site);
        if (term.is_at_nodes) {
          add(row, entry, slope);
        } else if (entry == first_named + term.paying_node) {
          paid[term.paying_node] -= slope;
        }
      }
    });
  }
  if (paid.size() > 0) paid = equation_.space().team.sum(paid);
  for (int node = 0; node < std::min(length(paid), layout_.nodes); ++node)
    block.emplace_back(node, node, paid[node]);
  return block;
}

void Balance::add_symmetric_part(double step, RowMatrix& matrix) const {
  for (int row = 0; row < layout_.first_node(); ++row) {
    for (RowMatrix::InnerIterator entry(equation_.capacities, row); entry; ++entry)
      matrix.coeffRef(row, entry.index()) += entry.value();
    for (RowMatrix::InnerIterator entry(equation_.conductances, row);
         entry && entry.index() < layout_.first_control(); ++entry)
      matrix.coeffRef(row, entry.index()) -= step * entry.value();
  }
  for (int k = 0; k < length(terms_); ++k) {
    const VaryingTerm& term = terms_[k];
    if (term.quantity > 0 || term.is_at_nodes) continue;
    if (term.kind == VaryingTerm::Kind::flow) {
      term.for_each_weight([&](int row, int site, double weight) {
        const double conductance = step * weight * damping(k, site);
        matrix.coeffRef(row, row) += conductance;
        if (term.opposites[site] != row) matrix.coeffRef(row, term.opposites[site]) -= conductance;
      });
      continue;
    }
    // The weights times the slopes are similar to the weights between the slopes' roots.
    Vector roots(layout_.first_control());
    roots(term.vertices) = locals_[k].slopes.row(0).cwiseSqrt();
    const double factor = term.kind == VaryingTerm::Kind::storage ? 1 : -step;
    term.for_each_weight([&](int row, int site, double weight) {
      const int column = term.vertices[site];
      matrix.coeffRef(row, column) += factor * weight * roots[row] * roots[column];
    });
  }
}

}  // namespace orcon::model
