#pragma once

#include "job/context.h"
#include "ocp/planner.h"
#include "output/outcome.h"

namespace orcon::job {

/// The folder of a study's journal. It changes with all that the rows depend on.
[[nodiscard]] std::filesystem::path journal_name(const Job& job);

/// Runs the job's study, and returns its best plan. With an empty `journal` nothing is kept.
[[nodiscard]] Plan compare_methods(const RunContext& context, Surrogate& surrogate,
                                   const Planner& planner, const Monitor& monitor,
                                   const std::filesystem::path& journal, StudyOutcome& outcome);

}  // namespace orcon::job
