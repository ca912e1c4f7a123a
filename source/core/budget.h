#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "core/stopwatch.h"

namespace orcon {

/// The work that a solve has done, and whether it has been asked to stop. Work is counted in
/// multiplications or their equivalent and never in seconds, so that a run repeats.
class Budget {
 public:
  /// After a stop, the seconds that are left to reach a first point and to judge it.
  static constexpr double grace_seconds = 1;

  explicit Budget(std::function<bool()> stop = {}) : stop_(std::move(stop)) {}

  void spend(double work) { spent_ += work; }
  [[nodiscard]] double spent() const { return spent_; }

  /// Ends all work that only improves a result.
  [[nodiscard]] bool stopped() {
    if (!since_stop_ && stop_ && stop_()) since_stop_.emplace();
    return has_stopped();
  }
  /// Ends all other work.
  [[nodiscard]] bool overdue() { return stopped() && since_stop_->seconds() > grace_seconds; }
  /// Whether any work has been told to end.
  [[nodiscard]] bool has_stopped() const { return since_stop_.has_value(); }

 private:
  std::function<bool()> stop_;
  std::optional<Stopwatch> since_stop_;
  double spent_ = 0;
};

}  // namespace orcon
