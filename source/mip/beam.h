#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace orcon::mip {

/// Paths that have made the same decisions, in time order.
class Frontier {
 public:
  virtual ~Frontier() = default;

  /// For each path, the cost that it is ranked by.
  [[nodiscard]] virtual std::vector<double> scores() const = 0;
  [[nodiscard]] virtual bool is_empty() const = 0;
  [[nodiscard]] virtual bool is_whole() const = 0;
  /// Makes the next decision in every way, for about `width` paths that differ as much as may be.
  virtual void advance(int width) = 0;
};

/// Beam search. It returns the numbers of the best few whole paths, the best first, and nothing if
/// it was stopped.
[[nodiscard]] std::optional<std::vector<int>> follow_beam(Frontier& frontier, int width,
                                                          int most_paths,
                                                          const std::function<bool()>& stop);

/// Bits that look random.
[[nodiscard]] inline std::uint64_t scrambled(std::uint64_t bits) {
  constexpr std::uint64_t odd = 0x9E3779B97F4A7C15;
  for (int round = 0; round < 2; ++round) bits = (bits ^ (bits >> 29U)) * odd + 1;
  return bits;
}

}  // namespace orcon::mip
