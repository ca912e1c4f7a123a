#include "output/result_files.h"

#include "output/charts.h"
#include "output/report.h"
#include "output/tables.h"

namespace orcon::output {

void stage_results(ResultFolder& folder, const std::string& title, const Job& job,
                   const Outcome& outcome, const std::string& preface) {
  folder.stage("parameters.prm", preface + job.parameters.text());
  for (const auto& [name, content] : outcome.description.files) folder.stage(name, content);
  if (outcome.study) {
    folder.stage("study.csv", study_csv(outcome.study->rows));
    folder.stage("profile.csv", profile_csv(outcome.study->profile, job.study.methods));
    folder.stage("profile.svg", to_svg(profile_chart(outcome.study->profile, job.study.methods)));
  }
  if (job.report) folder.stage("report.html", report_html(title, job, outcome));
}

std::vector<std::filesystem::path> logs_of(const Job& job) {
  std::vector<std::filesystem::path> files;
  for (const Text& name : job.parameters.labels("Experiment")) {
    if (job.fit) files.emplace_back(job.parameters.get("Experiment", "File", name.value).value);
  }
  return files;
}

}  // namespace orcon::output
