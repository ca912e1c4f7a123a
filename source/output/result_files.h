#pragma once

#include <string>

#include "input/job.h"
#include "output/outcome.h"

namespace orcon::output {

/// Names and contents.
using Files = std::vector<std::pair<std::string, std::string>>;

/// All but the frames and the summary.
[[nodiscard]] Files result_files(const std::string& title, const Job& job, const Outcome& outcome);

/// The files that a job has read, and that may be the results of another.
[[nodiscard]] std::vector<std::filesystem::path> inputs_of(const Job& job);

}  // namespace orcon::output
