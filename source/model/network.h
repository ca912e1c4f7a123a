#pragma once

#include <vector>

#include "model/part.h"

namespace orcon::model {

/// A node, a link or a stream.
struct Lump : Part {
  Text name;
  /// The one that a link is from, or those that a stream goes through.
  std::vector<int> nodes = {};
};

/// A link, or a stream's way into one node. That node gains the conductance times the temperature
/// of the other end less its own.
struct Passage {
  /// Only in a link does the other node lose that heat.
  [[nodiscard]] bool is_mutual() const { return other >= 0 && part->type == Part::Type::link; }

  const Lump* part;
  const Field* conductance;
  int node;
  /// The other end is a node, or else this is -1 and its temperature is `given`.
  int other;
  const Field* given;
};

/// Well-mixed masses, and what joins them.
struct Network {
  /// The node that a formula is, or -1.
  [[nodiscard]] int node_of(const Field* temperature) const;
  [[nodiscard]] bool names_a_node(const Expression& formula) const;
  [[nodiscard]] bool is_massless(int node) const {
    return nodes[node].find("Heat capacity")->is_zero();
  }
  /// Those of the links and then of the streams. They refer to the network.
  [[nodiscard]] std::vector<Passage> passages() const;
  /// What its node gains, in the variables of a Field.
  [[nodiscard]] Expression gain_in(const Passage& passage) const;

  std::vector<Lump> nodes;
  std::vector<Lump> links;
  std::vector<Lump> streams;
  /// That of the first node, among the variables of a Field.
  int first_variable = 0;
};

/// Which temperatures follow which.
class Ties {
 public:
  explicit Ties(int count) : marks(Vector::Zero(count)) {}

  void add(int leader, int follower) { pairs_.emplace_back(leader, follower, 1); }
  /// Those of a network whose nodes begin at `first`, with a mark for each node that follows a
  /// given temperature. Unless it is `hopeful`, what may vary does not count.
  void add(const Network& network, int first, bool hopeful);
  /// Marks all that follow a marked one.
  void spread();

  /// 1 or 0.
  Vector marks;

 private:
  Triplets pairs_;
};

/// The massless nodes whose temperature nothing settles. `hopeful` is as in Ties.
[[nodiscard]] std::vector<int> loose_nodes(const Network& network,
                                           const std::vector<Part>& boundaries, bool hopeful);

}  // namespace orcon::model
