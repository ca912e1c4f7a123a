#include <gtest/gtest.h>

#include "heat/fem/runtime.h"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const orcon::Runtime runtime;
  return RUN_ALL_TESTS();
}
