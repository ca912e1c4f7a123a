#include "ocp/separator.h"

#include <limits>

#include <set>
#include "ocp/rules/control_rows.h"
#include "qp/lapack.h"

#include "ocp/rules/rule_check.h"

namespace orcon::ocp {

Separator::Separator(ThermalModel& full, Basis basis,
                     std::shared_ptr<const GridConstraints> constraints)
    : full_(full), basis_(std::move(basis)), constraints_(std::move(constraints)) {
  full.on_workers([&] {
    baseline_ =
        std::make_unique<SensorBaseline>(*full.full_model(), constraints_->holds_sensors_inside());
  });
}

void Separator::note_simulation(const Matrix& controls) {
  SensorHistory history;
  if (baseline_) history.positions = baseline_->positions();
  full_.share(history);
  controls_ = controls;
  positions_ = std::move(history.positions);
}

void Separator::follow_peaks() {
  const SensorHistory history = shifted(Matrix::Zero(0, length(positions_)));
  const RuleCheck check(*constraints_, controls_, history);
  cuts_.follow(check, check.peaks_inside());
}

SensorHistory Separator::shifted(const Matrix& coordinates) const {
  SensorHistory history;
  full_.on_workers([&] {
    history = baseline_->shifted(basis_(static_cast<int>(coordinates.rows())), coordinates);
  });
  full_.share(history);
  return history;
}

SensorHistory Separator::predict(const ReducedModel& model, const Matrix& controls) const {
  return shifted(controls == controls_ ? Matrix::Zero(0, length(positions_))
                                       : model.coordinates(controls - controls_, positions_));
}

void Separator::seed(const ReducedModel& model, const Vector& control_units) {
  const Scenario& scenario = constraints_->scenario();
  const Bounds bounds = ControlRows(scenario, scenario.time.middle()).bounds(length(control_units));
  for (const double sign : {1.0, -1.0}) {
    for (int control = 0; control < scenario.stated_controls(); ++control) {
      if (sign * (sign > 0 ? bounds.upper : bounds.lower)[control] <= 0) continue;
      Matrix controls = scenario.schedule_on(model.time, 0 * controls_);
      controls.row(control).setConstant(sign * control_units[control]);
      const SensorHistory history = predict(model, controls);
      cuts_.seed(RuleCheck(*constraints_, controls, history));
    }
  }
}

bool Separator::add_cuts(const ReducedModel& model, const Matrix& controls) {
  // The rest of each allowance is for the difference from the full model.
  constexpr double share_of_allowance = 0.25;
  const SensorHistory prediction = predict(model, controls);
  const RuleCheck check(*constraints_, controls, prediction);
  const std::vector<Breach> breaches = check.breaches(share_of_allowance);
  if (breaches.empty()) return false;
  const std::shared_ptr<const SensorModel> sensors = model_for(model);
  const Matrix readings =
      sensors->offsets + lapack::product(sensors->basis, model.coordinates(controls, positions_));
  return cuts_.add(check, breaches, [&](int sensor, long vertex, double position) {
    const auto probe = sensors->probes.find({sensor, vertex});
    return probe == sensors->probes.end() ? std::numeric_limits<double>::quiet_NaN()
                                          : value_at(readings, probe->second, positions_, position);
  });
}

std::shared_ptr<const SensorModel> Separator::model_for(const ReducedModel& model) const {
  const std::vector<Sensor>& sensors = constraints_->scenario().sensors;
  std::set<std::pair<int, long>> all = cuts_.vertices();
  for (int k = 0; k < length(sensors); ++k) {
    if (sensors[k].is_limited) all.emplace(k, SensorHistory::no_vertex);
  }
  const auto found = std::make_shared<SensorModel>();
  found->cuts = cuts_;
  found->positions = positions_;
  for (const auto& probe : all) found->probes.emplace(probe, length(found->probes));
  const Matrix coordinates = model.coordinates(controls_, positions_);
  full_.on_workers([&] {
    std::tie(found->basis, found->offsets) =
        baseline_->probe({all.begin(), all.end()}, basis_(static_cast<int>(coordinates.rows())));
  });
  full_.share(found->basis);
  full_.share(found->offsets);
  lapack::multiply(found->offsets, found->basis, coordinates, lapack::Transposed::none, -1, 1);
  found->at_start = shifted(Matrix::Zero(coordinates.rows(), 1)).readings.col(0);
  return found;
}

}  // namespace orcon::ocp
