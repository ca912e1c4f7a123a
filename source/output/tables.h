#pragma once

#include <string>

#include "input/job.h"
#include "output/outcome.h"

/// The texts of the result files that programs read. Numbers have full precision.
namespace orcon::output {

/// Values beyond the last name are left out.
[[nodiscard]] Json by_name(const std::vector<std::string>& names, const Vector& values);

/// A name that stays one cell of text, even in a spreadsheet that would take it for a formula.
[[nodiscard]] std::string csv_text(const std::string& name);

[[nodiscard]] std::string summary_json(const Outcome& outcome);
/// `values` has a row for each name and a column for each node.
[[nodiscard]] std::string history_csv(const std::vector<std::string>& names, const TimeGrid& time,
                                      const Matrix& values);
[[nodiscard]] std::string study_csv(const std::vector<StudyRow>& rows);
[[nodiscard]] std::string profile_csv(const Profile& profile, const std::vector<Method>& methods);

}  // namespace orcon::output
