#pragma once

#include <string>

#include "input/job.h"
#include "output/outcome.h"

/// The texts of the result files that programs read. Numbers have full precision.
namespace orcon {

/// Values beyond the last name are left out.
[[nodiscard]] Json by_name(const std::vector<std::string>& names, const Vector& values);

[[nodiscard]] std::string summary_json(const Outcome& outcome);
[[nodiscard]] std::string controls_csv(const HeatSettings& settings, const Matrix& controls);
[[nodiscard]] std::string study_csv(const std::vector<StudyRow>& rows);
[[nodiscard]] std::string profile_csv(const Profile& profile, const std::vector<Method>& methods);

}  // namespace orcon
