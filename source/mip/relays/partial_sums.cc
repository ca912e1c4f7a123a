#include "mip/relays/partial_sums.h"

#include <algorithm>

namespace orcon {
namespace {

/// A reading is followed from so many steps before it. Heat takes a while to arrive, so a path that
/// must break a limit often shows it by then.
constexpr int steps_ahead = 3;

Course course_of_reading(const Stages& stages, int reading, double factor) {
  const int n = stages.modes();
  const int m = stages.controls();
  const int stage = stages.reading_stages[reading];
  Course course{std::max(stage - steps_ahead, 0), stage, {}, {}, {}};
  Vector state = factor * stages.readings.col(reading).head(n + m);
  Vector coefficients((stage + 1 - course.first_stage) * m);
  coefficients.tail(m) = factor * stages.readings.col(reading).tail(m);
  for (int k = stage - 1; k >= course.first_stage; --k) {
    const Vector of_step = stages.before_step(k, state);
    coefficients.segment((k - course.first_stage) * m, m) = of_step.tail(m);
    state = of_step.head(n + m);
  }
  course.of_state = course.first_stage > 0 ? state : Vector::Zero(n + m);
  for (int k = 0; k < length(coefficients); ++k) {
    if (coefficients[k] != 0) course.terms.push_back({course.first_stage * m + k, coefficients[k]});
  }
  return course;
}

}  // namespace

Range Course::open_from(int variable) const {
  const auto is_earlier = [&](const Term& term) { return term.variable < variable; };
  return rests[std::partition_point(terms.begin(), terms.end(), is_earlier) - terms.begin()];
}

std::vector<Course> courses_of(const ChoiceProgram& program, const Domains& domains) {
  const RowMatrix& directions = program.set().directions;
  const int count = length(program.form().linear);
  const int m = program.stage_width();
  bool has_continuous_controls = false;
  for (int j = 0; j < m; ++j)
    has_continuous_controls |= !domains.is_discrete(j) && !domains.is_inert(j);
  std::vector<Course> courses(directions.rows());
  for (int direction = 0; direction < length(courses); ++direction) {
    Course& course = courses[direction];
    for (RowMatrix::InnerIterator entry(directions, direction); entry; ++entry) {
      const auto column = static_cast<int>(entry.index());
      if (column < count) {
        course.terms.push_back({column, entry.value()});
        course.first_stage = course.terms[0].variable / m;
      } else {
        course = course_of_reading(*program.process, column - count, entry.value());
        course.has_continuous_terms = has_continuous_controls;
      }
    }
    course.last_stage =
        course.terms.empty() ? course.first_stage : course.terms.back().variable / m;
    course.rests.resize(course.terms.size() + 1);
    for (int k = length(course.terms) - 1; k >= 0; --k) {
      const auto [variable, coefficient] = course.terms[k];
      const auto [least, most] = std::minmax({coefficient * domains.bounds.lower[variable],
                                              coefficient * domains.bounds.upper[variable]});
      course.rests[k] = {course.rests[k + 1].lower + least, course.rests[k + 1].upper + most};
      course.has_continuous_terms |= !domains.is_discrete(variable) && !domains.is_inert(variable);
    }
  }
  return courses;
}

}  // namespace orcon
