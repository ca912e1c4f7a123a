#pragma once

#include <vector>

#include "mpoc/study/study.h"

namespace orcon::mpoc {

/// Performance profiles after Dolan and More: for each method, the share of starts at which its
/// quality was within the factor tau of the best method's.
struct Profile {
  /// 1, then each ratio that occurs.
  std::vector<double> tau;
  /// A row for each tau and a column for each method.
  Matrix shares;
};

/// The quality of a feasible row is objective - f_min + delta, and that of any other is infinite.
/// A quality that is zero to rounding has ratio 1; beside it, any larger one has an infinite ratio.
/// Starts that lack a method's row are left out.
[[nodiscard]] Profile performance_profile(const std::vector<StudyRow>& rows,
                                          const StudySettings& settings, double f_min);

}  // namespace orcon::mpoc
