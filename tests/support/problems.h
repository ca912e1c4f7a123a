#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>
#include <string>

#include "mpoc/problems/algebraic.h"
#include "mpoc/solve/driver.h"
#include "support/all_folders.h"
#include "text/words.h"

namespace orcon::tests {

inline constexpr std::array all_methods{Method::smoothed_fb, Method::offset_ks, Method::direct_ks,
                                        Method::scholtes_sc, Method::scholtes_cc};

inline Text typed(const std::string& text) { return {text, {"test.prm", 7}}; }

inline Instance algebraic(const std::string& names, const std::string& objective,
                          const std::string& constraints) {
  return make_algebraic(split(names, ','), typed(objective), typed(constraints));
}

inline Result solved(const Instance& instance, const Options& options = {},
                     const std::vector<double>& start = {}) {
  return solve(instance, to_vector(start), options, {}, Team());
}

inline Options proving() {
  Options options;
  options.prove_global = true;
  return options;
}

inline Matrix random_matrix(int rows, int columns, std::mt19937& random) {
  std::uniform_real_distribution<double> uniform(-1, 1);
  Matrix matrix(rows, columns);
  for (double& entry : matrix.reshaped()) entry = uniform(random);
  return matrix;
}

/// The message of the InputError that the action throws, or nothing.
template <typename Action>
std::string refusal(const Action& action) {
  try {
    (void)action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

/// Compares the gradient, the Jacobian and the Hessian with central differences at x.
inline void expect_exact_derivatives(const Problem& problem, const Vector& x) {
  std::mt19937 random(1);
  const Vector weights = random_matrix(problem.structure().row_count(), 1, random);
  const Matrix jacobian = jacobian_matrix(problem, x);
  const Matrix hessian = hessian_matrix(problem, x, weights);
  const auto lagrangian_gradient = [&](const Vector& at) -> Vector {
    return problem.gradient(at) + jacobian_matrix(problem, at).transpose() * weights;
  };
  constexpr double h = 1e-5;
  for (int j = 0; j < length(x); ++j) {
    const Vector above = x + h * Vector::Unit(x.size(), j);
    const Vector below = x - h * Vector::Unit(x.size(), j);
    EXPECT_NEAR((problem.objective(above) - problem.objective(below)) / (2 * h),
                problem.gradient(x)[j], 1e-6 * (1 + max_norm(problem.gradient(x))));
    EXPECT_LT(max_norm((problem.rows(above) - problem.rows(below)) / (2 * h) - jacobian.col(j)),
              1e-6 * (1 + max_norm(jacobian.col(j))));
    EXPECT_LT(max_norm((lagrangian_gradient(above) - lagrangian_gradient(below)) / (2 * h) -
                       hessian.col(j)),
              1e-6 * (1 + max_norm(hessian.col(j))));
  }
}

}  // namespace orcon::tests
