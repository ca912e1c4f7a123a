#include "parallel/ancestors.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

namespace orcon::parallel {
namespace {

std::string process_file(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return text.str();
}

/// Of the languages in which people write sweeps and models. A version may follow the name.
bool is_interpreter(const std::filesystem::path& process) {
  std::error_code ignored;
  std::string name = std::filesystem::read_symlink(process / "exe", ignored).filename();
  name.erase(std::min(name.find_first_of("0123456789.-"), name.size()));
  const std::array names{"python", "pypy", "julia", "ampl", "R", "MATLAB", "octave", "java"};
  return std::find(names.begin(), names.end(), name) != names.end();
}

long parent_of(const std::filesystem::path& process) {
  const std::string status = process_file(process / "status");
  const std::size_t line = status.find("\nPPid:");
  return line == std::string::npos ? 0
                                   : std::strtol(&status[status.find(':', line) + 1], nullptr, 10);
}

}  // namespace

bool inherits_from_a_rank(const char* variable) {
  const char* value = std::getenv(variable);
  const std::string entry =
      std::string(1, '\0') + variable + "=" + (value == nullptr ? "" : value) + '\0';
  for (long id = getppid(); id > 0;) {
    const std::filesystem::path process = "/proc/" + std::to_string(id);
    if (is_interpreter(process)) return true;
    // The launcher is the first that does not have the variable.
    if (('\0' + process_file(process / "environ")).find(entry) == std::string::npos) return false;
    if (process_file(process / "maps").find("/libmpi") != std::string::npos) return true;
    id = parent_of(process);
  }
  return false;
}

}  // namespace orcon::parallel
