#include "model/field.h"

#include <fmt/format.h>

#include <cmath>
#include <tuple>
#include <utility>

#include "formulas/parser.h"
#include "text/words.h"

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

/// Of two that are alike, the one that may stand there counts, and then the user's own.
std::vector<std::string> state_names(const Definitions& definitions, const Dependence& allowed) {
  std::vector<std::string> names{"temperature", ""};
  std::vector<bool> counts{allowed.temperature, false};
  for (const auto& [own, may] : {std::pair{&definitions.controls, allowed.controls},
                                 {&definitions.sensors, allowed.sensors},
                                 {&definitions.reactions, allowed.reactions}}) {
    // There may be thousands of nodes, and none has a twin.
    if (own == &definitions.reactions) {
      names.insert(names.end(), definitions.nodes.begin(), definitions.nodes.end());
      counts.resize(names.size());
    }
    for (const std::string& name : *own) {
      const auto twin = std::find(names.begin(), names.end(), name) - names.begin();
      const bool yields = twin < length(names) && counts[twin] && !may;
      if (twin < length(names) && !yields) names[twin].clear();
      names.push_back(yields ? "" : name);
      counts.push_back(may);
    }
  }
  return names;
}

void require_dependence(const Field& field, const Definitions& definitions,
                        const Dependence& allowed) {
  const std::vector<std::string> places{"x", "y", "z"};
  const std::vector<std::string> one{""};
  // With its name among those that may stand, and as that of one which may not.
  const std::vector<std::tuple<const std::vector<std::string>*, bool, const char*, const char*>>
      kinds{{&places, allowed.place, "x, y, z", "the coordinate"},
            {&one, allowed.time, "t", "the time t"},
            {&one, allowed.temperature, "temperature", "the temperature"},
            {&one, false, "", ""},
            {&definitions.controls, allowed.controls, "controls", "the control"},
            {&definitions.sensors, allowed.sensors, "sensors", "the sensor"},
            {&definitions.nodes, allowed.nodes, "nodes", "the node"},
            {&definitions.reactions, allowed.reactions, "reactions", "the reaction"}};
  std::vector<std::string> others;
  for (const auto& [names, may, plural, singular] : kinds) {
    if (may && (names != &definitions.nodes || !names->empty())) others.emplace_back(plural);
  }
  for (const int used : field.formula().variables()) {
    int index = used;
    auto kind = kinds.begin();
    for (; index >= length(*std::get<0>(*kind)); ++kind) index -= length(*std::get<0>(*kind));
    const auto& [names, may, plural, singular] = *kind;
    if (may) continue;
    throw InputError(
        field.label().place,
        in_quotes(field.label().value) + " cannot depend on " + singular +
            (names == &one ? "" : " " + in_quotes((*names)[index])),
        others.empty() ? "Give a number."
                       : fmt::format("It may name {}.{}", fmt::join(others, ", "),
                                     used == variable::time
                                         ? " A 'T' is read as the time too, not as the temperature."
                                         : ""));
  }
}

}  // namespace

Field::Field(std::string name, const Text& text, Range range, const Definitions& definitions,
             const Dependence& allowed)
    : name_(std::move(name)),
      place_(text.place),
      range_(range),
      has_place_(allowed.place),
      formula_(parse_data_formula(text, {"x", "y", "z", "t"}, definitions,
                                  state_names(definitions, allowed))) {
  require_dependence(*this, definitions, allowed);
  if (is_constant()) (void)checked(formula_.number, {}, 0);
}

Field Field::substituted(const Substitution& changes) const {
  Field other = *this;
  other.formula_ = formula_.substituted(changes);
  if (other.is_constant()) (void)other.checked(other.formula_.number, {}, 0);
  return other;
}

Field Field::as_kelvin(Expression kelvin) const {
  Field other = *this;
  other.range_ = Range::kelvin;
  other.formula_ = std::move(kelvin);
  return other.substituted({});
}

double Field::operator()(const Point& point, double time) const {
  if (is_constant()) return formula_.number;
  return checked(unchecked(point, time), point, time);
}

Vector Field::at(const std::vector<Point>& points, double time) const {
  if (points.size() == 1) return Vector::Constant(1, (*this)(points[0], time));
  Vector values = at_all(formula_.with_value(variable::time, time), points);
  if (range_ == Range::any && values.allFinite()) return values;
  for (int i = 0; i < length(points); ++i) (void)checked(values[i], points[i], time);
  return values;
}

bool Field::is_valid(double value) const {
  if (!std::isfinite(value) || range_ == Range::any) return std::isfinite(value);
  return range_ == Range::positive ? value > 0
                                   : value >= 0 && (range_ != Range::fraction || value <= 1);
}

bool Field::is_valid_at(const double* values) const {
  // What a solver may leave in a control that closes a valve.
  constexpr double slack = 1e-7;
  const double value = formula_(values);
  return is_valid(value) ||
         (range_ != Range::positive && (is_valid(value + slack) || is_valid(value - slack)));
}

double Field::checked(double value, const Point& point, double time) const {
  if (is_valid(value)) return value;
  std::string where;
  if (!has_place_ && depends_on_time()) where = fmt::format(" at t = {:g}", time);
  if (has_place_ && !is_constant()) {
    where = fmt::format(" at (x, y, z) = ({:g}, {:g}, {:g})", point[0], point[1], point[2]);
    if (depends_on_time()) where += fmt::format(" and t = {:g}", time);
  }
  throw fault(value, where);
}

InputError Field::fault_at(const double* values) const {
  if (!has_place_)
    return fault(formula_(values), fmt::format(" at t = {:g}", values[variable::time]));
  return fault(formula_(values),
               fmt::format(" at (x, y, z) = ({:g}, {:g}, {:g}) and t = {:g}, where the temperature "
                           "is {:.6g}",
                           values[0], values[1], values[2], values[variable::time],
                           values[variable::temperature]));
}

InputError Field::fault(double value, const std::string& where) const {
  if (!std::isfinite(value))
    return {place_, fmt::format("'{}' is not finite{}", name_, where), not_finite_remedy};
  if (range_ == Range::kelvin) {
    return {
        place_, fmt::format("'{}' is {:g} K below absolute zero{}", name_, -value, where),
        "Check it against Heat equation/Temperature unit, and bound any control that adds to it."};
  }
  const std::array wishes{"", "zero or positive", "positive", "from 0 to 1"};
  const char* wanted = wishes.at(static_cast<std::size_t>(range_));
  return {place_, fmt::format("'{}' must be {}, but is {:g}{}", name_, wanted, value, where),
          fmt::format("Give a value that is {}{}.", wanted,
                      depends_on_state() ? " everywhere that the run goes, as with max(..., ...)"
                      : has_place_       ? " everywhere"
                      : varies()         ? " at all times"
                                         : "")};
}

}  // namespace orcon::model
