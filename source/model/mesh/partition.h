#pragma once

#include "model/mesh/mesh.h"
#include "model/mesh/regions.h"
#include "parallel/mpi_team.h"

namespace orcon::model {

/// Cuts the root's mesh into equal parts along a Hilbert curve and refines them. Each rank gets
/// its own cells and those that touch them. Only the root ever holds a whole mesh, and that is
/// refined no further than the partition needs.
[[nodiscard]] Mesh distribute(Mesh whole, int refinements, const MpiTeam& team);

void broadcast(Regions& regions, const MpiTeam& team);

}  // namespace orcon::model
