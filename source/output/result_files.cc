#include "output/result_files.h"

#include "input/state_file.h"
#include "output/charts.h"
#include "output/report.h"
#include "output/tables.h"

namespace orcon::output {

Files result_files(const std::string& title, const Job& job, const Outcome& outcome) {
  Files files = outcome.description.files;
  Parameters parameters = job.parameters;
  if (job.state && !job.state->is_first()) {
    files.emplace_back("start.orcon", state_bytes(*job.state));
    parameters.note_implied(parameters.get("Time", "State"), files.back().first);
  }
  files.emplace_back("parameters.prm", parameters.text());
  if (outcome.study) {
    files.emplace_back("study.csv", study_csv(outcome.study->rows));
    files.emplace_back("profile.csv", profile_csv(outcome.study->profile, job.study.methods));
    files.emplace_back("profile.svg",
                       to_svg(profile_chart(outcome.study->profile, job.study.methods)));
  }
  if (job.report) files.emplace_back("report.html", report_html(title, job, outcome));
  return files;
}

std::vector<std::filesystem::path> inputs_of(const Job& job) {
  std::vector<std::filesystem::path> files;
  for (const Text& name : job.parameters.labels("Experiment")) {
    if (job.fit) files.emplace_back(job.parameters.get("Experiment", "File", name.value).value);
  }
  return files;
}

}  // namespace orcon::output
