#include <gtest/gtest.h>

#include "parallel/blas_threads.h"
#include "parallel/launch.h"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const orcon::parallel::MpiSession mpi;
  const orcon::parallel::SingleThread single;
  return RUN_ALL_TESTS();
}
