// Written against the headers of this release. It must keep compiling as it is.
#include <orcon/solve.h>

#include <iostream>

using orcon::infinity;
using orcon::Vector;

/// The least of |x - (1, 2)|^2 where x[0] <= 0 or x[1] <= 0.
class Corner final : public orcon::Problem {
 public:
  [[nodiscard]] const orcon::Structure& structure() const override { return structure_; }
  [[nodiscard]] double objective(const Vector& x) const override {
    return gradient(x).squaredNorm() / 4;
  }
  [[nodiscard]] Vector gradient(const Vector& x) const override {
    return 2 * (x - Eigen::Vector2d(1, 2));
  }
  [[nodiscard]] Vector rows(const Vector& x) const override { return x; }
  [[nodiscard]] Vector jacobian(const Vector& /*x*/) const override { return Vector::Ones(2); }
  [[nodiscard]] Vector hessian(const Vector& /*x*/, double weight,
                               const Vector& /*row_weights*/) const override {
    return Vector::Constant(2, 2 * weight);
  }

 private:
  orcon::Bounds free_{Vector::Constant(2, -infinity), Vector::Constant(2, infinity)};
  orcon::Structure structure_{free_, free_, {{0, 1}}, {{0, 0}, {1, 1}}, {{0, 0}, {1, 1}}, true};
};

int main() {
  orcon::Options options;
  options.method = orcon::Method::direct_ks;
  options.prove_global = true;
  int heard = 0;
  const orcon::Monitor monitor{[&](const std::string&) { ++heard; }, {}, {}, [] { return false; }};
  const Corner problem;
  const orcon::Result result = orcon::solve(problem, Vector::Ones(2), options, monitor);
  std::cout << to_string(options.method) << ' ' << to_string(result.status) << ' '
            << result.objective << ' ' << result.lower_bound.value_or(0) << ' '
            << to_string(orcon::check_stationarity(problem, result.x).kind) << ' ' << (heard > 0)
            << '\n';
}
