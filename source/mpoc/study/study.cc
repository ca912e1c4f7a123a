#include "mpoc/study/study.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <tuple>

#include "core/stopwatch.h"
#include "mpoc/solve/driver.h"
#include "mpoc/study/journal.h"
#include "parallel/task_dealer.h"

namespace orcon::mpoc {
namespace {

/// A strict order, so that the best row does not depend on who computed what.
bool is_better(const StudyRow& row, const StudyRow& other) {
  return row.feasible &&
         (!other.feasible || std::tie(row.objective, row.start, row.method) <
                                 std::tie(other.objective, other.start, other.method));
}

JournalEntry solve_row(const Instance& instance, const StudySettings& settings, Options options,
                       long task, const Monitor& monitor) {
  JournalEntry entry;
  StudyRow& row = entry.row;
  row.start = 1 + static_cast<int>(task / length(settings.methods));
  row.method = options.method = settings.methods[task % length(settings.methods)];
  options.prove_global = false;
  const Stopwatch clock;
  const Result result =
      solve(instance, draw_start(settings, row.start), options, monitor, Team(), Scope::local);
  row.objective = result.objective;
  row.or_violation = result.or_violation;
  row.feasible = result.feasible();
  row.stationarity = result.stationarity.kind;
  row.iterations = result.iterations;
  row.seconds = clock.seconds();
  entry.x = result.x;
  return entry;
}

/// The journal's rows that belong to this study.
StudyResult collect(const JournalEntries& entries, const StudySettings& settings) {
  StudyResult result;
  StudyRow best;
  for (int start = 1; start <= settings.starts; ++start) {
    for (const Method method : settings.methods) {
      const auto found = entries.find({start, method});
      if (found == entries.end()) continue;
      const auto& [row, x] = found->second;
      result.rows.push_back(row);
      if (x.size() == 0 || !is_better(row, best)) continue;
      best = row;
      result.best = x;
      result.best_start = start;
    }
  }
  return result;
}

/// One letter for each row: 'y' if the journal has it.
std::string finished_rows(const JournalEntries& entries, const StudySettings& settings) {
  std::string finished;
  const JournalEntry* best = nullptr;
  std::size_t best_task = 0;
  for (int start = 1; start <= settings.starts; ++start) {
    for (const Method method : settings.methods) {
      const auto found = entries.find({start, method});
      if (found != entries.end() &&
          is_better(found->second.row, best != nullptr ? best->row : StudyRow{})) {
        best = &found->second;
        best_task = finished.size();
      }
      finished += found == entries.end() ? 'n' : 'y';
    }
  }
  // With fewer starts or methods than before, the best row may be one whose point was not kept.
  if (best != nullptr && best->x.size() == 0) finished[best_task] = 'n';
  return finished;
}

}  // namespace

Vector draw_start(const StudySettings& settings, int start) {
  std::seed_seq seeds{static_cast<std::uint32_t>(settings.seed),
                      static_cast<std::uint32_t>(settings.seed >> 32),
                      static_cast<std::uint32_t>(start)};
  std::mt19937_64 generator(seeds);
  Vector shares(settings.box.lower.size());
  // The standard fixes the generator's output, but not that of its distributions.
  for (double& share : shares) share = std::ldexp(static_cast<double>(generator() >> 11), -53);
  return settings.box.lower + shares.cwiseProduct(settings.box.upper - settings.box.lower);
}

StudyResult run_study(const Instance& instance, const StudySettings& settings,
                      const Options& options, const std::filesystem::path& journal_folder,
                      const StudyMonitor& monitor, const MpiTeam& team) {
  std::string finished;
  team.on_root([&] {
    std::filesystem::create_directories(journal_folder);
    finished = finished_rows(read_journal(journal_folder), settings);
  });
  team.broadcast(finished);
  std::vector<long> tasks;
  for (long task = 0; task < length(finished); ++task) {
    if (finished[task] == 'n') tasks.push_back(task);
  }
  const long total = length(finished);
  const long resumed = total - length(tasks);

  team.together([&] {
    std::optional<JournalWriter> journal;
    TaskDealer dealer(team, [&](const std::string& line) { journal->append(line); });
    if (team.is_root()) journal.emplace(journal_folder);
    Monitor solver_monitor;
    solver_monitor.stop = [&] {
      dealer.serve();
      return monitor.stop();
    };
    StudyRow best;
    for (long next = dealer.next(""); next < length(tasks);) {
      if (team.is_root())
        monitor.progress(resumed + std::max(0L, next + 1 - team.size()), resumed, total);
      JournalEntry entry = solve_row(instance, settings, options, tasks[next], solver_monitor);
      // A solve that was cut short is not the row that an unbroken study would have.
      if (solver_monitor.stop()) break;
      if (is_better(entry.row, best)) {
        best = entry.row;
      } else {
        entry.x.resize(0);
      }
      next = dealer.next(journal_line(entry));
    }
    dealer.finish();
    if (journal) journal->close();
  });

  StudyResult result;
  team.on_root([&] {
    result = collect(read_journal(journal_folder), settings);
    monitor.progress(length(result.rows), resumed, total);
  });
  result.complete = team.any(team.is_root() && length(result.rows) == total);
  Matrix best = result.best;
  team.broadcast(best);
  result.best = best.reshaped();
  result.best_start = static_cast<int>(team.sum(result.best_start));
  return result;
}

}  // namespace orcon::mpoc
