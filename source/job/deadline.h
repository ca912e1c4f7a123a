#pragma once

#include <functional>
#include <utility>

#include <orcon/problem.h>

#include "core/stopwatch.h"

namespace orcon::job {

/// When a run must end: at its time limit, or at a signal. Any thread may ask.
class Deadline {
 public:
  /// `signal` returns the number of a signal that has been received, or 0.
  Deadline(double time_limit, std::function<int()> signal)
      : time_limit_(time_limit), signal_(std::move(signal)) {}

  [[nodiscard]] double seconds() const { return clock_.seconds(); }
  [[nodiscard]] double time_limit() const { return time_limit_; }
  [[nodiscard]] int signal() const { return signal_ ? signal_() : 0; }

  /// Whether there has been a signal, or the time limit has been passed by this many seconds.
  [[nodiscard]] bool has_passed(double grace = 0) const {
    return signal() != 0 || (time_limit_ < infinity && seconds() > time_limit_ + grace);
  }

 private:
  Stopwatch clock_;
  double time_limit_;
  std::function<int()> signal_;
};

}  // namespace orcon::job
