#pragma once

#include "input/job.h"
#include "job/deadline.h"
#include "mpoc/solve/driver.h"
#include "output/terminal.h"
#include "reduce/plant.h"

namespace orcon::job {

/// What every part of a run works with.
struct RunContext {
  const Job& job;
  const MpiTeam& team;
  Terminal& terminal;
  const Deadline& deadline;
  /// The model of the job's heat problem, if it is kept from run to run.
  std::shared_ptr<Plant> plant = nullptr;

  /// Whether the result is left to the search, and not to a method.
  [[nodiscard]] bool searches() const {
    return job.study.starts == 0 && relies_on_search(job.options);
  }
};

}  // namespace orcon::job
