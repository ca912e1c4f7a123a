#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "job/subject.h"
#include "mpoc/solve/driver.h"

namespace orcon {

/// One job of any kind, from its model to its files. It refers to the context.
class Run {
 public:
  /// `title` heads the report. With an empty `output` it writes nothing.
  Run(const RunContext& context, std::filesystem::path output, std::string title);

  /// Solves and writes the results. All ranks call it together.
  const Outcome& execute();
  [[nodiscard]] const Subject& subject() const { return *subject_; }

  /// For another thread, once the deadline has passed and `execute` is stuck in a library. Writes
  /// the best result so far and returns it, after which the process must end. It returns nothing
  /// while `execute` is about to write a better one.
  [[nodiscard]] std::optional<Outcome> abandon();

 private:
  [[nodiscard]] FrameTarget frame_target();
  void solve_problem();
  void optimize(const Instance& instance);
  void compare_methods(const Instance& instance);
  /// Goes on until the result at hand holds in the true model, or there is none.
  void settle(const Instance& instance);
  void readjust_result(const Instance& instance, Scope scope);
  void classify_result(const Instance& instance);
  /// Adds rows until the result breaks none, or `roughly` for a few rounds.
  void tighten(const Instance& instance, bool roughly = false);
  /// For a search that has found no point: finds the schedule that breaks the limits least, and
  /// starts from that. False if that leads to no verdict either.
  bool approach_softly(const Instance& instance);
  void verify(const Instance& instance);
  void prove_settled(const Instance& instance);
  /// Takes a result that comes from further work on the one at hand.
  void continue_with(Plan next);
  /// Completes the outcome from the result at hand.
  void describe();
  /// Sets what `abandon` would write.
  void fall_back_on(std::optional<Outcome> outcome);
  void write(Outcome& outcome, Terminal& terminal);

  const RunContext& context_;
  std::filesystem::path output_;
  std::string title_;
  std::unique_ptr<Subject> subject_;
  /// The deadline takes the place of their time limit.
  Options options_;
  Monitor monitor_;
  std::filesystem::path journal_;
  Outcome outcome_;
  /// Whether the instance has changed since this was last reset.
  bool has_changed_ = false;
  bool lacks_stationarity_ = false;

  /// Guards the last two.
  std::mutex mutex_;
  std::optional<Outcome> fallback_;
  /// On the root.
  std::optional<ResultFolder> folder_;
};

/// Validates a job and prints the problem. It writes nothing.
void check_job(const RunContext& context);

}  // namespace orcon
