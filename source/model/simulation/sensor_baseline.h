#pragma once

#include <utility>
#include <vector>

#include "model/sensor_history.h"
#include "model/simulation/trace.h"

namespace orcon::model {

/// What the sensors that constraints name read in one simulation, with a max or a min kept vertex
/// by vertex. With the modes for the change, it predicts them for any other schedule. All ranks
/// call each function together, and get the same result. It refers to the model.
class SensorBaseline {
 public:
  SensorBaseline(FullModel& model, bool keeps_pieces)
      : model_(model), keeps_pieces_(keeps_pieces) {}

  /// Forgets all, and makes room for a run through these samples.
  void start(const TimeSamples& samples);
  /// Keeps the states at the nodes, or with `keeps_pieces` at the end of each piece.
  void add(const TimeSamples& samples, int sample, const Vector& state);
  /// Both of those for a whole trace.
  void record(const Trace& trace);
  /// Simulates zero controls, quickly and only roughly. It may take this many bytes.
  void record_free_response(double memory);

  [[nodiscard]] const std::vector<double>& positions() const { return positions_; }

  /// With the basis times a column of coordinates added to the state at each position. Positions
  /// beyond the last column get no readings.
  [[nodiscard]] SensorHistory shifted(const Eigen::Ref<const Matrix>& basis,
                                      const Matrix& coordinates) const;
  /// For each sensor with its vertex, a row of what it reads in each basis vector, and one of what
  /// it has read.
  [[nodiscard]] std::pair<Matrix, Matrix> probe(const std::vector<std::pair<int, long>>& probes,
                                                const Eigen::Ref<const Matrix>& basis) const;

 private:
  [[nodiscard]] bool keeps(const TimeSamples& samples, int sample) const;
  [[nodiscard]] bool is_mean(int sensor) const;

  FullModel& model_;
  bool keeps_pieces_;
  std::vector<double> positions_;
  /// For each sensor, a row for each of this rank's vertices, or one for its share of the mean.
  std::vector<Matrix> values_;
};

/// The largest change of what each sensor that constraints name reads, at any of its vertices, when
/// the basis times any column of the coordinates is added. All ranks call it together.
[[nodiscard]] Vector peak_changes(const FullModel& model, const Eigen::Ref<const Matrix>& basis,
                                  const Matrix& coordinates);

}  // namespace orcon::model
