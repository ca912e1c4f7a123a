#pragma once

#include "mip/couplings.h"
#include "mip/linear/linear_model.h"

namespace orcon::mip {

/// A linear program with more of the problem's variables takes too long for a dive or a tree.
inline constexpr int most_free_variables = 600;

/// Chooses the parts of a linear model that are decided anew. It refers to its arguments.
class Regions {
 public:
  struct Region {
    /// Ascending.
    std::vector<int> columns;
    std::vector<int> rows;
    bool is_whole = false;
  };

  Regions(const LinearModel& model, Dice& dice);

  /// The stages from `first` to before `last`.
  [[nodiscard]] Region in_stages(int first, int last) const;
  /// The dependent columns alone.
  [[nodiscard]] Region dependents() const;
  /// About so many binary columns of a few controls that interact, near one or two times or near
  /// their switches in v. If a row is given, the first time and control are among its own.
  [[nodiscard]] Region at_random(const Vector& v, int size, int row = -1);
  /// The last stage that a row bears on.
  [[nodiscard]] int stage_of(int row) const { return row_stages_[row]; }

 private:
  /// With the dependent columns that share a row with the free ones, and all their rows.
  [[nodiscard]] Region completed(std::vector<bool> is_free) const;
  [[nodiscard]] std::vector<bool> controls_around(int control, int size);
  /// Of each stage, from the times that a region is about.
  [[nodiscard]] std::vector<double> distances(const Vector& v, const std::vector<bool>& controls,
                                              int stage);

  const LinearModel& model_;
  SparseMatrix by_column_;
  std::vector<int> row_stages_;
  Couplings couplings_;
  /// 1 for each control that has binary columns.
  Vector has_binaries_;
  Dice& dice_;
};

}  // namespace orcon::mip
