#pragma once

#include <optional>
#include <vector>

#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// Where and when a temperature is at an extreme.
struct Spot {
  double value = 0;
  double time = 0;
  Point point{};
};

/// Follows the hottest or the coldest of some vertices through a simulation.
class SpotFinder {
 public:
  explicit SpotFinder(bool seeks_hottest) : sign_(seeks_hottest ? 1 : -1) {}

  /// Takes this rank's vertices at the next time, and returns their extreme.
  double add(double time, const Vector& values, const std::vector<Point>& points);
  /// The extreme of all times. If that is the start, which is just as it was given, the one at the
  /// end. All ranks call it together.
  [[nodiscard]] Spot spot(const MpiTeam& team) const;

 private:
  double sign_;
  /// With their values times the sign.
  Spot overall_{-infinity};
  Spot latest_{-infinity};
  std::optional<double> start_time_;
};

}  // namespace orcon::model
