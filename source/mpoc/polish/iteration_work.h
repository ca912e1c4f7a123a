#pragma once

#include <orcon/problem.h>

namespace orcon::mpoc {

/// About what an iteration of Ipopt costs on a problem of this structure, in a Budget's units.
[[nodiscard]] double iteration_work(const Structure& structure);

}  // namespace orcon::mpoc
