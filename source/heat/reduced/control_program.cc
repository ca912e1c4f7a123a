#include "heat/reduced/control_program.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "convex/stages.h"
#include "core/quadratic_program.h"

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

void add_dense(QuadraticData& data, const Matrix& hessian, int controls, const Layout& layout) {
  const auto place = [&](int k) { return layout.input(k / controls, k % controls); };
  for (int column = 0; column < hessian.cols(); ++column) {
    for (int row = column; row < hessian.rows(); ++row)
      data.hessian.emplace_back(place(row), place(column), hessian(row, column));
  }
}

/// A program without curvature, with that of a Hessian in its scaled controls added. It has no
/// second derivatives.
class StagedProblem final : public Problem {
 public:
  StagedProblem(const QuadraticData& data, std::shared_ptr<const Hessian> hessian,
                Vector control_units, double objective_unit, int width)
      : linear_(data),
        hessian_(std::move(hessian)),
        units_(std::move(control_units)),
        objective_unit_(objective_unit),
        width_(width) {}

  [[nodiscard]] const Structure& structure() const override { return linear_.structure(); }
  [[nodiscard]] double objective(const Vector& x) const override {
    return linear_.objective(x) + x.dot(curved(x)) / 2;
  }
  [[nodiscard]] Vector gradient(const Vector& x) const override {
    return linear_.gradient(x) + curved(x);
  }
  [[nodiscard]] Vector rows(const Vector& x) const override { return linear_.rows(x); }
  [[nodiscard]] Vector jacobian(const Vector& x) const override { return linear_.jacobian(x); }
  [[nodiscard]] Vector hessian(const Vector& /*x*/, double /*objective_weight*/,
                               const Vector& /*row_weights*/) const override {
    throw std::logic_error("a staged problem has no second derivatives");
  }

 private:
  [[nodiscard]] Vector curved(const Vector& x) const {
    if (x.isZero(0)) return x;
    const int controls = length(units_);
    const int nodes = length(x) / width_;
    const auto per_unit = units_.cwiseInverse().asDiagonal();
    const Matrix scaled = per_unit * x.reshaped(width_, nodes).topRows(controls);
    const Vector product = objective_unit_ * hessian_->times(scaled.reshaped());
    Matrix all = Matrix::Zero(width_, nodes);
    all.topRows(controls) = per_unit * product.reshaped(controls, nodes);
    return all.reshaped();
  }

  QuadraticProgram linear_;
  std::shared_ptr<const Hessian> hessian_;
  Vector units_;
  double objective_unit_;
  int width_;
};

}  // namespace

Level ControlProgram::level_for_ipopt() const {
  // MUMPS spends more on managing the many tiny fronts of a short grid than on one dense front.
  constexpr double always_dense = 300;
  const double nodes = model->time.nodes();
  const double inputs = constraints->input_count();
  const double dense = std::pow(nodes * inputs, 3) / 3;
  const double banded = nodes * std::pow(2.0 * model->mode_count() + inputs, 3) / 2;
  return level(dense < banded || nodes * inputs <= always_dense ? Form::condensed : Form::sparse);
}

Level ControlProgram::level(Form form) const {
  const Layout layout{constraints->input_count(), form == Form::sparse ? model->mode_count() : 0};
  const int controls = model->control_count();
  const int nodes = model->time.nodes();
  const double objective_unit = units.cost_rate * model->time.step();
  Level level;
  level.stages = nodes;
  level.visible_per_stage = controls;
  level.is_bounded = true;
  level.name_of = [rules = constraints](int variable) { return rules->name_of(variable); };

  QuadraticData data(nodes * layout.width());
  data.constant = model->constant;
  // The modes are stored as multiples of this.
  double mode_unit = 1;
  if (form == Form::sparse) {
    add_kronecker(data, model->control_product, Matrix::Identity(controls, controls), layout, 0);
    const double mass = max_norm(model->observed_mass.diagonal());
    if (mass > 0) mode_unit = std::sqrt(units.cost_rate / mass);
    add_modes(data, *model, layout, mode_unit);
  } else {
    data.linear.reshaped(layout.width(), nodes).topRows(controls) = -model->adjoint(model->pull);
  }
  if (form == Form::condensed)
    add_dense(data, model->stages(Vector::Ones(controls), 1).dense(), controls, layout);
  constraints->add_pairs(data, layout.width());

  if (form == Form::staged) {
    level.hessian = cheaper_hessian(model->stages(units.inputs.head(controls), objective_unit));
    level.problem = std::make_shared<StagedProblem>(
        data, level.hessian, units.inputs.head(controls), objective_unit, layout.width());
    level.for_ipopt = [*this] { return level_for_ipopt(); };
  } else {
    level.problem = std::make_shared<QuadraticProgram>(data);
  }
  Vector node_units = Vector::Ones(layout.width());
  node_units.head(layout.inputs) = units.inputs;
  level.units = with_row_units(*level.problem, node_units.replicate(nodes, 1), objective_unit);
  level.complete = [*this, layout, mode_unit, controls, nodes](const Vector& visible) -> Vector {
    Matrix all(layout.width(), nodes);
    all.topRows(layout.inputs) = constraints->with_slacks(visible.reshaped(controls, nodes));
    if (layout.modes > 0)
      all.bottomRows(layout.modes) = model->response(all.topRows(controls)) / mode_unit;
    return all.reshaped();
  };
  level.state_rules = [rules = constraints](ChoiceBuilder& builder) {
    rules->state_rules(builder);
  };
  return level;
}

}  // namespace orcon
