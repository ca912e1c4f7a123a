#pragma once

#include <optional>

namespace orcon::parallel {

/// This process's rank, if the environment shows that a launcher started it as one of a team. It
/// needs no MPI.
[[nodiscard]] std::optional<int> launched_rank();

/// Keeps MPI running, unless another library has started it. Without a launcher it asks Open MPI to
/// do without a daemon, a network and a temporary folder. deal.II's own start-up is not used, since
/// it also starts PETSc, which reads `petscrc` files.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

 private:
  bool owns_mpi_ = false;
};

}  // namespace orcon::parallel
