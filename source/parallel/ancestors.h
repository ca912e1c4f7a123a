#pragma once

#include "namespaces.h"

namespace orcon::parallel {

/// Whether this process has a launcher's variable from a program that is the rank itself: an
/// interpreter, or one that has loaded MPI. False where Linux's /proc does not tell.
[[nodiscard]] bool inherits_from_a_rank(const char* variable);

}  // namespace orcon::parallel
