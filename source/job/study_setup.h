#pragma once

#include <filesystem>

#include "job/subject.h"

namespace orcon {

/// The job's study, with a whole box of starts.
[[nodiscard]] StudySettings complete_study(const Job& job, const Instance& instance);

/// Where an unfinished study keeps its rows. The name is a checksum of all that the rows depend on,
/// so a changed problem never resumes from them.
[[nodiscard]] std::filesystem::path journal_name(const Job& job, const Subject& subject);

}  // namespace orcon
