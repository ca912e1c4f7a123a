#include "output/outcome.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "text/time_unit.h"

namespace orcon::output {
namespace {

std::vector<std::string> stationarity_sentences(const Result& result) {
  const StationarityReport& report = result.stationarity;
  const std::array kinds{"not shown to be stationary", "W-stationary", "M-stationary",
                         "S-stationary"};
  const auto verdict = [&](bool holds) {
    return report.has_qualifications ? (holds ? "holds" : "fails") : "was not checked";
  };
  return {fmt::format("The or-violation is {:.2g}, and that of the other constraints is {:.2g}.",
                      result.or_violation, result.constraint_violation),
          fmt::format("The point is {} (residual {:.1g}). MPOC-LICQ {}, and MPOC-MFCQ {}.",
                      kinds.at(static_cast<std::size_t>(report.kind)), report.residual,
                      verdict(report.mpoc_licq), verdict(report.mpoc_mfcq))};
}

/// As in "at most 1.4% above the best possible", rounded up. The share is one of the bound, so it
/// is a little more than the gap. Empty if it would say nothing.
std::string distance_from_best(const Result& result, bool maximizes) {
  // Beyond this, the bound itself is easier to grasp.
  constexpr double largest_share = 10;
  // Smaller shares are all the same to a user.
  constexpr double least_percent = 1e-4;
  const double bound = result.lower_bound.value_or(0);
  const double share = std::abs(result.objective / bound - 1);
  if (!(result.objective * bound > 0) || share > largest_share) return "";
  const double percent = std::max(100 * share, least_percent);
  const double unit = std::pow(10.0, std::floor(std::log10(percent)) - 1);
  return fmt::format("at most {:.4g}% {} the best possible", unit * std::ceil(percent / unit),
                     maximizes ? "below" : "above");
}

std::string proof_sentence(const Plan& result, bool maximizes) {
  const std::string best = maximizes ? "the global maximum" : "the global minimum";
  if (!result.lower_bound) return "It is not proven to be " + best + ", and no bound is known.";
  std::string bound = fmt::format("No feasible point lies {} {:.10g}",
                                  maximizes ? "above" : "below", *result.lower_bound);
  if (!result.proof.empty())
    bound += fmt::format(", by a search of {} nodes", result.proof.back().nodes);
  if (result.status == Status::optimal) return bound + ", so this is " + best + " within the gap.";
  if (result.message.empty() && result.closure == Closure::convex)
    return "The problem is convex, and this solves it. " + bound + ".";
  if (result.message.empty() && result.closure == Closure::closed)
    return bound + ", so nothing is left to gain.";
  const std::string distance = distance_from_best(result, maximizes);
  return bound + (distance.empty() ? "" : ", so this is " + distance) +
         (result.message.empty() ? "" : "; " + result.message) + ".";
}

/// What a user wants to know first.
std::string headline(const Outcome& outcome) {
  const Result& result = outcome.result;
  const Description& description = outcome.description;
  if (!result.feasible()) {
    std::string text = result.message + ".";
    text[0] = static_cast<char>(std::toupper(text[0]));
    return text;
  }
  const std::string value = fmt::format("{:.10g}", result.objective);
  const std::string but = description.breach.empty() ? "" : ", but it " + description.breach;
  if (outcome.task == Outcome::Task::fit)
    return fmt::format(
        "{} The objective is {:.6g}.",
        result.cut_short ? "These are the best constants so far." : "The fit is done.",
        result.objective);
  if (outcome.task == Outcome::Task::simulation)
    return "The simulation is done" +
           (but.empty() ? "" : ", and the schedule " + description.breach) + ". The objective is " +
           value + ".";
  const char* thing = description.is_physical ? "schedule" : "point";
  if (result.status == Status::optimal)
    return fmt::format("Found the best {}, proven within the gap{}. Its objective is {}.", thing,
                       but, value);
  return fmt::format("Found a {}{}. Its objective is {}.", thing,
                     but.empty() ? " that keeps all constraints" : but, value);
}

/// In characters of UTF-8.
std::size_t width_of(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

void turn_to_maximum(Outcome& outcome) {
  const auto turn = [](double& value) { value = 0 - value; };
  Result& result = outcome.result;
  outcome.maximizes = true;
  turn(result.objective);
  if (result.lower_bound) turn(*result.lower_bound);
  for (RelaxationStep& step : result.relaxation) turn(step.objective);
  for (ProofStep& step : result.proof) {
    turn(step.best);
    turn(step.lower_bound);
  }
  if (outcome.study) {
    for (StudyRow& row : outcome.study->rows) turn(row.objective);
  }
  for (const auto& [from, to] :
       {std::pair{"unbounded below", "unbounded above"}, {"falling", "rising"}}) {
    const std::size_t place = result.message.find(from);
    if (place != std::string::npos) result.message.replace(place, std::string(from).size(), to);
  }
}

std::string status_of(const Outcome& outcome) {
  if (outcome.task == Outcome::Task::optimization || !outcome.result.feasible())
    return to_string(outcome.result.status);
  return outcome.task == Outcome::Task::fit ? "fitted" : "simulated";
}

std::optional<std::string> warn_of_gap(const Plan& result) {
  // A default search is mostly far better than its bound. Below this, few would pay for more.
  constexpr double wide_gap = 0.2;
  if (!result.feasible() || !result.lower_bound || result.closure != Closure::open ||
      result.status == Status::optimal || result.gap().value_or(infinity) <= wide_gap)
    return std::nullopt;
  return "the gap to the bound is wide" +
         (result.gap() ? fmt::format(", {:.0f}%", 100 * *result.gap()) : "") +
         ", so there may be a much better result, or the bound may just be weak; a larger "
         "Solver/Effort works on both";
}

std::string conflict_text(const std::vector<Conflicting>& conflict, double horizon) {
  const TimeUnit unit(horizon);
  constexpr int most_named = 12;
  if (conflict.empty()) return "";
  std::string text =
      conflict.size() == 1 ? ". This constraint cannot hold:" : ". These constraints conflict:";
  for (int k = 0; k < std::min(length(conflict), most_named); ++k) {
    const auto& [statement, times] = conflict[k];
    // A place without a line is a --set, which would repeat the whole list.
    text +=
        "\n  " + (statement.place.line > 0 ? statement.place.text() + ": " : "") + statement.value;
    if (!times) continue;
    const auto [first, last] = *times;
    text += first == last
                ? ", at t = " + unit.text(first)
                : fmt::format(", from t = {:.4g} to {}", first / unit.seconds, unit.text(last));
  }
  if (length(conflict) > most_named)
    text += fmt::format("\n  and {} more", length(conflict) - most_named);
  return text +
         "\nEase one of them, or move it to a 'subsection Penalty NAME', where it may be broken at "
         "a cost";
}

Account::Account(const Outcome& outcome) {
  const Plan& result = outcome.result;
  const Description& description = outcome.description;
  if (outcome.signal != 0) {
    preface.emplace_back("The run was cut short by a signal.");
  } else if (result.cut_short) {
    preface.emplace_back("The run was cut short by its time limit.");
  }
  if (outcome.study) {
    preface.push_back(
        fmt::format("The study has {} rows{}.", outcome.study->rows.size(),
                    outcome.study->complete ? "" : " so far; run the same command to resume it"));
  }
  status = result.feasible() ? fmt::format("Status {}: the objective is {:.10g}.",
                                           status_of(outcome), result.objective)
                             : fmt::format("Status {}: {}.", status_of(outcome), result.message);
  opening = preface;
  opening.push_back(headline(outcome));
  opening.insert(opening.end(), description.findings.begin(), description.findings.end());
  closing.push_back(result.feasible() ? status : "Status " + status_of(outcome) + ".");
  if (!result.feasible()) return;
  if (outcome.task == Outcome::Task::optimization) {
    for (std::string& sentence : stationarity_sentences(result))
      (description.is_physical ? details : closing).push_back(std::move(sentence));
    closing.push_back(proof_sentence(result, outcome.maximizes));
  }
  closing.insert(closing.end(), description.sentences.begin(), description.sentences.end());
}

std::vector<std::string> table_lines(const WordTable& table) {
  std::vector<std::size_t> widths(table[0].size());
  for (const auto& row : table) {
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], width_of(row[k]));
  }
  std::vector<std::string> lines;
  for (const auto& row : table) {
    std::string& line = lines.emplace_back();
    for (std::size_t k = 0; k < row.size(); ++k) {
      const std::string padding(widths[k] - width_of(row[k]), ' ');
      line += "  " + (k == 0 ? row[k] + padding : padding + row[k]);
    }
    line.erase(line.find_last_not_of(' ') + 1);
  }
  return lines;
}

}  // namespace orcon::output
