#pragma once

#include "parallel/launch.h"

namespace orcon {

/// Keeps MPI running, with one thread for each rank. A program has one of these. It does not use
/// deal.II's own start-up, which also starts PETSc, and so reads `petscrc` files.
class Runtime {
 public:
  Runtime();

 private:
  MpiSession mpi_;
};

}  // namespace orcon
