#pragma once

#include "job/context.h"

namespace orcon::job {

/// Validates a job and prints the problem. It writes nothing.
void check_job(const RunContext& context);

}  // namespace orcon::job
