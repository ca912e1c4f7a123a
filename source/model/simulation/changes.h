#pragma once

#include "model/simulation/simulation.h"

namespace orcon::model {

/// How much two simulations differ, in shares as in Halving.
struct Changes {
  Changes() = default;
  Changes(const Simulation& base, const Simulation& other, const std::vector<Sensor>& sensors);

  [[nodiscard]] double temperature() const;
  [[nodiscard]] double largest() const { return std::max(objective, temperature()); }

  double objective = 0;
  double at_nodes = 0;
  /// That of each peak and trough, and a position just after it.
  std::vector<std::pair<double, double>> peaks;
};

}  // namespace orcon::model
