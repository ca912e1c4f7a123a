#include "ocp/program/program_rows.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ocp/rules/start_counts.h"
#include "qp/lapack.h"

namespace orcon::ocp {
namespace {

/// With more controls that drive nothing, and whose squares count by the trapezoidal rule on steps
/// of length 1.
Stages widened(const Stages& stages, int width) {
  const int n = stages.modes();
  const int m = stages.controls();
  std::vector<int> places(n + 2 * m);
  std::iota(places.begin(), places.end(), 0);
  for (int k = n + m; k < length(places); ++k) places[k] += width - m;
  const auto widen = [&](Dynamics::Step& step) {
    Dynamics::Step wide{Matrix::Zero(n, 2 * width), Matrix::Zero(n + 2 * width, n + 2 * width)};
    wide.gain.leftCols(m) = step.gain.leftCols(m);
    wide.gain.middleCols(width, m) = step.gain.rightCols(m);
    wide.cost.diagonal().tail(2 * width).setConstant(0.5);
    wide.cost(places, places) = step.cost;
    step = std::move(wide);
  };
  Stages wide{stages.count, stages.dynamics->changed(widen), Matrix::Zero(n + width, n + width)};
  wide.end_cost.topLeftCorner(n + m, n + m) = stages.end_cost;
  return wide;
}

}  // namespace

/// Turns the terms of a row with sensors into one reading, or if they reach over more than a step
/// or the state is periodic, into a dense row. Rows whose terms are proportional share their
/// reading.
class ProgramRows::ReadingTable {
 public:
  ReadingTable(const ProgramRows& owner, const ReducedModel& model, const SensorModel* sensors)
      : owner_(owner),
        model_(model),
        sensors_(sensors),
        stages_(owner.stages_),
        width_(stages_.controls()),
        own_steps_(owner.constraints().scenario().time.steps) {
    if (sensors == nullptr) return;
    of_modes_ = lapack::product(sensors->basis.leftCols(model.vectors.rows()), model.vectors);
  }

  /// A row for each cut of `factor` times a stated row, with `more` terms in the visible variables.
  std::vector<LinearRow> rows(int stated, const Instant& instant, double factor = 1,
                              const std::map<int, double>& more = {}) {
    const GridConstraints& constraints = owner_.constraints();
    if (constraints.is_waived(stated, instant)) return {};
    GroundRow row;
    row.add(constraints.rows().at(stated, instant), factor);
    row.controls.constant -= factor * constraints.margin(stated);
    LinearRow own = owner_.in_visible(row.controls);
    own.coefficients.insert(more.begin(), more.end());
    if (row.sensors.empty()) return {own};
    own.constant += factor * sensors_->cuts.lift(stated, instant);
    std::vector<LinearRow> all;
    for (const Cuts::Vertices& cut :
         sensors_->cuts.of(constraints.scenario(), stated, instant, row, is_own_grid()))
      all.push_back(with_sensors(own, row, cut));
    return all;
  }

  [[nodiscard]] std::vector<Instant> inside(int stated, int step) const {
    return sensors_ != nullptr && is_own_grid() ? sensors_->cuts.inside(stated, step)
                                                : std::vector<Instant>();
  }

  /// Gives the readings to the stages in their order, and returns the new number of each.
  std::vector<int> finish(Stages& stages) const {
    std::vector<int> order(readings_.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return readings_[a].first < readings_[b].first; });
    std::vector<int> numbers(order.size());
    stages.readings.resize(stages_.modes() + 2 * width_, length(order));
    for (int k = 0; k < length(order); ++k) {
      numbers[order[k]] = k;
      stages.reading_stages.push_back(readings_[order[k]].first);
      stages.readings.col(k) = readings_[order[k]].second;
    }
    return numbers;
  }

 private:
  /// A position, a probe or else -1 - input, and a coefficient.
  using Term = std::tuple<double, int, double>;

  [[nodiscard]] bool is_own_grid() const { return model_.time.steps == own_steps_; }

  LinearRow with_sensors(const LinearRow& own, const GroundRow& row, const Cuts::Vertices& cut) {
    LinearRow known = own;
    std::vector<Term> terms;
    auto vertex = cut.begin();
    for (const auto& [reading, coefficient] : row.sensors) {
      const auto [position, sensor] = reading;
      const long chosen = *vertex++;
      if (position == 0 && !model_.cycle) {
        known.constant += coefficient * sensors_->at_start[sensor];
        continue;
      }
      const int probe = sensors_->probes.at({sensor, chosen});
      known.constant += coefficient * value_at(sensors_->offsets, probe, sensors_->positions,
                                               position * own_steps_ / model_.time.steps);
      if (!of_modes_.row(probe).isZero(0)) terms.emplace_back(position, probe, coefficient);
    }
    if (terms.empty()) return known;
    for (const auto& [variable, coefficient] : own.coefficients)
      terms.emplace_back(variable / width_, -1 - variable % width_, coefficient);
    std::sort(terms.begin(), terms.end());
    const int stage = static_cast<int>(std::ceil(std::get<0>(terms.back())));
    if (std::get<0>(terms[0]) < stage - 1 || model_.cycle) return dense_row(terms, known.constant);

    const double leading = std::get<2>(terms[0]);
    for (Term& term : terms) std::get<2>(term) /= leading;
    const auto [place, is_new] = numbers_.try_emplace(terms, length(readings_));
    if (is_new) {
      Vector& column =
          readings_.emplace_back(stage, Vector::Zero(stages_.modes() + 2 * width_)).second;
      for (const Term& term : terms) add(term, stage, column);
    }
    return {{{stages_.count * width_ + place->second, leading}}, known.constant};
  }

  /// Adds a term to a function of the u of the step to a stage.
  void add(const Term& term, int stage, Eigen::Ref<Vector> column) {
    const auto [position, source, coefficient] = term;
    const double share = position - (stage - 1);
    const int n = stages_.modes();
    const int m = model_.control_count();
    const int own_modes = model_.mode_count();
    if (source < 0) {
      column[n + (share > 0 ? width_ : 0) - 1 - source] += coefficient;
    } else if (share == 0) {
      column.head(own_modes) += coefficient * of_modes_.row(source);
    } else {
      const Vector own = model_.in_step(stage - 1, share, coefficient * of_modes_.row(source));
      column.head(own_modes) += own.head(own_modes);
      column.segment(n, m) += own.segment(own_modes, m);
      column.segment(n + width_, m) += own.tail(m);
    }
  }

  LinearRow dense_row(const std::vector<Term>& terms, double constant) {
    Matrix forces = Matrix::Zero(stages_.modes() + 2 * width_, stages_.count + 1);
    for (const Term& term : terms) {
      const int stage = std::max(static_cast<int>(std::ceil(std::get<0>(term))), 1);
      add(term, stage, forces.col(stage));
    }
    if (model_.cycle) model_.cycle->pull_back_echo(forces);
    const Vector entries = stages_.pulled_back(std::move(forces));
    LinearRow row{{}, constant};
    for (int k = 0; k < length(entries); ++k) {
      if (entries[k] != 0) row.coefficients.emplace_hint(row.coefficients.end(), k, entries[k]);
    }
    return row;
  }

  const ProgramRows& owner_;
  const ReducedModel& model_;
  const SensorModel* sensors_;
  const Stages& stages_;
  int width_;
  int own_steps_;
  /// Each probe as a function of the modes.
  Matrix of_modes_;

  std::map<std::vector<Term>, int> numbers_;
  /// With their stages.
  std::vector<std::pair<int, Vector>> readings_;
};

ProgramRows::ProgramRows(std::shared_ptr<const GridConstraints> constraints,
                         const ReducedModel& model, const SensorModel* sensors)
    : constraints_(std::move(constraints)),
      stages_(widened(model.costed_stages(), constraints_->visible_count())) {
  ReadingTable table(*this, model, sensors);
  for (const Limit& limit : constraints_->limits()) add_limit(limit, table);
  for (int statement = 0; statement < length(constraints_->timings()); ++statement) {
    for (const int stated : constraints_->set().rule.parts[statement].rows()) {
      if (!constraints_->rows().uses(stated).any_sensor) continue;
      for (const Instant& instant : constraints_->instants(constraints_->timings()[statement])) {
        std::vector<LinearRow>& own = sensor_rows_[{stated, instant}] = table.rows(stated, instant);
        if (!instant.is_limit || instant.is_lead()) continue;
        for (const Instant& inner : table.inside(stated, instant.step)) {
          for (LinearRow& row : table.rows(stated, inner)) own.push_back(std::move(row));
        }
      }
    }
  }
  const std::vector<int> numbers = table.finish(stages_);
  const int first = stages_.count * stages_.controls();
  const auto renumber = [&](std::vector<LinearRow>& own) {
    for (LinearRow& row : own) {
      const auto reading = row.coefficients.lower_bound(first);
      if (reading != row.coefficients.end())
        row.coefficients = {{first + numbers[reading->first - first], reading->second}};
    }
  };
  for (LimitRows& limit : limits_) renumber(limit.rows);
  for (auto& entry : sensor_rows_) renumber(entry.second);
}

void ProgramRows::add_limit(const Limit& limit, ReadingTable& table) {
  const Scenario& scenario = constraints_->scenario();
  const int steps = constraints_->grid().steps;
  std::vector<Instant> instants = constraints_->instants(limit);
  for (int step = 0; step < steps; ++step) {
    for (const Instant& inner : table.inside(limit.stated, step)) instants.push_back(inner);
  }
  LimitRows& own = limits_.emplace_back(LimitRows{limit.stated, limit.is_soft(), {}});
  for (const Instant& instant : instants) {
    double factor = 1;
    std::map<int, double> excess;
    if (limit.is_soft()) {
      const int node =
          static_cast<int>(instant.position()) +
          ((limit.timing == Timing::steps && !instant.is_lead()) || instant.is_inside() ? 1 : 0);
      const double counted = node == 0 || node == steps ? 0.5 : 1;
      factor = std::sqrt(constraints_->weight_of(limit, instant) / counted);
      excess[node * stages_.controls() + length(scenario.controls) + limit.excess] = -1;
    }
    for (LinearRow& row : table.rows(limit.stated, instant, factor, excess))
      own.rows.push_back(std::move(row));
  }
}

LinearRow ProgramRows::in_visible(const LinearRow& row) const {
  const int controls = length(constraints_->scenario().controls);
  if (controls == stages_.controls()) return row;
  LinearRow moved{{}, row.constant};
  for (const auto& [entry, coefficient] : row.coefficients)
    moved.coefficients[entry / controls * stages_.controls() + entry % controls] = coefficient;
  return moved;
}

Vector ProgramRows::extended(const Vector& visible) const {
  if (stages_.reading_stages.empty()) return visible;
  Vector all(visible.size() + length(stages_.reading_stages));
  all << visible, stages_.read(visible);
  return all;
}

std::vector<LinearRow> ProgramRows::rows(int stated, const Instant& instant) const {
  if (constraints_->rows().uses(stated).any_sensor) return sensor_rows_.at({stated, instant});
  if (constraints_->is_waived(stated, instant) || constraints_->rows().uses(stated).starts)
    return {};
  return {in_visible(constraints_->row_at(stated, instant).controls)};
}

Rule ProgramRows::rule_at(const Rule& rule, const Site& site, std::vector<LinearRow>& all) const {
  std::vector<Rule> parts;
  for (const Rule& part : rule.parts) parts.push_back(rule_at(part, site, all));
  if (rule.row < 0) return {-1, rule.needed, std::move(parts)};
  for (const Instant& instant : site.instants) {
    if (constraints_->rows().uses(rule.row).starts && !constraints_->is_waived(rule.row, instant))
      parts.push_back(count_of_starts(constraints_->scenario(),
                                      constraints_->row_at(rule.row, instant), stages_.controls(),
                                      all));
    for (LinearRow& row : rows(rule.row, instant)) {
      parts.push_back(Rule::of_row(length(all)));
      all.push_back(std::move(row));
    }
  }
  return parts.size() == 1 ? std::move(parts[0]) : Rule::all(std::move(parts));
}

void ProgramRows::state_rules(DisjunctionBuilder& builder) const {
  std::vector<LinearRow> all;
  constraints_->for_each_site([&](const Site& site) {
    all.clear();
    builder.demand(rule_at(constraints_->set().rule.parts[site.statement], site, all), all);
  });
  for (const LimitRows& limit : limits_) {
    for (int row = 0; row < length(limit.rows); ++row)
      builder.demand(Rule::of_row(row), limit.rows);
  }
}

}  // namespace orcon::ocp
