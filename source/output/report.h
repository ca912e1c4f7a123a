#pragma once

#include <string>

#include "input/job.h"
#include "output/outcome.h"

namespace orcon {

/// One HTML page with the result in words and plots. It loads nothing and runs no script.
[[nodiscard]] std::string report_html(const std::string& title, const Job& job,
                                      const Outcome& outcome);

}  // namespace orcon
