// The point nearest to (3, 4) that lies in the unit disc or on or below the line y = -1.

#include <orcon/solve.h>

#include <iostream>

using orcon::infinity;
using orcon::Vector;

class NearestPoint final : public orcon::Problem {
 public:
  NearestPoint() {
    const orcon::Bounds none{Vector::Constant(2, -infinity), Vector::Constant(2, infinity)};
    structure_.variables = none;
    structure_.rows = none;
    structure_.pairs = {{0, 1}};
    structure_.jacobian = {{0, 0}, {0, 1}, {1, 1}};
    structure_.hessian = {{0, 0}, {1, 1}};
  }

  const orcon::Structure& structure() const override { return structure_; }
  double objective(const Vector& x) const override { return (x - target_).squaredNorm(); }
  Vector gradient(const Vector& x) const override { return 2 * (x - target_); }
  Vector rows(const Vector& x) const override {
    return Eigen::Vector2d(x.squaredNorm() - 1, x[1] + 1);
  }
  Vector jacobian(const Vector& x) const override { return Eigen::Vector3d(2 * x[0], 2 * x[1], 1); }
  Vector hessian(const Vector& /*x*/, double objective_weight,
                 const Vector& row_weights) const override {
    return Vector::Constant(2, 2 * (objective_weight + row_weights[0]));
  }

 private:
  orcon::Structure structure_;
  Eigen::Vector2d target_{3, 4};
};

int main() {
  const orcon::Result result = orcon::solve(NearestPoint());
  std::cout << to_string(result.status) << " (" << to_string(result.stationarity.kind)
            << "): f = " << result.objective << " at " << result.x.transpose() << "\n";
  return result.feasible() ? 0 : 1;
}
