#pragma once

#include <orcon/result.h>

#include <functional>
#include <string>
#include <vector>

#include "core/stopwatch.h"

namespace orcon::output {

/// What the user sees while orcon runs. Progress rewrites one line on a terminal; in a log it is
/// an occasional plain line.
class Terminal {
 public:
  /// Only the root `speaks`. When `quiet`, it shows warnings alone.
  Terminal(bool speaks, bool quiet);
  /// Gives each line and warning to the listener, and prints nothing. Without one it is silent.
  explicit Terminal(std::function<void(const std::string&)> listener);

  /// One with the same audience, for another thread.
  [[nodiscard]] Terminal twin() const { return {speaks_, !shows_}; }

  void line(const std::string& text);
  void warning(const std::string& text);
  void relaxation(const RelaxationStep& step);
  void search(const SearchStep& step);
  void proof(const ProofStep& step);
  /// The total is 0 where it is not known. The first `head_start` were done before this run.
  void progress(const std::string& task, long done, long total, long head_start = 0);
  /// Leaves the last state of a proof or study on the screen.
  void keep_status();

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// Multiplies the solvers' objectives, which are those of a minimisation.
  double sense = 1;

 private:
  void status(const std::string& text);
  void clear_status();

  std::function<void(const std::string&)> listener_;
  bool speaks_;
  bool shows_;
  bool interactive_;
  bool status_is_shown_ = false;
  std::string unlogged_status_;
  std::string task_;
  Stopwatch task_clock_;
  Stopwatch since_status_;
  Stopwatch since_progress_;
  std::vector<std::string> warnings_;
};

}  // namespace orcon::output
