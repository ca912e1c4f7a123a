#include "output/result_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <fstream>
#include <stdexcept>
#include <thread>
#include <utility>

#include "parallel/files.h"

namespace orcon::output {
namespace {

namespace fs = std::filesystem;

constexpr const char* staging_name = ".unfinished";
/// Two names take turns, so that solution.pvd never points to frames of another run.
constexpr std::array frame_folders{"solution-frames", "solution-frames-2"};
constexpr std::array result_names{"solution.pvd",   "controls.csv",   "sensors.csv", "switches.csv",
                                  "recipe.csv",     "nearest.csv",    "study.csv",   "profile.csv",
                                  "profile.svg",    "comparison.csv", "fitted.prm",  "start.orcon",
                                  "parameters.prm", "report.html",    "summary.json"};

std::string whole_text(const fs::path& file) {
  std::string text;
  std::getline(std::ifstream(file), text, '\0');
  return text;
}

/// Leaves alone what a user has put there.
void remove_frames(const fs::path& folder) {
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.path().extension() == ".vtu" &&
        entry.path().filename().string().rfind("frame-", 0) == 0)
      fs::remove(entry, ignored);
  }
  fs::remove(folder, ignored);
}

void move_frames(const fs::path& from, const fs::path& to) {
  remove_frames(to);
  fs::create_directory(to);
  for (const auto& entry : fs::directory_iterator(from))
    fs::rename(entry, to / entry.path().filename());
  fs::remove(from);
}

}  // namespace

ResultFolder::ResultFolder(fs::path path) : path_(std::move(path)) {
  std::error_code error;
  for (fs::path missing = path_; !missing.empty() && !fs::exists(missing, error) && !error;
       missing = missing.parent_path()) {
    created_.push_back(missing);
  }
  const auto fail = [&] {
    throw std::runtime_error("cannot write to '" + path_.string() + "': " + error.message() +
                             "\n  Choose another folder with --output.");
  };
  fs::create_directories(path_, error);
  if (error) fail();

  // The ranks of a killed run may take a moment to end. Some file systems have no locks.
  lock_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  for (int waits = 0; flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; ++waits) {
    if (waits == 100) {
      close(lock_);
      throw std::runtime_error("another run is writing to '" + path_.string() +
                               "'\n  Wait for it, or choose another folder with --output.");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
  fs::remove_all(path_ / staging_name, error);
  fs::create_directory(path_ / staging_name, error);
  if (error) fail();
}

ResultFolder::~ResultFolder() {
  std::error_code ignored;
  fs::remove_all(path_ / staging_name, ignored);
  // This succeeds only for folders that are still empty.
  for (const fs::path& folder : created_) fs::remove(folder, ignored);
  close(lock_);
}

bool ResultFolder::has_result() const { return fs::exists(path_ / "summary.json"); }

void ResultFolder::stage(const std::string& name, std::string_view content) {
  OutputFile file(path_ / staging_name / name);
  file.append(content);
  file.synchronize();
  file.close();
  staged_.push_back(name);
}

fs::path ResultFolder::staged_frames(const fs::path& folder) {
  return folder / staging_name / "frames";
}

std::string ResultFolder::stage_frames() {
  fs::create_directory(staged_frames(path_));
  const bool first_is_used =
      whole_text(path_ / "solution.pvd").find(std::string(frame_folders[0]) + "/") !=
      std::string::npos;
  return frames_name_ = frame_folders.at(first_is_used ? 1 : 0);
}

void ResultFolder::move_aside(bool everything, const std::vector<fs::path>& inputs) {
  const fs::path aside = path_ / "earlier";
  for (const std::string name : result_names) {
    const bool is_replaced = std::count(staged_.begin(), staged_.end(), name) > 0;
    const bool is_input = std::any_of(inputs.begin(), inputs.end(), [&](const fs::path& input) {
      std::error_code ignored;
      return fs::equivalent(input, path_ / name, ignored);
    });
    if (!fs::exists(path_ / name) || (is_replaced && !everything) || is_input ||
        name == "fitted.prm")
      continue;
    fs::create_directory(aside);
    fs::rename(path_ / name, aside / name);
    if (name != "solution.pvd") continue;
    for (const char* folder : frame_folders) {
      remove_frames(aside / folder);
      if (fs::exists(path_ / folder)) move_frames(path_ / folder, aside / folder);
    }
  }
}

void ResultFolder::publish(bool feasible, const std::vector<fs::path>& inputs) {
  const bool earlier_was_feasible =
      has_result() &&
      whole_text(path_ / "summary.json").find("\n  \"objective\": null") == std::string::npos;
  move_aside(earlier_was_feasible && !feasible, inputs);
  const bool has_frames = std::count(staged_.begin(), staged_.end(), "solution.pvd") > 0;
  if (has_frames) move_frames(staged_frames(path_), path_ / frames_name_);
  // The summary comes last, so a new summary means that all its files are there.
  for (const std::string name : result_names) {
    if (std::count(staged_.begin(), staged_.end(), name) > 0)
      fs::rename(path_ / staging_name / name, path_ / name);
  }
  for (const char* folder : frame_folders) {
    if (!has_frames || folder != frames_name_) remove_frames(path_ / folder);
  }
}

}  // namespace orcon::output
