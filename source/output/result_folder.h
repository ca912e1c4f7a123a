#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace orcon::output {

/// A folder of results. Files are written to a hidden subfolder and renamed into place once all
/// are whole, so a run that fails or is killed leaves the earlier result as it was.
class ResultFolder {
 public:
  /// Creates the folder, and keeps other runs out of it.
  explicit ResultFolder(std::filesystem::path path);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  /// Removes what was not published.
  ~ResultFolder();

  [[nodiscard]] bool has_result() const;

  void stage(const std::string& name, std::string_view content);

  /// Creates the folder for the frames of solution.pvd, and returns the name that it will have.
  [[nodiscard]] std::string stage_frames();
  [[nodiscard]] static std::filesystem::path staged_frames(const std::filesystem::path& folder);

  /// Earlier files that are not replaced move to the subfolder "earlier". So does a whole earlier
  /// result, unless the new one is `feasible`. The `inputs` stay where they are, and so does
  /// fitted.prm, which a parameter file may include.
  void publish(bool feasible, const std::vector<std::filesystem::path>& inputs = {});

 private:
  void move_aside(bool everything, const std::vector<std::filesystem::path>& inputs);

  std::filesystem::path path_;
  std::vector<std::filesystem::path> created_;
  int lock_ = -1;
  std::vector<std::string> staged_;
  std::string frames_name_;
};

}  // namespace orcon::output
