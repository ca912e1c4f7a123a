#pragma once

#include "app/command_line.h"
#include "parallel/mpi_team.h"

namespace orcon {

/// Carries out a command line on all ranks, and returns the exit status.
[[nodiscard]] int run(const CommandLine& command, const MpiTeam& team);

}  // namespace orcon
