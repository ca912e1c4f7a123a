#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "parallel/mpi_team.h"
#include "text/input_error.h"

namespace orcon::parallel {

/// The bytes of a regular file or a pipe. Failure is an InputError at `named_at`.
[[nodiscard]] std::string read_bytes(const std::filesystem::path& path, const Place& named_at,
                                     long most_bytes);

/// A file that is open for writing. Every failure, a full disk included, throws.
class OutputFile {
 public:
  /// Creates the file if need be, and keeps its content.
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void append(std::string_view bytes);
  /// Returns once the data are on the disk.
  void synchronize();
  void close();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  int descriptor_;
};

/// Writes one new file that holds each rank's part in turn. The root alone writes, since NFS does
/// not keep apart what several nodes write to neighbouring ranges.
void write_shared_file(const MpiTeam& team, const std::filesystem::path& path,
                       std::string_view own_part);

}  // namespace orcon::parallel
