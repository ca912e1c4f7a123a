#include "app/command.h"

#include <chrono>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <optional>
#include <thread>

#include "app/signals.h"
#include "app/watchdog.h"
#include "job/run.h"
#include "text/words.h"

namespace orcon {
namespace {

int conclude_with(const Outcome& outcome, const CommandLine& command, const MpiTeam& team) {
  const bool feasible = outcome.result.feasible();
  if (!feasible && command.quiet && team.is_root())
    std::cerr << "orcon: " + outcome.result.message + "\n";
  if (outcome.signal != 0) return exit_status::signalled + outcome.signal;
  return feasible ? 0 : exit_status::no_feasible_point;
}

void give_up(Run& run, const CommandLine& command, const MpiTeam& team) {
  // The launcher ends all ranks as soon as one has ended, so the root must be able to write first.
  if (!team.is_root()) std::this_thread::sleep_for(std::chrono::milliseconds(250));
  try {
    if (const std::optional<Outcome> outcome = run.abandon())
      std::_Exit(conclude_with(*outcome, command, team));
  } catch (const std::exception& error) {
    std::cerr << "orcon: error: " + std::string(error.what()) + "\n";
    std::_Exit(exit_status::other_failure);
  }
}

}  // namespace

int carry_out(const CommandLine& command, const MpiTeam& team) {
  std::optional<Job> job;
  team.together([&] { job.emplace(read_job(command.file, command.overrides, command.simulated)); });
  Terminal terminal(team.is_root(), command.quiet);
  for (const std::string& warning : job->parameters.warnings) terminal.warning(warning);
  const Deadline deadline(command.check ? infinity : job->options.time_limit, stop_signal);
  const RunContext context{*job, team, terminal, deadline};
  if (command.check) {
    check_job(context);
    return 0;
  }
  Run run(context, command.output, as_utf8(command.file.filename().string()));
  const Watchdog watchdog(deadline, [&] { give_up(run, command, team); });
  return conclude_with(run.execute(), command, team);
}

}  // namespace orcon
