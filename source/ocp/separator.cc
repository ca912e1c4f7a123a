#include "ocp/separator.h"

#include <limits>

#include "ocp/rules/control_rows.h"
#include "qp/lapack.h"

namespace orcon {

LimitKeeper::LimitKeeper(HeatControl& heat, const GridConstraints& constraints)
    : heat_(heat), constraints_(constraints) {
  heat.record_free_response();
  controls_.setZero(length(constraints.settings().controls), constraints.grid().nodes());
  positions_ = heat.baseline_positions();
}

void LimitKeeper::note_simulation(const Matrix& controls) {
  has_simulation_ = true;
  controls_ = controls;
  positions_ = heat_.baseline_positions();
}

SensorHistory LimitKeeper::predict(const ModalModel& model, const Matrix& controls) {
  return heat_.predict(model.coordinates(controls - controls_, positions_));
}

void LimitKeeper::seed(const ModalModel& model, const Vector& control_units) {
  const HeatSettings& settings = constraints_.settings();
  const Bounds bounds = ControlRows(settings, settings.time.middle()).bounds(length(control_units));
  for (const double sign : {1.0, -1.0}) {
    for (int control = 0; control < length(control_units); ++control) {
      if (sign * (sign > 0 ? bounds.upper : bounds.lower)[control] <= 0) continue;
      Matrix controls = Matrix::Zero(controls_.rows(), controls_.cols());
      controls.row(control).setConstant(sign * control_units[control]);
      const SensorHistory history = predict(model, controls);
      cuts_.seed(RuleCheck(constraints_, controls, history));
    }
  }
}

bool LimitKeeper::tighten(const ModalModel& model, const Matrix& controls,
                          const SensorHistory& prediction) {
  // The rest of each allowance is for the difference from the full model.
  constexpr double share_of_allowance = 0.25;
  const RuleCheck check(constraints_, controls, prediction);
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

std::shared_ptr<const SensorModel> LimitKeeper::model_for(const ModalModel& model) {
  const std::vector<Sensor>& sensors = constraints_.settings().sensors;
  std::set<std::pair<int, long>> all = cuts_.vertices();
  for (int k = 0; k < length(sensors); ++k) {
    if (sensors[k].is_limited) all.emplace(k, SensorHistory::no_vertex);
  }
  const auto found = std::make_shared<SensorModel>();
  found->cuts = cuts_;
  found->positions = positions_;
  for (const auto& probe : all) found->probes.emplace(probe, length(found->probes));
  const Matrix coordinates = model.coordinates(controls_, positions_);
  std::tie(found->basis, found->offsets) =
      heat_.probe({all.begin(), all.end()}, static_cast<int>(coordinates.rows()));
  lapack::multiply(found->offsets, found->basis, coordinates, lapack::Transposed::none, -1, 1);
  found->at_start = heat_.predict(Matrix::Zero(coordinates.rows(), 1)).readings.col(0);
  return found;
}

}  // namespace orcon
