#pragma once

#include <optional>

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// The name of a recipe's row that has the controls' values at t = 0.
inline constexpr const char* start_row = "(start)";

/// Where a recipe lacks that row, a linear control starts from the value that a rule on `initial`
/// gives it, or else from the one at the end of the first phase.
[[nodiscard]] double implied_start(const Scenario& scenario, int control, double first_end);

/// The schedule of a text like recipe.csv, or nothing if it lacks the headings of one.
[[nodiscard]] std::optional<Matrix> read_recipe(const std::string& text, const std::string& file,
                                                const Scenario& scenario,
                                                std::vector<std::string>& warnings);

}  // namespace orcon::input
