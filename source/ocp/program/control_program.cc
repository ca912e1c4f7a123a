#include "ocp/program/control_program.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/time/schedule.h"
#include "ocp/program/staged_problem.h"
#include "ocp/rules/relays.h"

namespace orcon::ocp {
namespace {

/// The place of a node's variable.
struct Layout {
  int inputs;
  int modes;

  [[nodiscard]] int width() const { return inputs + modes; }
  [[nodiscard]] int input(int node, int index) const { return node * width() + index; }
  [[nodiscard]] int mode(int node, int index) const { return node * width() + inputs + index; }
};

/// The sizes of which the variables hold the modes as multiples.
Vector mode_units_of(const ReducedModel& model, const ControlUnits& units) {
  const double weight = model.mode_weight;
  Vector sizes =
      Vector::Constant(model.mode_count(), weight > 0 ? std::sqrt(units.cost_rate / weight) : 1);
  sizes.head(length(model.followed)) = units.controls(model.followed);
  return sizes;
}

/// The variables for the entries of a step's u = (z[k], w[k], w[k+1]), in the sparse form.
struct StepEntries {
  const Layout& layout;
  /// The number of visible variables.
  int visible;
  Vector mode_units;

  [[nodiscard]] int variable(int step, long entry) const {
    const int beyond = static_cast<int>(entry) - layout.modes;
    return beyond < 0 ? layout.mode(step, static_cast<int>(entry))
                      : layout.input(step + beyond / visible, beyond % visible);
  }
  [[nodiscard]] double unit(long entry) const {
    return entry < layout.modes ? mode_units[entry] : 1;
  }
};

void add_modes(QuadraticData& data, const ReducedModel& model, const Stages& stages,
               const StepEntries& u) {
  const Layout& layout = u.layout;
  const int n = layout.modes;
  const int m = model.control_count();
  const int steps = model.time.steps;
  const auto add_cost = [&](const Matrix& cost, int node) {
    for (int j = 0; j < cost.cols(); ++j) {
      for (int i = j; i < cost.rows(); ++i) {
        const std::array pair{u.variable(node, i), u.variable(node, j)};
        if (cost(i, j) != 0)
          data.hessian.emplace_back(std::max(pair[0], pair[1]), std::min(pair[0], pair[1]),
                                    cost(i, j) * u.unit(i) * u.unit(j));
      }
    }
  };
  for (int node = 0; node <= steps; ++node) {
    add_cost(node < steps ? stages.step(node + 1).cost : stages.end_cost, node);
    for (int entry = 0; entry < (node < steps ? n + 2 * m : n); ++entry) {
      data.linear[u.variable(node, entry < n + m ? entry : entry + u.visible - m)] -=
          u.unit(entry) * model.pull(entry, node + 1);
    }
    const Matrix step = stages.before_step(node, Matrix::Identity(n + u.visible, n));
    for (int mode = 0; mode < n; ++mode) {
      const int row = data.add_row(0, 0, 0);
      data.jacobian.emplace_back(row, layout.mode(node, mode), 1);
      for (int entry = 0; entry < step.rows(); ++entry) {
        const double factor = step(entry, mode) * u.unit(entry) / u.mode_units[mode];
        if (factor != 0) data.jacobian.emplace_back(row, u.variable(node - 1, entry), -factor);
      }
    }
  }
}

/// Writes out the readings, which are the last variables, in the modes or else in the controls.
void eliminate_readings(QuadraticData& data, const Stages& stages, const StepEntries& u) {
  const int first = stages.count * u.layout.width();
  const Matrix dense = u.layout.modes > 0 ? Matrix() : stages.dense_readings();
  for (const auto& entry : std::exchange(data.jacobian, {})) {
    const int reading = entry.col() - first;
    const auto add = [&](int variable, double factor) {
      if (factor != 0) data.jacobian.emplace_back(entry.row(), variable, entry.value() * factor);
    };
    if (reading < 0) {
      add(entry.col(), 1);
    } else if (u.layout.modes > 0) {
      for (int k = 0; k < stages.readings.rows(); ++k)
        add(u.variable(stages.reading_stages[reading] - 1, k),
            stages.readings(k, reading) * u.unit(k));
    } else {
      for (int k = 0; k < dense.cols(); ++k)
        add(u.layout.input(k / u.visible, k % u.visible), dense(reading, k));
    }
  }
  for (Vector* values : {&data.linear, &data.variables.lower, &data.variables.upper})
    values->conservativeResize(first);
}

/// Where the objective is largely linear, the model's own tie of a held control's last value to the
/// one before may be too weak.
Stages with_firm_ties(Stages stages, const std::vector<int>& followed, const Scenario& scenario,
                      const Vector& stiffnesses) {
  for (int mode = 0; mode < length(followed); ++mode) {
    const int control = followed[mode];
    const std::array tied{mode, stages.modes() + control};
    if (scenario.controls[control].holds)
      stages.end_cost(tied, tied) += stiffnesses[control] * Eigen::Matrix2d{{1, -1}, {-1, 1}};
  }
  return stages;
}

/// With the visible variables and the objective in these units.
Stages scaled(Stages stages, const Vector& visible_units, double objective_unit) {
  Vector units(stages.modes() + 2 * stages.controls());
  units << Vector::Ones(stages.modes()), visible_units, visible_units;
  const Matrix factors = lapack::product(units, units, lapack::Transposed::right);
  const auto scale = [&](Matrix& cost) {
    cost = cost.cwiseProduct(factors.topLeftCorner(cost.rows(), cost.cols())) / objective_unit;
  };
  scale(stages.end_cost);
  stages.dynamics = stages.dynamics->changed([&](Dynamics::Step& step) {
    scale(step.cost);
    step.gain *= units.tail(step.gain.cols()).asDiagonal();
  });
  stages.readings = units.asDiagonal() * stages.readings;
  return stages;
}

void add_dense(QuadraticData& data, const Matrix& hessian, int controls, const Layout& layout) {
  const auto place = [&](int k) { return layout.input(k / controls, k % controls); };
  for (int column = 0; column < hessian.cols(); ++column) {
    for (int row = column; row < hessian.rows(); ++row)
      data.hessian.emplace_back(place(row), place(column), hessian(row, column));
  }
}

struct ControlFormulation final : Formulation {
  explicit ControlFormulation(const ControlProgram& own)
      : program(own), rows(own.constraints, *own.model, own.sensors.get()) {}

  [[nodiscard]] Vector complete(const Vector& values) const override {
    const ReducedModel& model = *program.model;
    Matrix all(problem->structure().variable_count() / stages, stages);
    const int inputs = program.constraints->input_count();
    all.topRows(inputs) = with_slacks(rows, values);
    if (all.rows() > inputs)
      all.bottomRows(model.mode_count()) =
          mode_units_of(model, program.units).cwiseInverse().asDiagonal() *
          model.response(all.topRows(model.control_count()));
    return all.reshaped();
  }
  void state_rules(DisjunctionBuilder& builder) const override { rows.state_rules(builder); }
  [[nodiscard]] std::string name_of(int variable) const override {
    return program.constraints->name_of(variable);
  }

  /// A relaxation only gives a start, for which the user's own pairs are enough on any grid.
  [[nodiscard]] std::shared_ptr<const Formulation> for_ipopt() const override {
    if (!hessian) return nullptr;
    ControlProgram own = program;
    const Scenario& scenario = own.constraints->scenario();
    if (own.constraints->at_all_times() != scenario.at_all_times)
      own.constraints =
          std::make_shared<GridConstraints>(scenario, own.model->time, scenario.at_all_times);
    return own.for_ipopt();
  }

  ControlProgram program;
  ProgramRows rows;
};

}  // namespace

std::shared_ptr<const Formulation> ControlProgram::for_ipopt() const {
  // MUMPS spends more on managing the many tiny fronts of a short grid than on one dense front.
  constexpr double always_dense = 300;
  const double nodes = model->time.nodes();
  const double inputs = constraints->input_count();
  const double dense = std::pow(nodes * inputs, 3) / 3;
  const double banded = nodes * std::pow(2.0 * model->mode_count() + inputs, 3) / 2;
  return formulation(dense < banded || model->cycle || nodes * inputs <= always_dense
                         ? Form::condensed
                         : Form::sparse);
}

std::shared_ptr<const Formulation> ControlProgram::formulation(Form form) const {
  const auto made = std::make_shared<ControlFormulation>(*this);
  const Scenario& scenario = constraints->scenario();
  const Layout layout{constraints->input_count(), form == Form::sparse ? model->mode_count() : 0};
  const int controls = model->control_count();
  const int visible = constraints->visible_count();
  const int nodes = model->time.nodes();
  const double objective_unit = units.cost_rate * model->time.mean_step();
  Vector node_units = Vector::Ones(layout.width());
  node_units.head(layout.inputs) << units.controls,
      Vector::Constant(visible - controls, std::sqrt(objective_unit)),
      units.slacks.replicate(constraints->slack_copies(), 1);
  const Stages stages = with_firm_ties(
      made->rows.stages(), model->followed, scenario,
      units.linear_share * objective_unit * units.controls.cwiseAbs2().cwiseInverse());
  Formulation& formulation = *made;
  formulation.stages = nodes;
  formulation.visible_per_stage = visible;
  formulation.is_bounded = !scenario.has_prices() && !scenario.has_free_durations();
  formulation.relays = relays_of(*constraints);

  QuadraticData data(nodes * layout.width() + length(stages.reading_stages));
  data.constant = model->constant;
  const StepEntries entries{layout, visible, mode_units_of(*model, units)};
  if (form == Form::sparse) add_modes(data, *model, stages, entries);
  auto slopes =
      data.linear.head(nodes * layout.width()).reshaped(layout.width(), nodes).topRows(controls);
  if (form != Form::sparse) slopes = -model->descent();
  if (scenario.has_prices()) slopes += price_weights(scenario.controls, model->time);
  for (const Phase& phase : scenario.phases) {
    if (!phase.is_free()) continue;
    const double slope = duration_slopes[phase.control - scenario.stated_controls()];
    slopes.row(phase.control).head(nodes - 1).array() += slope / (nodes - 1);
    data.constant -= slope * phase.duration_in(model->time);
  }
  if (form == Form::condensed) add_dense(data, stages.dense(), visible, layout);
  add_pairs(made->rows, layout.width(), data);

  if (form == Form::staged) {
    Stages own = scaled(stages, node_units.head(visible), objective_unit);
    own.linear_scale = units.linear_share;
    make_staged(formulation, data, std::move(own), node_units, objective_unit);

  } else {
    eliminate_readings(data, stages, entries);
    formulation.problem = std::make_shared<QuadraticProgram>(data);
    formulation.units =
        with_row_units(*formulation.problem, node_units.replicate(nodes, 1), objective_unit);
  }
  return made;
}

Matrix ControlProgram::gains(const Result& result) const {
  const ProgramRows rows(constraints, *model, sensors.get());
  QuadraticData data(length(result.x) + length(rows.stages().reading_stages));
  std::vector<RowOrigin> origins;
  add_pairs(rows, constraints->input_count(), data, &origins);
  const StationarityReport& report = result.stationarity;
  if (length(report.row_multipliers) != length(data.offsets) ||
      report.pairs.size() != data.pairs.size())
    return {};
  Vector of_rows = report.row_multipliers;
  Vector of_bounds = report.bound_multipliers;
  for (int k = 0; k < length(report.pairs); ++k) {
    of_rows[data.pairs[k].first] += report.pairs[k].mu;
    of_rows[data.pairs[k].second] += report.pairs[k].nu;
  }
  // How the variables, with the readings, and the rows move with each duration.
  const Scenario& scenario = constraints->scenario();
  const int durations = scenario.free_durations();
  Matrix moves = Matrix::Zero(data.linear.size(), durations);
  for (int k = 0; k < durations; ++k) {
    Matrix change = Matrix::Zero(constraints->input_count(), model->time.nodes());
    change.row(scenario.stated_controls() + k).setOnes();
    moves.col(k) << change.reshaped(),
        rows.extended(change.topRows(constraints->visible_count()).reshaped())
            .tail(moves.rows() - change.size());
  }
  const Matrix rises = row_matrix(length(of_rows), length(data.linear), data.jacobian) * moves;
  Matrix sums = Matrix::Zero(length(constraints->set().stated), 1 + durations);
  for (const auto& [stated, row, variable, coefficient, constant] : origins) {
    double& multiplier = row >= 0 ? of_rows[row] : of_bounds[variable];
    const Vector& bounds = coefficient > 0 ? data.variables.upper : data.variables.lower;
    const bool is_the_bound = row >= 0 || std::abs(coefficient * bounds[variable] + constant) <=
                                              number_rounding * std::abs(constant);
    if (!is_the_bound || !(multiplier / coefficient > 0)) continue;
    sums.row(stated).tail(durations) -=
        multiplier * (row >= 0 ? rises.row(row) : std::as_const(moves).row(variable));
    sums(stated, 0) += std::exchange(multiplier, 0) / coefficient;
  }
  return sums;
}

}  // namespace orcon::ocp
