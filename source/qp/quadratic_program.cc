#include "qp/quadratic_program.h"

namespace orcon::qp {
namespace {

std::vector<Entry> pattern_of(const RowMatrix& matrix) {
  std::vector<Entry> pattern;
  pattern.reserve(matrix.nonZeros());
  for (int row = 0; row < matrix.rows(); ++row) {
    for (RowMatrix::InnerIterator it(matrix, row); it; ++it) pattern.push_back({row, it.index()});
  }
  return pattern;
}

}  // namespace

int QuadraticData::add_row(double offset, double lower, double upper) {
  offsets.push_back(offset);
  row_lower.push_back(lower);
  row_upper.push_back(upper);
  return length(offsets) - 1;
}

QuadraticProgram::QuadraticProgram(const QuadraticData& data)
    : lower_hessian_(row_matrix(length(data.linear), length(data.linear), data.hessian)),
      linear_(data.linear),
      constant_(data.constant),
      jacobian_(row_matrix(length(data.offsets), length(data.linear), data.jacobian)),
      offsets_(to_vector(data.offsets)) {
  structure_.variables = data.variables;
  structure_.rows = {to_vector(data.row_lower), to_vector(data.row_upper)};
  structure_.pairs = data.pairs;
  structure_.jacobian = pattern_of(jacobian_);
  structure_.hessian = pattern_of(lower_hessian_);
  structure_.quadratic = true;
}

double QuadraticProgram::objective(const Vector& x) const {
  return constant_ + x.dot(gradient(x) + linear_) / 2;
}

Vector QuadraticProgram::gradient(const Vector& x) const {
  return lower_hessian_.selfadjointView<Eigen::Lower>() * x + linear_;
}

Vector QuadraticProgram::rows(const Vector& x) const { return jacobian_ * x + offsets_; }

Vector QuadraticProgram::jacobian(const Vector& /*x*/) const { return jacobian_.coeffs(); }

Vector QuadraticProgram::hessian(const Vector& /*x*/, double objective_weight,
                                 const Vector& /*row_weights*/) const {
  return objective_weight * lower_hessian_.coeffs();
}

}  // namespace orcon::qp
