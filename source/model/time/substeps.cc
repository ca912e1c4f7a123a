#include "model/time/substeps.h"

#include <algorithm>
#include <functional>
#include <set>
#include "formulas/breaks.h"

namespace orcon::model {
namespace {

using Piece = TimeSamples::Piece;

/// A jump is pinned down to a step's share of 2^-this at best.
constexpr int deepest_cut = 12;
/// The first piece after a rough start. Its error, which is of first order, is then negligible.
constexpr int depth_at_start = 5;
/// A step of a phase may be most of the horizon, in which two or four pieces agree by chance.
constexpr int fewest_pieces_with_phases = 12;
/// Sensors are read at the edge of a window on a line through a piece this short.
constexpr int depth_at_edge = 5;
constexpr int fewest_probes_per_piece = 8;
/// Each formula is evaluated about this often at each place, and at most this often in all.
constexpr int probed_times = 10'000;
constexpr int most_values_per_field = 100'000;

/// A datum at one place, and the range of its values.
struct Signal {
  std::function<double(double)> at;
  double range = 0;
};

/// The largest parts of a field's formula that have the time, but not the state.
void collect_data(const Expression& formula, std::vector<const Expression*>& data) {
  if (!formula.uses(variable::time)) return;
  if (formula.degree(variable::temperature) > 0) {
    for (const Expression& operand : formula.operands) collect_data(operand, data);
  } else if (std::none_of(data.begin(), data.end(),
                          [&](const Expression* known) { return *known == formula; })) {
    data.push_back(&formula);
  }
}

std::vector<Signal> signals_of(const Scenario& scenario, const std::vector<Point>& probes) {
  std::vector<const Field*> fields = scenario.equation_fields();
  if (scenario.desired_state) fields.push_back(&*scenario.desired_state);
  for (const Sensor& sensor : scenario.sensors) {
    if (sensor.desired) fields.insert(fields.end(), {&*sensor.desired, &sensor.relative_to});
  }
  const int places = std::clamp(
      most_values_per_field / std::max(probed_times, fewest_probes_per_piece * scenario.time.steps),
      1, length(probes));
  std::vector<Signal> signals;
  std::vector<const Expression*> data;
  for (const Field* field : fields) collect_data(field->formula(), data);
  for (const Expression* formula : data) {
    for (int k = 0; k < (formula->variables()[0] < variable::time ? places : 1); ++k) {
      signals.push_back({[formula, point = probes[k]](double t) {
        return (*formula)(std::array{point[0], point[1], point[2], t}.data());
      }});
    }
  }
  for (const Control& control : scenario.controls) {
    if (!scenario.desired_state && control.desired.uses(0))
      signals.push_back({[&control](double t) { return control.desired(&t); }});
  }
  if (!scenario.at_all_times || !scenario.limits_sensors()) return signals;
  // Limits are checked at the ends of the pieces, which must then follow them.
  for (const Expression& row : scenario.constraints.stated) {
    if (!row.uses(0) || row.degree(1) == 0) continue;
    signals.push_back(
        {[&row, inputs = Vector::Ones(scenario.constraints.first_slack).eval()](double t) mutable {
          inputs[0] = t;
          return row(inputs.data());
        }});
  }
  return signals;
}

/// The positions at which windows open and close, if sensors are limited.
std::set<double> window_edges(const Scenario& scenario, const TimeGrid& grid) {
  std::set<double> edges;
  for (const Expression& row : scenario.constraints.stated) {
    if (!scenario.limits_sensors() || !row.uses(0) || row.degree(1) > 0) continue;
    for (const double time : edges_of_test(row, grid.start, grid.end()))
      edges.insert(grid.position(time));
  }
  return edges;
}

class Cutter {
 public:
  Cutter(const Scenario& scenario, TimeGrid grid, const std::vector<Point>& probes, bool at_rest)
      : grid_(std::move(grid)),
        tolerance_(std::max(scenario.time_tolerance, least_tolerance)),
        at_rest_(at_rest),
        longest_(scenario.phases.empty() ? infinity : grid_.duration / fewest_pieces_with_phases),
        probes_per_step_(std::max(probed_times / grid_.steps, fewest_probes_per_piece)),
        signals_(signals_of(scenario, probes)),
        edges_(window_edges(scenario, grid_)) {
    if (signals_.empty()) return;
    const TimeGrid probed = grid_.with_steps(probed_times);
    for (Signal& signal : signals_) {
      double low = infinity;
      double high = -infinity;
      for (int k = 0; k <= probed_times; ++k) {
        const double value = signal.at(probed.time(k));
        if (!std::isfinite(value)) continue;
        low = std::min(low, value);
        high = std::max(high, value);
      }
      constexpr double noise_share = 1e-6;
      signal.range = high - low + noise_share * std::abs(high);
    }
  }

  void cut(const Piece& piece, std::vector<int>& depths) const {
    const bool is_first = piece.step == 0 && piece.from == 0;
    const auto misses_signal = [&](const Signal& signal) { return misses(piece, signal); };
    const double start = piece.step + piece.from;
    const auto edge = edges_.upper_bound(start + time_rounding);
    const bool has_edge = edge != edges_.end() && *edge < start + piece.share() - time_rounding;
    if (!(is_first && !at_rest_ && piece.depth < depth_at_start) &&
        !(has_edge && piece.depth < depth_at_edge) &&
        grid_.step(piece.step) * piece.share() <= longest_ &&
        (piece.depth == deepest_cut ||
         std::none_of(signals_.begin(), signals_.end(), misses_signal)))
      return depths.push_back(piece.depth);
    cut({piece.step, piece.depth + 1, piece.from}, depths);
    cut({piece.step, piece.depth + 1, piece.from + piece.share() / 2}, depths);
  }

 private:
  /// Finer tolerances are left to the halving of all pieces.
  static constexpr double least_tolerance = 1e-5;

  /// Whether the line through the piece's two samples misses too much of the signal's integral.
  [[nodiscard]] bool misses(const Piece& piece, const Signal& signal) const {
    const auto at = [&](double share) {
      return signal.at(just_before(grid_.time(piece.step + piece.from + share * piece.share())));
    };
    const double last = at(1);
    const double slope = (last - at(TimeSamples::inner_share)) / (1 - TimeSamples::inner_share);
    const int count = std::max(probes_per_step_ >> piece.depth, fewest_probes_per_piece);
    // The first probe lies just after the start, so that no jump escapes.
    constexpr double lead = 1e-3;
    double missed = 0;
    for (int k = 0; k < count; ++k) {
      const double share = (k + lead) / count;
      missed += std::abs(at(share) - last + slope * (1 - share)) / count;
    }
    return missed * piece.share() > tolerance_ * signal.range;
  }

  TimeGrid grid_;
  double tolerance_;
  bool at_rest_;
  double longest_;
  int probes_per_step_;
  std::vector<Signal> signals_;
  std::set<double> edges_;
};

}  // namespace

TimeSamples first_substeps(const Scenario& scenario, const TimeGrid& grid,
                           const std::vector<Point>& probes, bool at_rest) {
  const Cutter cutter(scenario, grid, probes, at_rest);
  std::vector<int> depths;
  for (int step = 0; step < grid.steps; ++step) cutter.cut({step, 0, 0}, depths);
  return TimeSamples(grid, depths);
}

bool can_halve(const TimeSamples& samples) {
  // A method of second order is then at rounding level, or the data are not functions that it can
  // follow. A long grid may still be halved a few times.
  constexpr long most_pieces = 1 << 18;
  constexpr long most_pieces_per_long_step = 8;
  return 2L * length(samples.pieces()) <=
         std::max(most_pieces, most_pieces_per_long_step * samples.grid().steps);
}

}  // namespace orcon::model
