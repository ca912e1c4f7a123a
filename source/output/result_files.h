#pragma once

#include <string>

#include "input/job.h"
#include "output/outcome.h"
#include "output/result_folder.h"

namespace orcon::output {

/// All files of an outcome but the frames and summary.json. `title` heads the report, and
/// `preface` the parameters.
void stage_results(ResultFolder& folder, const std::string& title, const Job& job,
                   const Outcome& outcome, const std::string& preface = "");

/// The files that a fit has read, which may be the results of a simulation.
[[nodiscard]] std::vector<std::filesystem::path> logs_of(const Job& job);

}  // namespace orcon::output
