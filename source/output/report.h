#pragma once

#include <string>

#include "input/job.h"
#include "output/outcome.h"
#include "output/plot.h"

namespace orcon::output {

/// One HTML page with the result in words and plots. It loads nothing and runs no script.
[[nodiscard]] std::string report_html(const std::string& title, const Job& job,
                                      const Outcome& outcome);

/// Nothing if there are no plots.
[[nodiscard]] std::string html_section(const std::string& heading, const std::vector<Plot>& plots);
/// The named entries of a point, as a table or a plot.
[[nodiscard]] std::string variables_section(const std::vector<std::string>& names, const Vector& x);

}  // namespace orcon::output
