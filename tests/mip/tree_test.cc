#include "mip/tree/tree.h"

#include "support/problems.h"

namespace orcon::tests {
namespace {

/// A knapsack as a minimisation. A decision takes the next item or leaves it.
class Knapsack final : public NodeRelaxation {
 public:
  explicit Knapsack(std::mt19937& random)
      : gains_(random_matrix(items, 1, random).cwiseAbs()),
        weights_(random_matrix(items, 1, random).cwiseAbs()) {}

  [[nodiscard]] Branching solve(TreeNode& node, double& /*least_cut*/) override {
    const int decided = length(node.decisions);
    Vector taken = Vector::Zero(items);
    for (int k = 0; k < decided; ++k) taken[k] = node.decisions[k];
    node.bound = value_of(taken) - gains_.tail(items - decided).sum();
    best_ = std::min(best_, value_of(taken));
    if (decided == items || node.bound >= best_) return {};
    return {{{1, node.bound}, {0, node.bound + gains_[decided]}}};
  }
  void save(int /*depth*/) override {}
  void restore(int /*depth*/) override {}
  [[nodiscard]] double best() const override { return best_; }
  [[nodiscard]] double cutoff() const override { return best_; }

  [[nodiscard]] double minimum() const {
    double least = infinity;
    for (int bits = 0; bits < 1 << items; ++bits) {
      Vector taken(items);
      for (int k = 0; k < items; ++k) taken[k] = (bits >> k) & 1;
      least = std::min(least, value_of(taken));
    }
    return least;
  }

 private:
  static constexpr int items = 12;

  [[nodiscard]] double value_of(const Vector& taken) const {
    return weights_.dot(taken) <= weights_.sum() / 3 ? -gains_.dot(taken) : infinity;
  }

  Vector gains_;
  Vector weights_;
  double best_ = infinity;
};

}  // namespace

TEST(Tree, KeepsAValidBoundAtEachPauseAndEndsAtTheMinimum) {
  std::mt19937 random(1);
  const Team alone;
  for (const auto dive :
       {Tree::Dive::at_first_leaf, Tree::Dive::after_many_nodes, Tree::Dive::never}) {
    for (int trial = 0; trial < 10; ++trial) {
      Knapsack knapsack(random);
      const double minimum = knapsack.minimum();
      Tree tree(knapsack, -infinity, dive, alone, [] { return false; });
      while (!tree.finished()) {
        tree.run(7);
        ASSERT_LE(tree.lower_bound(), minimum + 1e-12);
      }
      EXPECT_NEAR(knapsack.best(), minimum, 1e-12);
      EXPECT_NEAR(tree.lower_bound(), minimum, 1e-12);
    }
  }
}

TEST(Tree, IsNotFinishedWhenItIsStopped) {
  std::mt19937 random(2);
  Knapsack knapsack(random);
  const Team alone;
  int calls = 0;
  Tree tree(knapsack, -infinity, Tree::Dive::at_first_leaf, alone, [&] { return ++calls > 3; });
  tree.run();
  EXPECT_TRUE(tree.stopped());
  EXPECT_FALSE(tree.finished());
  EXPECT_LE(tree.lower_bound(), knapsack.minimum());
}

}  // namespace orcon::tests
