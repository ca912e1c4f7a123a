#pragma once

#include "input/job.h"
#include "output/outcome.h"

namespace orcon::output {

/// For a problem that is stated in full: an algebraic one, a gap domain or an .nl file.
[[nodiscard]] Description describe_point(const Result& result, const Job& job);

}  // namespace orcon::output
