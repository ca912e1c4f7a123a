#include "model/past.h"

#include "model/time/schedule.h"

namespace orcon::model {

int Past::step_at(double time, bool is_limit) const {
  const double margin = time_rounding * (times.back() - times[0]) / steps();
  const auto after =
      std::upper_bound(times.begin(), times.end(), time + (is_limit ? -margin : margin));
  return std::min(static_cast<int>(after - times.begin()), steps()) - 1;
}

double Past::value(int control, double time, bool is_limit) const {
  const int step = step_at(time, is_limit);
  if (step < 0) return earlier[control];
  const double share = std::clamp((time - times[step]) / (times[step + 1] - times[step]), 0.0, 1.0);
  return starts(control, step) + share * (ends(control, step) - starts(control, step));
}

double Past::integral(const Expression& formula, double from) const {
  // A step is searched for the jumps of a formula as one of a horizon of so many is.
  constexpr int usual_steps = 50;
  Vector inputs(1 + starts.rows());
  double sum = 0;
  for (int step = std::max(step_at(from, false), 0); step < steps(); ++step) {
    const auto at = [&](double time) {
      const double share = (time - times[step]) / (times[step + 1] - times[step]);
      inputs << time, starts.col(step) + share * (ends.col(step) - starts.col(step));
      return formula(inputs.data());
    };
    const double first = std::clamp(from, times[step], times[step + 1]);
    const double span = times[step + 1] - first;
    sum += formula.uses(0) ? step_moments(at, {usual_steps * span, usual_steps, first}, 0).sum()
                           : span * at(first + span / 2);
  }
  return sum;
}

int Past::turned_on(int control, double from) const {
  int count = 0;
  for (int step = std::max(step_at(from, false), 0); step < steps(); ++step) {
    const double before = step > 0 ? ends(control, step - 1) : earlier[control];
    count += before == 0 && starts(control, step) != 0 ? 1 : 0;
  }
  return count;
}

void Past::add_step(double from, double to, const Vector& at_start, const Vector& at_end) {
  if (is_empty()) times.push_back(from);
  times.push_back(to);
  for (const auto& [all, own] : {std::pair{&starts, &at_start}, {&ends, &at_end}}) {
    all->conservativeResize(own->size(), length(times) - 1);
    all->rightCols(1) = *own;
  }
}

void Past::forget_until(double time) {
  const int count = step_at(time, false);
  if (count < 1) return;
  earlier = ends.col(count - 1);
  times.erase(times.begin(), times.begin() + count);
  for (Matrix* all : {&starts, &ends}) *all = all->rightCols(all->cols() - count).eval();
}

}  // namespace orcon::model
