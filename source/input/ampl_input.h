#pragma once

#include <memory>

#include "ampl/ampl_problem.h"
#include "input/parameters.h"

namespace orcon::input {

[[nodiscard]] bool is_nl_file(const std::filesystem::path& file);

/// What a parameter file that names this .nl file would say.
[[nodiscard]] std::vector<Statement> statements_for_nl(const std::filesystem::path& file);

/// Reads the .nl file, with the names in the .col and .row files beside it.
[[nodiscard]] std::shared_ptr<const AmplProblem> read_ampl_problem(Parameters& parameters);

}  // namespace orcon::input
