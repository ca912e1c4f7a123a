#include "output/outcome.h"

#include <fmt/format.h>

#include <array>

namespace orcon {

std::vector<std::string> sentences_for(const Outcome& outcome) {
  const Result& result = outcome.result;
  std::vector<std::string> sentences;
  if (outcome.signal != 0) {
    sentences.emplace_back("The run was cut short by a signal.");
  } else if (result.cut_short) {
    sentences.emplace_back("The run was cut short by its time limit.");
  }
  if (outcome.study) {
    sentences.push_back(
        fmt::format("The study has {} rows{}.", outcome.study->rows.size(),
                    outcome.study->complete ? "" : " so far; run the same command to resume it"));
  }
  if (!result.feasible()) {
    sentences.push_back(fmt::format("Status {}: {}.", to_string(result.status), result.message));
    return sentences;
  }
  sentences.push_back(fmt::format("Status {}: the objective is {:.10g}.", to_string(result.status),
                                  result.objective));
  sentences.push_back(
      fmt::format("The or-violation is {:.2g}, and that of the other constraints is {:.2g}.",
                  result.or_violation, result.constraint_violation));
  const StationarityReport& report = result.stationarity;
  const std::array kinds{"not shown to be stationary", "W-stationary", "M-stationary",
                         "S-stationary"};
  sentences.push_back(
      fmt::format("The point is {} (residual {:.1g}). MPOC-LICQ {}, and MPOC-MFCQ {}.",
                  kinds.at(static_cast<std::size_t>(report.kind)), report.residual,
                  report.mpoc_licq ? "holds" : "fails", report.mpoc_mfcq ? "holds" : "fails"));
  if (result.lower_bound && !result.proof.empty()) {
    sentences.push_back(fmt::format(
        "No feasible point lies below {:.10g}, by a search of {} nodes{}.", *result.lower_bound,
        result.proof.back().nodes,
        result.status == Status::optimal ? ", so this is the global minimum within the gap"
                                         : "; " + result.message));
  } else {
    sentences.emplace_back("It is not proven to be the global minimum.");
  }
  const std::vector<std::string>& more = outcome.description.sentences;
  sentences.insert(sentences.end(), more.begin(), more.end());
  return sentences;
}

}  // namespace orcon
