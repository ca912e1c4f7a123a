#include "job/study_run.h"

#include "input/state_file.h"
#include "ocp/rules/grid_constraints.h"

#include <fmt/format.h>
#include <zlib.h>

#include <cmath>
#include "core/stopwatch.h"
#include "model/time/schedule.h"
#include "output/scratch_folder.h"
#include "parallel/files.h"
#include "text/limits.h"

namespace orcon::job {

namespace {

/// With a box for all visible variables.
StudySettings complete_study(const Job& job, const Instance& instance) {
  StudySettings study = job.study;
  const Formulation& formulation = instance.finest();
  const Bounds& bounds = formulation.problem->structure().variables;
  const int width = length(bounds.lower) / formulation.stages;
  const int names = length(job.names);
  const int count = names * formulation.stages;
  const bool has_lower = study.box.lower.size() > 0;
  const bool has_upper = study.box.upper.size() > 0;
  study.box.lower.conservativeResize(count);
  study.box.upper.conservativeResize(count);
  for (int k = 0; k < count; ++k) {
    const int variable = k / names * width + k % names;
    const double size = formulation.units ? formulation.units->variables[variable] : 1;
    double& lower = study.box.lower[k];
    double& upper = study.box.upper[k];
    if (!has_lower) lower = bounds.lower[variable];
    if (!has_upper) upper = std::max(bounds.upper[variable], lower);
    if (!has_lower && lower <= -no_bound) lower = -infinity;
    if (!has_upper && upper >= no_bound) upper = infinity;
    if (std::isinf(lower)) lower = std::min(upper, 0.0) - size;
    if (std::isinf(upper)) upper = std::max(lower, 0.0) + size;
  }
  return study;
}

/// What the rows depend on besides the parameters' text, and the parameters that it replaces.
std::string data_read(const Job& job, std::vector<std::string>& replaced) {
  const auto content_of = [&](const Value& file, long most_bytes) {
    replaced.push_back(file.name);
    return file.empty() ? "" : read_bytes(file.value, file.place, most_bytes);
  };
  if (!job.heat)
    return job.ampl ? content_of(job.parameters.get("AMPL", "File"), limits::text_file_bytes) : "";
  constexpr long any_size = std::numeric_limits<long>::max();
  for (const std::string& name : job.names) replaced.push_back("Control " + name + "/Desired");
  std::string data = content_of(job.parameters.get("Mesh", "File"), any_size);
  // A Before of 0 says no more than its default, unless the start is tied to it.
  if (!job.heat->start_weights(job.heat->time).isZero(0) || GridConstraints(*job.heat).has_lead()) {
    data += "tied";
  } else {
    for (const Control& control : job.heat->controls) {
      if (job.parameters.get("Control", "Before", control.name).value == "0")
        replaced.push_back("Control " + control.name + "/Before");
    }
  }
  if (job.state) data += state_bytes(*job.state);
  const Matrix desired = desired_controls(*job.heat);
  for (const double value : desired.reshaped()) data += fmt::format("{:a}", value);
  for (const Text& table : job.parameters.labels("Table"))
    data += content_of(job.parameters.get("Table", "File", table.value), any_size);
  return data;
}

}  // namespace

std::filesystem::path journal_name(const Job& job) {
  // Only values that differ from their defaults count, so a release may add parameters.
  std::vector<std::string> irrelevant{
      "Mesh/File",       "Study/Starts",      "Study/Methods",       "Study/Delta",
      "Solver/Method",   "Solver/Time limit", "Solver/Prove global", "Solver/Relative gap",
      "Variables/Start", "Reduction/Verify",  "Output/VTK every",    "Output/Report",
      "Solver/Effort"};
  std::string content = data_read(job, irrelevant);
  content += job.parameters.text(irrelevant, true);
  const auto* bytes = reinterpret_cast<const Bytef*>(content.data());
  return fmt::format("study-journal-{:08x}{:08x}", crc32_z(0, bytes, content.size()),
                     adler32_z(1, bytes, content.size()));
}

Plan compare_methods(const RunContext& context, Surrogate& surrogate, const Planner& planner,
                     const Monitor& monitor, const std::filesystem::path& journal,
                     StudyOutcome& outcome) {
  const MpiTeam& team = context.team;
  Terminal& terminal = context.terminal;
  const Stopwatch clock;
  // All methods get the cuts that a good schedule needs.
  if (surrogate.has_cuts())
    (void)planner.with_cuts(
        solve(surrogate.problem(Surrogate::Use::search), {}, {}, monitor, Team()));
  const Instance instance = surrogate.problem(Surrogate::Use::search);
  const StudySettings settings = complete_study(context.job, instance);
  std::optional<ScratchFolder> scratch;
  std::string folder = journal.string();
  team.on_root([&] {
    if (folder.empty()) folder = scratch.emplace().path;
  });
  team.broadcast(folder);
  terminal.line(
      fmt::format("Comparing {} methods from {} starts", settings.methods.size(), settings.starts));
  StudyMonitor progress;
  progress.stop = monitor.stop;
  progress.progress = [&, is_first = true](long done, long resumed, long total) mutable {
    if (std::exchange(is_first, false) && resumed > 0)
      terminal.line(fmt::format("  Resuming with {} finished rows", resumed));
    terminal.progress("Solving", done, total, resumed);
  };
  StudyResult study = run_study(instance, settings, planner.options(), folder, progress, team);
  terminal.keep_status();

  Plan plan;
  plan.evidence.objection =
      study.complete ? "no start led to a feasible point" : Interrupted().what();
  if (study.best.size() > 0)
    plan = conclude(instance, draw_start(settings, study.best_start), study.best, planner.options(),
                    monitor, team);
  judge(plan);
  plan.cut_short = plan.cut_short || !study.complete;
  plan.optimize_seconds = clock.seconds() - plan.prove_seconds;
  double least = plan.objective;
  for (const StudyRow& row : study.rows)
    least = row.feasible ? std::min(least, row.objective) : least;
  const Profile profile = performance_profile(study.rows, settings, least);
  outcome = {std::move(study.rows), profile, study.complete};
  return plan;
}

}  // namespace orcon::job
