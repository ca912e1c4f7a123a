#pragma once

#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>

namespace orcon::output {

/// A temporary folder, which is removed with all that it holds.
class ScratchFolder {
 public:
  ScratchFolder() : path((std::filesystem::temp_directory_path() / "orcon-XXXXXX").string()) {
    if (mkdtemp(path.data()) == nullptr)
      throw std::runtime_error("cannot make the folder " + path + "; set TMPDIR");
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string path;
};

}  // namespace orcon::output
