#include <gtest/gtest.h>

#include "parallel/blas_threads.h"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const orcon::Runtime runtime;
  return RUN_ALL_TESTS();
}
