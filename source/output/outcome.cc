#include "output/outcome.h"

#include <fmt/format.h>

#include <array>

namespace orcon {

std::vector<std::string> describe(const Outcome& outcome) {
  const Result& result = outcome.result;
  std::vector<std::string> sentences;
  if (outcome.interrupted) sentences.emplace_back("The run was stopped by a signal.");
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
  if (outcome.heat && outcome.heat->relative_error) {
    sentences.push_back(fmt::format(
        "The reduced model with {} modes differs from the full simulation by a relative {:.1e}.",
        outcome.heat->modes, *outcome.heat->relative_error));
  }
  if (outcome.heat && outcome.heat->violation_between_nodes >
                          result.or_violation + 1e-9 * outcome.heat->inputs.cwiseAbs().maxCoeff()) {
    sentences.push_back(
        fmt::format("Between time nodes the or-violation reaches {:.3g}; 'Enforced at = all times' "
                    "rules that out.",
                    outcome.heat->violation_between_nodes));
  }
  return sentences;
}

}  // namespace orcon
