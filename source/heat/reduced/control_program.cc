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

/// The sizes of which the variables hold the modes as multiples.
Vector mode_units_of(const Modes& modes, const ControlUnits& units) {
  const int followers = length(modes.followed);
  const auto own = [&](const Matrix& weights) {
    return max_norm(weights.diagonal().tail(modes.count() - followers));
  };
  const double weight = own(modes.tracked) > 0 ? own(modes.tracked) : own(modes.observed_mass);
  Vector sizes =
      Vector::Constant(modes.count(), weight > 0 ? std::sqrt(units.cost_rate / weight) : 1);
  sizes.head(followers) = units.inputs(modes.followed);
  return sizes;
}

void add_modes(QuadraticData& data, const ModalModel& model, const Layout& layout,
               const Vector& mode_units) {
  const int n = layout.modes;
  const int m = model.control_count();
  const int steps = model.time.steps;
  // The variable for an entry of a step's u = (z[k], w[k], w[k+1]), and the unit of that entry.
  const auto variable = [&](int step, long entry) {
    const auto index = static_cast<int>(entry);
    return index < n ? layout.mode(step, index)
                     : layout.input(step + (index - n) / m, (index - n) % m);
  };
  Vector units = Vector::Ones(n + 2 * m);
  units.head(n) = mode_units;
  const auto add_cost = [&](const Matrix& cost, int first, int last) {
    const SparseMatrix lower = Matrix(cost.triangularView<Eigen::Lower>()).sparseView();
    for (int step = first; step <= last; ++step) {
      for (int j = 0; j < lower.outerSize(); ++j) {
        for (SparseMatrix::InnerIterator entry(lower, j); entry; ++entry) {
          const std::array pair{variable(step, entry.row()), variable(step, j)};
          data.hessian.emplace_back(std::max(pair[0], pair[1]), std::min(pair[0], pair[1]),
                                    entry.value() * units[entry.row()] * units[j]);
        }
      }
    }
  };
  add_cost(model.stages.step_cost, 0, steps - 1);
  add_cost(model.stages.end_cost, steps, steps);
  data.linear.segment(layout.mode(steps, 0), n) = -mode_units.cwiseProduct(model.end_pull);
  for (int node = 0; node <= steps; ++node) {
    for (int entry = 0; node < steps && entry < length(units); ++entry)
      data.linear[variable(node, entry)] -= units[entry] * model.pull(entry, node);
    for (int mode = 0; mode < n; ++mode) {
      const int row = data.add_row(0, 0, 0);
      data.jacobian.emplace_back(row, layout.mode(node, mode), 1);
      if (node == 0) continue;
      data.jacobian.emplace_back(row, layout.mode(node - 1, mode), -model.stages.decay[mode]);
      for (int entry = 0; entry < 2 * m; ++entry) {
        const double gain = model.stages.gain(mode, entry) / mode_units[mode];
        if (gain != 0) data.jacobian.emplace_back(row, variable(node - 1, n + entry), -gain);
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
  const Vector mode_units = mode_units_of(model->modes, units);
  if (form == Form::sparse) {
    add_modes(data, *model, layout, mode_units);
  } else {
    data.linear.reshaped(layout.width(), nodes).topRows(controls) = -model->descent();
  }
  if (form == Form::condensed) add_dense(data, model->stages.dense(), controls, layout);
  constraints->add_pairs(data, layout.width());

  if (form == Form::staged) {
    level.hessian =
        cheaper_hessian(model->scaled_stages(units.inputs.head(controls), objective_unit));
    level.problem = std::make_shared<StagedProblem>(
        data, level.hessian, units.inputs.head(controls), objective_unit, layout.width());
    level.for_ipopt = [*this] { return level_for_ipopt(); };
  } else {
    level.problem = std::make_shared<QuadraticProgram>(data);
  }
  Vector node_units = Vector::Ones(layout.width());
  node_units.head(layout.inputs) = units.inputs;
  level.units = with_row_units(*level.problem, node_units.replicate(nodes, 1), objective_unit);
  level.complete = [*this, layout, mode_units, controls, nodes](const Vector& visible) -> Vector {
    Matrix all(layout.width(), nodes);
    all.topRows(layout.inputs) = constraints->with_slacks(visible.reshaped(controls, nodes));
    if (layout.modes > 0)
      all.bottomRows(layout.modes) =
          mode_units.cwiseInverse().asDiagonal() * model->response(all.topRows(controls));
    return all.reshaped();
  };
  level.state_rules = [rules = constraints](ChoiceBuilder& builder) {
    rules->state_rules(builder);
  };
  return level;
}

}  // namespace orcon
