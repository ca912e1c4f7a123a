#pragma once

#include <numeric>
#include <vector>

namespace orcon {

/// The connected parts of a graph that is given edge by edge.
class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  [[nodiscard]] int root(int item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }

  void join(int a, int b) {
    const int root_of_a = root(a);
    parent_[root_of_a] = root(b);
  }

 private:
  std::vector<int> parent_;
};

}  // namespace orcon
