#pragma once

#include <exception>
#include <string>

namespace orcon::model {

/// deal.II's exceptions carry a stack trace and advice for programmers.
[[nodiscard]] inline std::string message_of(const std::exception& error) {
  std::string text = error.what();
  const std::size_t condition = text.find("The violated condition was:");
  if (condition == std::string::npos) return text;
  const std::size_t begin = text.find_first_not_of(" \n", text.find('\n', condition));
  return "the finite-element library cannot handle this problem (" +
         text.substr(begin, text.find('\n', begin) - begin) + ")\n  Check the mesh in Gmsh.";
}

}  // namespace orcon::model
