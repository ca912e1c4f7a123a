#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>
#include "support/all_folders.h"

namespace orcon::tests {

/// Tries a property on random cases. RC_PARAMS in the environment overrides the fixed seed.
template <typename Property>
void expect_property(const Property& property) {
  setenv("RC_PARAMS", "seed=1 max_success=1000", 0);
  EXPECT_TRUE(rc::check(property));
}

}  // namespace orcon::tests
