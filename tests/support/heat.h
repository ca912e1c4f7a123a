#pragma once

#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "input/job.h"
#include "job/run.h"
#include "model/time/schedule.h"
#include "ocp/program/hierarchy.h"
#include "support/problems.h"

namespace orcon::tests {

using Overrides = std::vector<std::string>;

inline std::string project_file(const std::string& name) {
  return std::string(ORCON_SOURCE_DIR) + "/" + name;
}

/// A folder for one test's files.
class Scratch {
 public:
  Scratch() { std::filesystem::create_directories(path_); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  [[nodiscard]] std::string file(const std::string& name, const std::string& content) const {
    std::ofstream(path_ / name, std::ios::binary) << content;
    return path_ / name;
  }

 private:
  std::filesystem::path path_ =
      testing::TempDir() + fmt::format("orcon-test-{}-{}", getpid(), fmt::ptr(this));
};

/// A heat problem, built and solved as the program does it.
struct HeatCase {
  explicit HeatCase(const std::string& file, const Overrides& overrides = {})
      : HeatCase(read_job(file, overrides)) {}
  explicit HeatCase(Job given)
      : job(std::move(given)),
        scenario(*job.heat),
        plant(make_plant(job.heat, MpiTeam(), {}, ThermalModel::Purpose::solve)),
        heat(plant->model) {}

  [[nodiscard]] double full_objective(const Matrix& w) {
    return heat.simulate(w, std::nullopt).objective;
  }

  /// Also sets `course` and `controls`.
  Outcome run() {
    Terminal silent([](const std::string& /*line*/) {});
    const Deadline deadline(job.options.time_limit, {});
    const RunContext context{job, heat.team(), silent, deadline, plant};
    Run own(context, {}, "test");
    Outcome outcome = own.execute();
    heat.listen({});
    course = own.course();
    if (outcome.result.feasible()) controls = course->controls;
    return outcome;
  }
  Result optimize() { return run().result; }

  Job job;
  const Scenario& scenario;
  std::shared_ptr<Plant> plant;
  ThermalModel& heat;
  std::shared_ptr<const Course> course;
  Matrix controls;
};

/// The cube [0, size]^dimension in format 2.2, as one box or its simplices. Its groups are "body",
/// and "west" and "east" at x = 0 and x = size.
inline std::string cube_mesh(int dimension, bool simplicial, double size = 1) {
  std::string nodes;
  for (int k = 0; k < 1 << dimension; ++k) {
    nodes +=
        fmt::format("{} {} {} {}\n", k + 1, size * (k & 1), size * ((k >> 1) & 1), size * (k >> 2));
  }
  const std::vector<std::vector<const char*>> shapes{
      {"3 1 1 1 2 4 3", "1 1 1 1 3", "1 1 2 2 4"},
      {"2 1 1 1 2 4", "2 1 1 1 3 4", "1 1 1 1 3", "1 1 2 2 4"},
      {"5 1 1 1 2 4 3 5 6 8 7", "3 1 1 1 3 7 5", "3 1 2 2 4 8 6"},
      {"4 1 1 1 2 4 8", "4 1 1 1 2 6 8", "4 1 1 1 3 4 8", "4 1 1 1 3 7 8", "4 1 1 1 5 6 8",
       "4 1 1 1 5 7 8", "2 1 1 1 3 7", "2 1 1 1 5 7", "2 1 2 2 4 8", "2 1 2 2 6 8"}};
  std::string elements;
  int count = 0;
  for (const char* element : shapes[2 * (dimension - 2) + (simplicial ? 1 : 0)])
    elements += fmt::format("{} {}\n", ++count, element);
  return fmt::format(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n{0} 1 \"body\"\n{1} 1 "
      "\"west\"\n{1} 2 \"east\"\n$EndPhysicalNames\n"
      "$Nodes\n{2}\n{3}$EndNodes\n$Elements\n{4}\n{5}$EndElements\n",
      dimension, dimension - 1, 1 << dimension, nodes, count, elements);
}

}  // namespace orcon::tests
