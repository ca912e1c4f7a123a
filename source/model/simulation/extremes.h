#pragma once

#include <optional>
#include <vector>

#include "model/fem/finite_element_model.h"
#include "model/scenario.h"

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

/// The maximum principle: a body gets no hotter or colder than it has been, except where heat
/// enters or leaves. Elements overshoot that beside a jump, until the heat has crossed one of them.
/// It refers to its arguments.
class PhysicalRange {
 public:
  PhysicalRange(const FiniteElementModel& model, const Scenario& scenario);

  /// Takes the next state, all of which counts if it is that of a node. Returns it within the range
  /// so far, or nothing if it lies there. All ranks call it together.
  [[nodiscard]] std::optional<Vector> confine(const Vector& state, bool is_at_node);
  /// Refuses a temperature below absolute zero where heat enters or leaves, or `anywhere`. All
  /// ranks call it together.
  void require_above_zero(const Vector& state, double time, bool anywhere) const;

 private:
  const FiniteElementModel& model_;
  const MpiTeam& team_;
  const std::optional<TemperatureUnit>& unit_;
  const Network& network_;
  std::vector<int> driven_rows_;
  /// The highest temperature, and the negative of the lowest.
  Eigen::Vector2d ends_ = Eigen::Vector2d::Constant(-infinity);
};

}  // namespace orcon::model
