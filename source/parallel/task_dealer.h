#pragma once

#include <functional>
#include <limits>
#include <string>

#include "parallel/mpi_team.h"

namespace orcon::parallel {

/// Hands out 0, 1, 2, ... to whichever rank asks, and brings their reports to the root. It needs
/// nothing of MPI but messages, and no shared files. Each rank makes one, and they may do so at
/// different times.
class TaskDealer {
 public:
  /// What `next` returns once some rank has given up.
  static constexpr long none = std::numeric_limits<long>::max();

  /// The root calls `take_report` for the reports of all ranks.
  TaskDealer(const MpiTeam& team, std::function<void(const std::string&)> take_report);
  TaskDealer(const TaskDealer&) = delete;
  TaskDealer& operator=(const TaskDealer&) = delete;
  /// Finishes if need be, and drops the reports that still come.
  ~TaskDealer();

  /// The report on the last task may be empty.
  [[nodiscard]] long next(const std::string& report);
  /// The root must call this often while it works, since the others wait for its answers.
  void serve();
  /// Asks for no more. The root serves the others until they have finished too.
  void finish();

 private:
  [[nodiscard]] long deal() { return is_over_ ? none : dealt_++; }
  void answer_one();

  MpiTeam team_;
  std::function<void(const std::string&)> take_report_;
  long dealt_ = 0;
  int others_at_work_;
  bool is_over_ = false;
};

}  // namespace orcon::parallel
