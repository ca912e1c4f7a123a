#include "output/report.h"

#include <fmt/format.h>

#include <algorithm>

#include "output/charts.h"

namespace orcon::output {
namespace {

constexpr const char* page_head = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 16px/1.5 sans-serif; color: #222; background: #fff; max-width: 760px; margin: 2em auto; padding: 0 1em; }
h2 { border-bottom: 1px solid #ddd; margin-top: 1.6em; }
p { margin: .3em 0; white-space: pre-wrap; }
svg { width: 100%; display: block; }
table { border-collapse: collapse; margin: .9em 0; font-variant-numeric: tabular-nums; }
th, td { padding: .15em .8em; text-align: right; border-bottom: 1px solid #eee; }
th:first-child, td:first-child { text-align: left; }
pre { background: #f6f6f6; padding: 1em; overflow-x: auto; font-size: 13px; }
.warning { border-left: 4px solid #d55e00; padding-left: .6em; }
</style>
)";

std::string paragraphs(const std::vector<std::string>& sentences) {
  std::string html;
  for (const std::string& sentence : sentences) html += "<p>" + escape_markup(sentence) + "</p>\n";
  return html;
}

std::string html_table(const WordTable& table) {
  std::string html = "<table>\n";
  for (const auto& row : table) {
    html += "<tr>";
    for (const std::string& cell : row)
      html +=
          fmt::format("<{0}>{1}</{0}>", &row == table.data() ? "th" : "td", escape_markup(cell));
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string study_section(const StudySettings& settings, const StudyOutcome& study,
                          bool maximizes) {
  std::string html = html_section("Study", {profile_chart(study.profile, settings.methods)});
  html +=
      "<table>\n<tr><th>Method</th><th>Feasible</th><th>Best</th><th>Median</th><th>Worst</th></"
      "tr>\n";
  for (const Method method : settings.methods) {
    std::vector<double> values;
    int rows = 0;
    for (const StudyRow& row : study.rows) {
      rows += row.method == method ? 1 : 0;
      if (row.method == method && row.feasible) values.push_back(row.objective);
    }
    std::sort(values.begin(), values.end());
    if (maximizes) std::reverse(values.begin(), values.end());
    html += fmt::format("<tr><td>{}</td><td>{} of {}</td>", to_string(method), values.size(), rows);
    if (!values.empty()) {
      html += fmt::format("<td>{:.6g}</td><td>{:.6g}</td><td>{:.6g}</td>", values.front(),
                          values[values.size() / 2], values.back());
    }
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

}  // namespace

std::string html_section(const std::string& heading, const std::vector<Plot>& plots) {
  std::string html = plots.empty() ? "" : "<h2>" + heading + "</h2>\n";
  for (const Plot& plot : plots) html += to_svg(plot);
  return html;
}

std::string variables_section(const std::vector<std::string>& names, const Vector& x) {
  constexpr int most_rows = 20;
  const int count = length(names);
  if (count > most_rows) {
    Curve values{"", {}, {x.begin(), x.begin() + count}, Curve::Style::dots, 0};
    for (int k = 1; k <= count; ++k) values.x.push_back(k);
    return html_section("Variables", {{"The point", "number of the variable", "value", {values}}});
  }
  std::string html = "<h2>Variables</h2>\n<table>\n";
  for (int k = 0; k < count; ++k)
    html += fmt::format("<tr><td>{}</td><td>{:.10g}</td></tr>\n", escape_markup(names[k]), x[k]);
  return html + "</table>\n";
}

std::string report_html(const std::string& title, const Job& job, const Outcome& outcome) {
  const Result& result = outcome.result;
  std::string html =
      page_head + fmt::format("<title>orcon: {0}</title>\n<h1>{0}</h1>\n", escape_markup(title));
  const Account account(outcome);
  html += paragraphs(account.opening);
  for (const WordTable& table : outcome.description.tables) html += html_table(table);
  html += paragraphs(account.closing);
  for (const std::string& warning : outcome.warnings)
    html += "<p class=\"warning\">Warning: " + escape_markup(warning) + "</p>\n";

  if (outcome.study) html += study_section(job.study, *outcome.study, outcome.maximizes);
  html += outcome.description.html;
  html += html_section("Relaxation", relaxation_charts(result.relaxation));
  if (!result.proof.empty()) html += html_section("Proof", {proof_chart(result.proof)});
  if (!job.parameters.table_accounts.empty())
    html += "<h2>Tables</h2>\n" + paragraphs(job.parameters.table_accounts);
  if (!account.details.empty()) html += "<h2>Stationarity</h2>\n" + paragraphs(account.details);
  return html + "<h2>Parameters</h2>\n<details><summary>Every value in force</summary><pre>" +
         escape_markup(job.parameters.text()) + "</pre></details>\n</html>\n";
}

}  // namespace orcon::output
