#include "ocp/program/staged_problem.h"

#include <stdexcept>
#include <utility>

namespace orcon::ocp {
namespace {

/// A program without curvature, with that of a Hessian in its scaled variables added, and with its
/// readings evaluated. It has no second derivatives, and with readings no Jacobian.
class StagedProblem final : public Problem {
 public:
  StagedProblem(std::shared_ptr<const Problem> linear, const Formulation& formulation,
                const Vector& node_units, double objective_unit)
      : linear_(std::move(linear)),
        structure_(linear_->structure()),
        hessian_(formulation.hessian),
        units_(node_units.head(formulation.visible_per_stage)),
        reading_units_(formulation.reading_units),
        objective_unit_(objective_unit),
        width_(length(node_units)) {
    structure_.variables.lower.conservativeResize(width_ * formulation.stages);
    structure_.variables.upper.conservativeResize(width_ * formulation.stages);
    const Vector origin = Vector::Zero(linear_->structure().variable_count());
    constant_ = linear_->objective(origin);
    slope_ = linear_->gradient(origin).head(structure_.variable_count());
  }

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] double objective(const Vector& x) const override {
    return constant_ + slope_.dot(x) + x.dot(curved(x)) / 2;
  }
  [[nodiscard]] Vector gradient(const Vector& x) const override { return slope_ + curved(x); }
  [[nodiscard]] Vector rows(const Vector& x) const override {
    if (reading_units_.size() == 0) return linear_->rows(x);
    Vector all(x.size() + reading_units_.size());
    all << x, hessian_->extended(scaled(x))
                  .bottomRows(reading_units_.size())
                  .cwiseProduct(reading_units_);
    return linear_->rows(all);
  }
  [[nodiscard]] Vector jacobian(const Vector& x) const override {
    if (reading_units_.size() > 0) throw std::logic_error("readings have no sparse Jacobian");
    return linear_->jacobian(x);
  }
  [[nodiscard]] Vector hessian(const Vector& /*x*/, double /*objective_weight*/,
                               const Vector& /*row_weights*/) const override {
    throw std::logic_error("a staged problem has no second derivatives");
  }

 private:
  [[nodiscard]] Vector scaled(const Vector& x) const {
    return (units_.cwiseInverse().asDiagonal() *
            x.reshaped(width_, x.size() / width_).topRows(units_.size()))
        .reshaped();
  }

  [[nodiscard]] Vector curved(const Vector& x) const {
    if (x.isZero(0)) return x;
    const int nodes = length(x) / width_;
    const Vector product = objective_unit_ * hessian_->times(scaled(x));
    Matrix all = Matrix::Zero(width_, nodes);
    all.topRows(units_.size()) =
        units_.cwiseInverse().asDiagonal() * product.reshaped(units_.size(), nodes);
    return all.reshaped();
  }

  std::shared_ptr<const Problem> linear_;
  Structure structure_;
  std::shared_ptr<const Hessian> hessian_;
  Vector units_;
  Vector reading_units_;
  double objective_unit_;
  int width_;
  double constant_ = 0;
  Vector slope_;
};

}  // namespace

void make_staged(Formulation& formulation, const QuadraticData& data, Stages stages,
                 const Vector& node_units, double objective_unit) {
  const Vector lengths = stages.reading_lengths();
  formulation.reading_units = (lengths.array() > 0).select(lengths, 1);
  stages.readings *= formulation.reading_units.cwiseInverse().asDiagonal();
  if (!formulation.relays.empty()) formulation.process = std::make_shared<const Stages>(stages);
  formulation.hessian = cheaper_hessian(std::move(stages));
  const auto linear = std::make_shared<const QuadraticProgram>(data);
  if (lengths.size() > 0) formulation.with_readings = linear;
  formulation.problem =
      std::make_shared<StagedProblem>(linear, formulation, node_units, objective_unit);
  Vector units(data.linear.size());
  units << node_units.replicate(formulation.stages, 1), formulation.reading_units;
  formulation.units = with_row_units(*linear, units, objective_unit);
  formulation.units->variables.conservativeResize(formulation.stages * node_units.size());
}

}  // namespace orcon::ocp
