#include "model/field.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "formulas/parser.h"

namespace orcon::model {
namespace {

/// Walks the formula's sums and products once for all points.
Eigen::ArrayXd at_all(const Expression& formula, const std::vector<Point>& points) {
  using Kind = Expression::Kind;
  if (formula.kind == Kind::number) return Eigen::ArrayXd::Constant(length(points), formula.number);
  if (formula.kind == Kind::negation) return -at_all(formula.operands[0], points);
  if (formula.kind != Kind::sum && formula.kind != Kind::product) {
    Eigen::ArrayXd values(points.size());
    for (int i = 0; i < length(points); ++i)
      values[i] =
          formula.kind == Kind::variable ? points[i][formula.variable] : formula(points[i].data());
    return values;
  }
  Eigen::ArrayXd values = at_all(formula.operands[0], points);
  for (auto operand = formula.operands.begin() + 1; operand != formula.operands.end(); ++operand) {
    if (formula.kind == Kind::sum) {
      values += at_all(*operand, points);
    } else if (operand->kind == Kind::reciprocal) {
      values /= at_all(operand->operands[0], points);
    } else {
      values *= at_all(*operand, points);
    }
  }
  return values;
}

}  // namespace

Field::Field(std::string name, const Text& text, Range range, const Definitions& definitions)
    : name_(std::move(name)),
      place_(text.place),
      range_(range),
      formula_(parse_data_formula(text, {"x", "y", "z", "t"}, definitions)) {
  if (is_constant()) (void)checked(formula_.number, {}, 0);
}

Field Field::coefficient(std::string name, const Text& text, Range range,
                         const Definitions& definitions) {
  Field field(std::move(name), text, range, definitions);
  if (field.depends_on_time()) {
    throw InputError(text.place, "'" + field.name_ + "' cannot depend on the time t",
                     "Coefficients may vary in x, y and z alone. A 'T' is read as the time too, "
                     "not as the temperature.");
  }
  return field;
}

Field Field::substituted(const Substitution& changes) const {
  Field other = *this;
  other.formula_ = formula_.substituted(changes);
  if (other.is_constant()) (void)other.checked(other.formula_.number, {}, 0);
  return other;
}

double Field::operator()(const Point& point, double time) const {
  if (is_constant()) return formula_.number;
  return checked(unchecked(point, time), point, time);
}

Vector Field::at(const std::vector<Point>& points, double time) const {
  Vector values = at_all(formula_.with_value(3, time), points);
  if (range_ == Range::any && values.allFinite()) return values;
  for (int i = 0; i < length(points); ++i) (void)checked(values[i], points[i], time);
  return values;
}

double Field::checked(double value, const Point& point, double time) const {
  const bool in_range =
      range_ == Range::any || value > 0 || (range_ == Range::non_negative && value == 0);
  if (std::isfinite(value) && in_range) return value;
  std::string where;
  if (!is_constant()) {
    where = fmt::format(" at (x, y, z) = ({:g}, {:g}, {:g})", point[0], point[1], point[2]);
    if (depends_on_time()) where += fmt::format(" and t = {:g}", time);
  }
  if (!std::isfinite(value)) {
    throw InputError(place_, fmt::format("'{}' is not finite{}", name_, where), not_finite_remedy);
  }
  const char* wanted = range_ == Range::positive ? "positive" : "zero or positive";
  throw InputError(place_,
                   fmt::format("'{}' must be {}, but is {:g}{}", name_, wanted, value, where),
                   fmt::format("Give a value that is {} everywhere.", wanted));
}

}  // namespace orcon::model
