#pragma once

#include <mpi.h>

#include <string>

namespace orcon::app {

/// Ends a run that has failed with one message, whether all ranks failed or only some.
class FailureChannel {
 public:
  /// All ranks construct it together, before any work.
  FailureChannel();

  /// Returns the status if all ranks have failed, and otherwise aborts them all with it.
  [[nodiscard]] int end(const std::string& message, int status) const;

 private:
  MPI_Comm communicator_ = MPI_COMM_NULL;
};

}  // namespace orcon::app
