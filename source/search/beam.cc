#include "search/beam.h"

#include <algorithm>

#include "core/algebra.h"

namespace orcon {

std::optional<std::vector<int>> follow_beam(Frontier& frontier, int width, int most_paths,
                                            const std::function<bool()>& stop) {
  for (; !frontier.is_empty() && !frontier.is_whole(); frontier.advance(width)) {
    if (stop()) return std::nullopt;
  }
  std::vector<int> best = by_score(frontier.scores());
  best.resize(std::min(length(best), most_paths));
  return best;
}

std::vector<int> by_score(const std::vector<double>& scores) {
  std::vector<std::pair<double, int>> ranking;
  ranking.reserve(scores.size());
  for (const double score : scores) ranking.emplace_back(score, length(ranking));
  std::sort(ranking.begin(), ranking.end());
  std::vector<int> order;
  order.reserve(ranking.size());
  for (const auto& entry : ranking) order.push_back(entry.second);
  return order;
}

}  // namespace orcon
