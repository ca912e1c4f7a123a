#include "model/fem/distributed_matrix.h"

namespace orcon::model {

Vector DistributedMatrix::at_nodes(const Vector& x) const {
  const long count = among_nodes.rows();
  return team.sum(team.is_root() ? Vector(x.tail(count)) : Vector::Zero(count));
}

Vector DistributedMatrix::operator*(const Vector& x) const {
  Vector product = entries ? entries->times(x) : Vector(x.size());
  if (among_nodes.rows() == 0) return product;
  const Vector nodes = at_nodes(x);
  const Vector from_vertices = team.sum(to_nodes.transpose() * x.head(to_nodes.rows()));
  product.head(to_nodes.rows()).noalias() += to_nodes * nodes;
  if (team.is_root()) product.tail(nodes.size()) = among_nodes * nodes + from_vertices;
  return product;
}

Vector DistributedMatrix::diagonal() const {
  Vector values = entries ? entries->diagonal() : Vector();
  const long count = team.is_root() ? among_nodes.rows() : 0;
  values.conservativeResize(values.size() + count);
  if (count > 0) values.tail(count) = among_nodes.diagonal();
  return values;
}

DistributedMatrix DistributedMatrix::shifted(const DistributedMatrix& mass, double shift,
                                             const Vector& is_free) const {
  DistributedMatrix sum = mass;
  if (entries) sum.entries = entries->shifted(*mass.entries, shift, is_free);
  if (shift == infinity) return sum;
  sum.to_nodes = is_free.head(to_nodes.rows()).asDiagonal() * to_nodes;
  sum.among_nodes = among_nodes + shift * mass.among_nodes;
  return sum;
}

Triplets DistributedMatrix::node_entries() const {
  Triplets all;
  const auto first = static_cast<int>(to_nodes.rows());
  for (int node = 0; node < among_nodes.cols() && team.is_root(); ++node) {
    for (SparseMatrix::InnerIterator entry(among_nodes, node); entry; ++entry)
      all.emplace_back(first + entry.index(), first + node, entry.value());
    for (SparseMatrix::InnerIterator entry(to_nodes, node); entry; ++entry) {
      all.emplace_back(entry.index(), first + node, entry.value());
      all.emplace_back(first + node, entry.index(), entry.value());
    }
  }
  return all;
}

}  // namespace orcon::model
