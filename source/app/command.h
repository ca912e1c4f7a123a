#pragma once

#include "app/command_line.h"
#include "parallel/mpi_team.h"

namespace orcon::app {

namespace exit_status {
inline constexpr int no_feasible_point = 1;
inline constexpr int bad_input = 2;
inline constexpr int other_failure = 3;
/// Plus the number of the signal.
inline constexpr int signalled = 128;
}  // namespace exit_status

/// Carries out a command line on all ranks, and returns the exit status.
[[nodiscard]] int carry_out(const CommandLine& command, const MpiTeam& team);

}  // namespace orcon::app
