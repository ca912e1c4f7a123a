#pragma once

#include "parallel/launch.h"

namespace orcon {

/// Keeps deal.II to one thread, and BLAS too for as long as it lives.
class SingleThread {
 public:
  SingleThread();
  SingleThread(const SingleThread&) = delete;
  SingleThread& operator=(const SingleThread&) = delete;
  ~SingleThread();

 private:
  int blas_threads_;
};

/// Keeps MPI running, with one thread for each rank. A program has one of these. It does not use
/// deal.II's own start-up, which also starts PETSc, and so reads `petscrc` files.
class Runtime {
  MpiSession mpi_;
  SingleThread thread_;
};

}  // namespace orcon
