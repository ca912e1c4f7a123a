#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "input/job.h"

namespace orcon::app {

struct CommandLine {
  /// If not empty, the user asked for this text and nothing else.
  std::string reply;
  std::filesystem::path file;
  std::filesystem::path output;
  std::vector<std::string> overrides;
  Request request;
  /// Set for a call as an AMPL solver, whose `output` may be empty.
  std::optional<std::vector<Statement>> ampl_settings;
  bool check = false;
  bool quiet = false;
};

[[nodiscard]] CommandLine parse_command_line(int count, const char* const* arguments);

}  // namespace orcon::app
