#include "support/stages.h"

namespace orcon::tests {
namespace {

Stages with_readings(Stages stages, std::mt19937& random) {
  stages.reading_stages = {1, 3, 3, 4, 8};
  stages.readings = random_matrix(stages.modes() + 2 * stages.controls(), 5, random);
  return stages;
}

/// Checks every product against the steps of the definition, with these transitions.
void expect_the_definition(const Stages& stages, const std::vector<Matrix>& transitions) {
  const int n = stages.modes();
  const int m = stages.controls();
  const Matrix controls = Matrix::Identity(stages.count * m, stages.count * m);
  Matrix hessian = 0 * controls;
  Matrix readings(stages.reading_stages.size(), controls.cols());
  Matrix state = Matrix::Zero(n, controls.cols());
  Matrix u(n + 2 * m, controls.cols());
  for (int k = 0; k + 1 < stages.count; ++k) {
    u << state, controls.middleRows(k * m, 2 * m);
    hessian += u.transpose() * stages.dynamics->step(k).cost * u;
    state = transitions[k] * state + stages.dynamics->step(k).gain * u.bottomRows(2 * m);
    for (int row = 0; row < readings.rows(); ++row) {
      if (stages.reading_stages[row] == k + 1)
        readings.row(row) = stages.readings.col(row).transpose() * u;
    }
  }
  EXPECT_LT((stages.dynamics->last_responses(stages.count - 1) - u).norm(), 1e-10);
  Matrix last(n + m, controls.cols());
  last << state, controls.bottomRows(m);
  hessian += last.transpose() * stages.end_cost * last;

  std::mt19937 random(5);
  const Vector x = random_matrix(stages.count * m, 1, random);
  EXPECT_LT((stages.dense() - hessian).norm(), 1e-10);
  EXPECT_LT(max_norm(stages.times(x) - hessian * x), 1e-10);
  EXPECT_LT(max_norm(stages.diagonal() - hessian.diagonal()), 1e-10);
  EXPECT_LT((stages.dense_readings() - readings).norm(), 1e-10);
  EXPECT_LT(max_norm(stages.read(x) - readings * x), 1e-10);
  for (const auto& [first, count] : {std::pair{0, 3}, {2, 1}, {2, 6}, {4, 5}}) {
    const Stages part = stages.part(first, count);
    const Matrix block = hessian.block(m * first, m * first, m * count, m * count);
    EXPECT_LT((part.dense() - block).norm(), 1e-10);
    EXPECT_LT(max_norm(part.times(x.head(m * count)) - block * x.head(m * count)), 1e-10);
    EXPECT_LT(max_norm(part.read(x.head(m * count)) - part.dense_readings() * x.head(m * count)),
              1e-10);
  }
}

}  // namespace

TEST(Dynamics, OfDecayingModesHaveTheHessianOfTheirSteps) {
  std::mt19937 random(1);
  for (const int modes : {0, 1, 7}) {
    const Vector decay = random_matrix(modes, 1, random);
    Stages stages = with_readings(random_stages(random, 9, modes, 3), random);
    stages.dynamics = diagonal_dynamics(decay, stages.step(1));
    expect_the_definition(stages, std::vector<Matrix>(8, decay.asDiagonal()));
  }
}

TEST(Dynamics, ThatDifferByStepHaveTheHessianOfTheirSteps) {
  std::mt19937 random(2);
  Stages stages = with_readings(random_stages(random, 9, 5, 3), random);
  std::vector<Matrix> transitions;
  std::vector<Dynamics::Step> steps;
  for (int k = 0; k < 8; ++k) {
    transitions.emplace_back(random_matrix(5, 5, random) / 2);
    steps.push_back(random_step(random, 5, 3, true));
  }
  stages.dynamics = dense_dynamics(transitions, steps);
  expect_the_definition(stages, transitions);
}

TEST(Dynamics, GiveTheSameAnswersInBothForms) {
  std::mt19937 random(3);
  const Stages diagonal = with_readings(random_stages(random, 40, 6, 2), random);
  const std::array forms{staged_hessian(diagonal), staged_hessian(disguised(diagonal, random))};
  const SparseMatrix springs = scaled_identity(85, 0.3);
  const RowMatrix fixed = row_matrix(2, 85, {{0, 7, 1}, {1, 83, 1}});
  const Vector force = random_matrix(80, 1, random);
  std::vector<Vector> answers;
  answers.reserve(forms.size());
  for (const auto& form : forms)
    answers.emplace_back(form->extended(
        form->factorize(springs, fixed, least_safe_curvature)->solve(force, Vector::Ones(2)).x));
  EXPECT_LT(max_norm(answers[0] - answers[1]), 1e-10);
  EXPECT_NEAR(answers[1][83], 1, 1e-10);
}

}  // namespace orcon::tests
