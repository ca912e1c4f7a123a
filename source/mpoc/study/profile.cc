#include "mpoc/study/profile.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace orcon::mpoc {

Profile performance_profile(const std::vector<StudyRow>& rows, const StudySettings& settings,
                            double f_min) {
  const int methods = length(settings.methods);
  const double rounding = 1e-12 * std::abs(f_min);
  std::map<int, std::vector<double>> qualities;
  for (const StudyRow& row : rows) {
    const double excess = row.objective - f_min > rounding ? row.objective - f_min : 0;
    qualities[row.start].push_back(row.feasible ? excess + settings.delta : infinity);
  }

  Profile profile{{1}, {}};
  std::vector<std::vector<double>> ratios(methods);
  int starts = 0;
  for (const auto& [start, quality] : qualities) {
    if (length(quality) < methods) continue;
    ++starts;
    const double best = *std::min_element(quality.begin(), quality.end());
    for (int method = 0; method < methods; ++method) {
      const double ratio = quality[method] == 0 ? 1 : quality[method] / best;
      if (!std::isfinite(ratio)) continue;
      ratios[method].push_back(ratio);
      profile.tau.push_back(ratio);
    }
  }
  std::sort(profile.tau.begin(), profile.tau.end());
  profile.tau.erase(std::unique(profile.tau.begin(), profile.tau.end()), profile.tau.end());

  profile.shares.resize(length(profile.tau), methods);
  for (int method = 0; method < methods; ++method) {
    std::vector<double>& own = ratios[method];
    std::sort(own.begin(), own.end());
    for (int k = 0; k < length(profile.tau); ++k) {
      const auto within = std::upper_bound(own.begin(), own.end(), profile.tau[k]) - own.begin();
      profile.shares(k, method) = static_cast<double>(within) / std::max(starts, 1);
    }
  }
  return profile;
}

}  // namespace orcon::mpoc
