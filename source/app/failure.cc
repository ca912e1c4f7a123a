#include "app/failure.h"

#include <chrono>
#include <cmath>
#include <iostream>
#include <thread>

#include "core/stopwatch.h"
#include "parallel/mpi_team.h"

namespace orcon::app {

FailureChannel::FailureChannel() {
  if (MpiTeam().size() > 1) MPI_Comm_dup(MPI_COMM_WORLD, &communicator_);
}

int FailureChannel::end(const std::string& message, int status) const {
  if (communicator_ == MPI_COMM_NULL) {
    std::cerr << "orcon: error: " + message + "\n";
    return status;
  }
  const MpiTeam team(communicator_);
  MPI_Request all_have_failed = MPI_REQUEST_NULL;
  MPI_Ibarrier(communicator_, &all_have_failed);
  // Higher ranks wait longer, so that of several failed ranks the lowest speaks first.
  const double patience = 5 + std::log2(1.0 + team.rank());
  int arrived = 0;
  for (const Stopwatch clock; clock.seconds() < patience;) {
    MPI_Test(&all_have_failed, &arrived, MPI_STATUS_IGNORE);
    if (arrived != 0) break;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (arrived == 0 || team.is_root()) std::cerr << "orcon: error: " + message + "\n";
  if (arrived == 0) MPI_Abort(MPI_COMM_WORLD, status);
  return status;
}

}  // namespace orcon::app
