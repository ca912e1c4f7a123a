#include "app/command.h"

#include <fmt/format.h>

#include <chrono>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <optional>
#include <thread>

#include "app/ampl_call.h"
#include "app/signals.h"
#include "app/watchdog.h"
#include "job/check.h"
#include "job/run.h"
#include "model/fem/library.h"
#include "parallel/launch.h"
#include "text/words.h"

namespace orcon::app {
namespace {

int conclude_with(const Outcome& outcome, const CommandLine& command, const RunContext& context) {
  const bool feasible = outcome.result.feasible();
  const bool is_root = context.team.is_root();
  if (outcome.is_written) {
    context.terminal.twin().line(fmt::format("The results are in {} ({:.2f} s).",
                                             command.output.string(), outcome.total_seconds));
  }
  if (command.ampl_settings) {
    const std::string message = is_root ? answer_ampl_call(context.job, outcome) : "";
    if (is_root && command.quiet) std::cout << message << std::endl;
    // The callers read the verdict from the file, but only after this status.
    return 0;
  }
  if (!feasible && command.quiet && is_root) std::cerr << "orcon: " + outcome.result.message + "\n";
  if (outcome.signal != 0) return exit_status::signalled + outcome.signal;
  return feasible ? 0 : exit_status::no_feasible_point;
}

void give_up(Run& run, const CommandLine& command, const RunContext& context) {
  // The launcher ends all ranks as soon as one has ended, so the root must be able to write first.
  if (!context.team.is_root()) std::this_thread::sleep_for(std::chrono::milliseconds(250));
  try {
    if (const std::optional<Outcome> outcome = run.abandon())
      std::_Exit(conclude_with(*outcome, command, context));
  } catch (const std::exception& error) {
    std::cerr << "orcon: error: " + std::string(error.what()) + "\n";
    std::_Exit(exit_status::other_failure);
  }
}

}  // namespace

int carry_out(const CommandLine& command, const MpiTeam& team) {
  std::optional<Job> job;
  team.together([&] {
    job.emplace(command.ampl_settings ? read_nl_job(command.file, *command.ampl_settings)
                                      : read_job(command.file, command.overrides, command.request));
  });
  std::optional<MpiSession> mpi;
  if (job->has_mesh()) {
    mpi.emplace();
    (void)orcon_finite_elements();
    // The libraries may have set handlers of their own.
    catch_signals();
  }
  Terminal terminal(team.is_root(), command.quiet);
  for (const std::string& warning : job->parameters.warnings) terminal.warning(warning);
  const Deadline deadline(command.check ? infinity : job->options.time_limit, stop_signal);
  const RunContext context{*job, team, terminal, deadline};
  if (command.check) {
    check_job(context);
    return 0;
  }
  Run run(context, command.output, as_utf8(command.file.filename().string()));
  const Watchdog watchdog(deadline, [&] { give_up(run, command, context); });
  return conclude_with(run.execute(), command, context);
}

}  // namespace orcon::app
