#include "job/study_setup.h"

#include <fmt/format.h>
#include <zlib.h>

#include <cmath>

namespace orcon {

StudySettings complete_study(const Job& job, const Instance& instance) {
  StudySettings study = job.study;
  const Formulation& level = instance.finest();
  const Bounds& bounds = level.problem->structure().variables;
  const int width = length(bounds.lower) / level.stages;
  const int names = length(job.names);
  const int count = names * level.stages;
  const bool has_lower = study.box.lower.size() > 0;
  const bool has_upper = study.box.upper.size() > 0;
  study.box.lower.conservativeResize(count);
  study.box.upper.conservativeResize(count);
  for (int k = 0; k < count; ++k) {
    const int variable = k / names * width + k % names;
    const double size = level.units ? level.units->variables[variable] : 1;
    double& lower = study.box.lower[k];
    double& upper = study.box.upper[k];
    if (!has_lower) lower = bounds.lower[variable];
    if (!has_upper) upper = std::max(bounds.upper[variable], lower);
    if (!has_lower && lower <= -no_bound) lower = -infinity;
    if (!has_upper && upper >= no_bound) upper = infinity;
    if (std::isinf(lower)) lower = std::min(upper, 0.0) - size;
    if (std::isinf(upper)) upper = std::max(lower, 0.0) + size;
  }
  return study;
}

std::filesystem::path journal_name(const Job& job, const Subject& subject) {
  // Only values that differ from their defaults count, so a release may add parameters.
  std::vector<std::string> irrelevant{
      "Mesh/File",       "Study/Starts",      "Study/Methods",       "Study/Delta",
      "Solver/Method",   "Solver/Time limit", "Solver/Prove global", "Solver/Relative gap",
      "Variables/Start", "Reduction/Verify",  "Output/VTK every",    "Output/Report",
      "Solver/Effort"};
  std::string content = subject.data_read(irrelevant);
  content += job.parameters.text(irrelevant, true);
  const auto* bytes = reinterpret_cast<const Bytef*>(content.data());
  return fmt::format("study-journal-{:08x}{:08x}", crc32_z(0, bytes, content.size()),
                     adler32_z(1, bytes, content.size()));
}

}  // namespace orcon
