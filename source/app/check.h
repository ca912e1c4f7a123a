#pragma once

#include "input/job.h"
#include "output/terminal.h"
#include "parallel/mpi_team.h"

namespace orcon {

/// Validates what a job's parameters alone cannot show, and prints the problem.
void check_job(const Job& job, Terminal& terminal, const MpiTeam& team);

}  // namespace orcon
