#include "heat/reduced/control_program.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/quadratic_program.h"
#include "heat/reduced/node_constraints.h"

namespace orcon {
namespace {

/// The place of a node's variable.
struct Layout {
  int inputs;
  int modes;

  [[nodiscard]] int width() const { return inputs + modes; }
  [[nodiscard]] int input(int node, int index) const { return node * width() + index; }
  [[nodiscard]] int mode(int node, int index) const { return node * width() + inputs + index; }
};

/// Adds the lower triangle of the Kronecker product of a matrix in time with a block, whose first
/// variable at each node is `first`.
void add_kronecker(QuadraticData& data, const SparseMatrix& in_time, const Matrix& block,
                   const Layout& layout, int first) {
  const SparseMatrix sparse = block.sparseView();
  for (int node = 0; node < in_time.outerSize(); ++node) {
    for (SparseMatrix::InnerIterator weight(in_time, node); weight; ++weight) {
      for (int j = 0; j < sparse.outerSize(); ++j) {
        for (SparseMatrix::InnerIterator entry(sparse, j); entry; ++entry) {
          const int row = layout.input(weight.index(), first + entry.index());
          const int column = layout.input(node, first + j);
          if (row >= column) data.hessian.emplace_back(row, column, weight.value() * entry.value());
        }
      }
    }
  }
}

void add_modes(QuadraticData& data, const ModalModel& model, const Layout& layout, double unit) {
  add_kronecker(data, model.state_product, unit * unit * model.observed_mass, layout,
                layout.inputs);
  for (int node = 0; node < model.time.nodes(); ++node) {
    data.linear.segment(layout.mode(node, 0), layout.modes) = -unit * model.pull.col(node);
    for (int mode = 0; mode < layout.modes; ++mode) {
      const int row = data.add_row(0, 0, 0);
      data.jacobian.emplace_back(row, layout.mode(node, mode), 1);
      if (node == 0) continue;
      data.jacobian.emplace_back(row, layout.mode(node - 1, mode), -model.decay[mode]);
      for (int control = 0; control < model.control_count(); ++control) {
        const double gain = model.gain(mode, control) / unit;
        data.jacobian.emplace_back(row, layout.input(node - 1, control), -gain);
        data.jacobian.emplace_back(row, layout.input(node, control), -gain);
      }
    }
  }
}

void add_condensed_tracking(QuadraticData& data, const ModalModel& model, const Layout& layout) {
  const int controls = model.control_count();
  const int nodes = model.time.nodes();
  const Matrix gradient = -model.adjoint(model.pull);
  for (int control = 0; control < controls; ++control) {
    Matrix weighted;
    for (int node = 0; node < nodes; ++node) {
      // From node 1 on, the response to a hat function is a delayed copy of the last.
      if (node <= 1) {
        Matrix hat = Matrix::Zero(controls, nodes);
        hat(control, node) = 1;
        weighted = model.observed_mass * model.response(hat);
      } else {
        weighted.rightCols(nodes - 1) = weighted.leftCols(nodes - 1).eval();
      }
      const Matrix curvature = model.adjoint(weighted * model.state_product);
      const int column = layout.input(node, control);
      data.linear[column] = gradient(control, node);
      for (int k = node * controls + control; k < nodes * controls; ++k) {
        data.hessian.emplace_back(layout.input(k / controls, k % controls), column, curvature(k));
      }
    }
  }
}

void add_constraints(QuadraticData& data, const HeatSettings& settings, const TimeGrid& time,
                     const Layout& layout) {
  std::vector<int> previous;
  for (int node = 0; node < time.nodes(); ++node) {
    const auto add = [&](const LinearRow& row, double lower, double upper) {
      if (upper == 0 && row.coefficients.size() == 1) {
        const auto [input, coefficient] = *row.coefficients.begin();
        restrict_variable(data.variables, layout.input(node, input), coefficient, row.constant,
                          lower == 0);
        return -1;
      }
      const int index = data.add_row(row.constant, lower, upper);
      for (const auto& [input, coefficient] : row.coefficients) {
        data.jacobian.emplace_back(index, layout.input(node, input), coefficient);
      }
      return index;
    };
    const NodeConstraints rows(settings, time.time(node));
    for (const LinearRow& row : rows.inequalities) add(row, -infinity, 0);
    for (const LinearRow& row : rows.equalities) add(row, 0, 0);
    std::vector<int> sides;
    sides.reserve(rows.sides.size());
    for (const LinearRow& row : rows.sides) sides.push_back(add(row, -infinity, infinity));
    for (const auto& [first, second] : settings.constraints.pairs) {
      if (settings.at_all_times && node > 0) {
        data.pairs.insert(data.pairs.end(),
                          {{previous[first], sides[second]}, {sides[first], previous[second]}});
      }
      data.pairs.push_back({sides[first], sides[second]});
    }
    previous = std::move(sides);
  }
}

/// The size of a row's terms in the controls.
double row_size(const LinearRow& row, const Vector& control_units) {
  double size = 0;
  for (const auto& [input, coefficient] : row.coefficients) {
    if (input < length(control_units)) size += std::abs(coefficient) * control_units[input];
  }
  return size;
}

/// How many units the constraints push the controls from zero.
double forced_size(const NodeConstraints& rows, const std::vector<OrPair>& pairs,
                   const Vector& units) {
  const auto push = [&](const LinearRow& row) {
    const double size = row_size(row, units);
    return size > 0 ? row.constant / size : 0;
  };
  double largest = 0;
  for (const LinearRow& row : rows.inequalities) largest = std::max(largest, push(row));
  for (const LinearRow& row : rows.equalities) largest = std::max(largest, std::abs(push(row)));
  for (const auto& [first, second] : pairs) {
    largest = std::max(largest, std::min(push(rows.sides[first]), push(rows.sides[second])));
  }
  return largest;
}

}  // namespace

ControlUnits estimate_control_units(const ModalModel& model, const HeatSettings& settings) {
  const int controls = model.control_count();
  const TimeGrid& time = model.time;
  // First the amplitudes at which a slow wave of each control costs the same.
  Vector units(controls);
  for (int control = 0; control < controls; ++control) {
    Matrix wave = Matrix::Zero(controls, time.nodes());
    wave.row(control) =
        Eigen::ArrayXd::LinSpaced(time.nodes(), 0, M_PI * std::min(8, time.steps / 2)).cos();
    const double energy = model.energy(wave);
    units[control] = energy > 0 ? std::sqrt(time.end / energy) : 1;
  }
  // Then their common size, from one exact step of steepest descent.
  const Matrix descent = model.adjoint(model.pull);
  const Matrix direction = units.cwiseAbs2().asDiagonal() * descent;
  const double energy = model.energy(direction);
  const double step = energy > 0 ? descent.cwiseProduct(direction).sum() / energy : 0;
  double size = step * (units.asDiagonal() * descent).cwiseAbs().maxCoeff();
  const NodeConstraints rows(settings, time.time(time.steps / 2));
  size = std::max(size, forced_size(rows, settings.constraints.pairs, units));
  if (!(size > 0)) size = 1;
  units *= size;

  const int slacks = length(settings.constraints.slacks);
  Vector slack_units = Vector::Zero(slacks);
  for (const auto* list : {&rows.inequalities, &rows.sides}) {
    for (const LinearRow& row : *list) {
      for (auto term = row.coefficients.lower_bound(controls); term != row.coefficients.end();
           ++term) {
        double& unit = slack_units[term->first - controls];
        unit = std::max(unit, row_size(row, units));
      }
    }
  }
  Vector inputs(controls + slacks);
  inputs << units, (slack_units.array() > 0).select(slack_units, units.maxCoeff());
  return {inputs, size * size};
}

ControlProgram::Form ControlProgram::cheaper_form(const ModalModel& model, int input_count,
                                                  bool for_ipopt) {
  const double nodes = model.time.nodes();
  const double dense = std::pow(nodes * input_count, 3) / 3;
  const double banded = nodes * std::pow(2.0 * model.mode_count() + input_count, 3) / 2;
  // MUMPS spends more on managing the many tiny fronts of a short grid than on one dense front.
  return dense < banded || (for_ipopt && nodes * input_count <= 300) ? Form::condensed
                                                                     : Form::sparse;
}

ControlProgram::ControlProgram(ModalModel model, const HeatSettings& settings,
                               const ControlUnits& units, Form form)
    : model_(std::move(model)),
      input_count_(length(units.inputs)),
      mode_count_(form == Form::sparse ? model_.mode_count() : 0) {
  const Layout layout{input_count_, mode_count_};
  const int controls = model_.control_count();
  QuadraticData data(model_.time.nodes() * layout.width());
  data.constant = model_.constant;
  add_kronecker(data, model_.control_product, Matrix::Identity(controls, controls), layout, 0);
  if (form == Form::condensed) {
    add_condensed_tracking(data, model_, layout);
  } else if (mode_count_ > 0) {
    const double mass = model_.observed_mass.diagonal().maxCoeff();
    if (mass > 0) mode_unit_ = std::sqrt(units.cost_rate / mass);
    add_modes(data, model_, layout, mode_unit_);
  }
  add_constraints(data, settings, model_.time, layout);

  Vector node_units = Vector::Ones(layout.width());
  node_units.head(input_count_) = units.inputs;
  level_.problem = std::make_shared<QuadraticProgram>(data);
  level_.units = with_row_units(*level_.problem, node_units.replicate(model_.time.nodes(), 1),
                                units.cost_rate * model_.time.step());
  level_.is_convex = true;
  level_.variables_per_stage = layout.width();
}

Matrix ControlProgram::inputs(const Vector& x) const {
  return x.reshaped(input_count_ + mode_count_, model_.time.nodes()).topRows(input_count_);
}

Vector ControlProgram::point(const Matrix& inputs) const {
  Matrix nodes(input_count_ + mode_count_, model_.time.nodes());
  nodes.topRows(input_count_) = inputs;
  if (mode_count_ > 0) {
    nodes.bottomRows(mode_count_) =
        model_.response(inputs.topRows(model_.control_count())) / mode_unit_;
  }
  return nodes.reshaped();
}

}  // namespace orcon
