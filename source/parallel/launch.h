#pragma once

#include <optional>

#include "namespaces.h"

namespace orcon::parallel {

/// This process's rank, if a launcher started it as one of a team, perhaps through shells and tools
/// like `time`. The child of a script or of an MPI program is no rank, though it inherits their
/// variables. ORCON_ALONE=1 or 0 in the environment settles that. It needs no MPI.
[[nodiscard]] std::optional<int> launched_rank();

/// Keeps MPI running, unless another library has started it. In a process that is no rank it asks
/// Open MPI to do without a daemon and a network. deal.II's own start-up is not used, since it also
/// starts PETSc, which reads `petscrc` files.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  /// In a forked child it leaves MPI to the parent.
  ~MpiSession();

 private:
  /// The process that has started MPI, or 0.
  long owner_ = 0;
};

}  // namespace orcon::parallel
