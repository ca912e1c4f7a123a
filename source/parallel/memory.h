#pragma once

#include <string>

#include "parallel/mpi_team.h"
#include "text/input_error.h"

namespace orcon::parallel {

/// The bytes that each rank can count on: the least share of a node's memory, within the limits of
/// its control group and its process.
[[nodiscard]] double memory_per_rank(const MpiTeam& team);

/// Refuses `what` if it needs more than is there.
void require_memory(double needed, double available, const std::string& what, const Place& place,
                    const std::string& remedy);

}  // namespace orcon::parallel
