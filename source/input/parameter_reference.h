#pragma once

#include <string>

namespace orcon::input {

/// The reference of all parameters, in Markdown.
[[nodiscard]] std::string parameter_reference();

}  // namespace orcon::input
