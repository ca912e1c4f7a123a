#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/algebra.h"
#include "formulas/definitions.h"
#include "formulas/expression.h"
#include "text/input_error.h"

namespace orcon::model {

using Point = std::array<double, 3>;

/// The variables of a Field. The first three are x, y and z.
namespace variable {
inline constexpr int time = 3;
/// This and all later ones are the *state*.
inline constexpr int temperature = 4;
/// The temperature at the other end of an exchange, which only the terms themselves name.
inline constexpr int opposite = 5;
/// The controls, and then the sensors, the nodes and the reactions.
inline constexpr int first_named = 6;
}  // namespace variable

/// What a formula may depend on.
struct Dependence {
  bool time = false;
  bool temperature = false;
  bool controls = false;
  bool sensors = false;
  bool reactions = false;
  bool nodes = false;
  bool place = true;
};

namespace dependence {
inline constexpr Dependence none;
inline constexpr Dependence of_data{true};
inline constexpr Dependence of_properties{false, true};
inline constexpr Dependence of_flows{true, true, true};
inline constexpr Dependence of_gains{true, false, false, true, false, true};
inline constexpr Dependence of_surroundings{true, false, false, false, false, true};
inline constexpr Dependence of_reactions{true, true, true, false, true};
inline constexpr Dependence of_numbers{false, false, false, false, false, false, false};
inline constexpr Dependence of_node_properties{false, true, false, false, false, false, false};
inline constexpr Dependence of_node_sources{true, true, true, true, false, true, false};
inline constexpr Dependence of_passages{true, false, true, true, false, true, false};
}  // namespace dependence

/// A user's formula in the place, the time and the state. A value that it must not have is an
/// InputError.
class Field {
 public:
  enum class Range { any, non_negative, positive, fraction, kelvin };

  Field() = default;
  /// `name` is that of the parameter.
  Field(std::string name, const Text& text, Range range = Range::any,
        const Definitions& definitions = {}, const Dependence& allowed = dependence::of_data);

  /// These three are for a formula without the state.
  [[nodiscard]] double operator()(const Point& point, double time = 0) const;
  [[nodiscard]] double unchecked(const Point& point, double time) const {
    return formula_(std::array{point[0], point[1], point[2], time}.data());
  }
  [[nodiscard]] Vector at(const std::vector<Point>& points, double time) const;

  [[nodiscard]] bool is_constant() const { return formula_.kind == Expression::Kind::number; }
  [[nodiscard]] bool is_zero() const { return formula_.is_zero(); }
  [[nodiscard]] bool depends_on_time() const { return formula_.uses(variable::time); }
  [[nodiscard]] bool depends_on_state() const { return formula_.degree(variable::temperature) > 0; }
  /// Whether it may change during a run.
  [[nodiscard]] bool varies() const { return depends_on_time() || depends_on_state(); }
  /// Whether it is in range for these values of all variables, and the error if it is not.
  [[nodiscard]] bool is_valid_at(const double* values) const;
  [[nodiscard]] bool has_range() const { return range_ != Range::any; }
  [[nodiscard]] InputError fault_at(const double* values) const;
  [[nodiscard]] bool depends_on_place() const {
    return formula_.uses(0) || formula_.uses(1) || formula_.uses(2);
  }
  [[nodiscard]] const Expression& formula() const { return formula_; }
  [[nodiscard]] Field substituted(const Substitution& changes) const;
  /// A temperature under the same name, which must not fall below absolute zero.
  [[nodiscard]] Field as_kelvin(Expression kelvin) const;
  /// The parameter's name, at its place.
  [[nodiscard]] Text label() const { return {name_, place_}; }

 private:
  [[nodiscard]] bool is_valid(double value) const;
  [[nodiscard]] double checked(double value, const Point& point, double time) const;
  /// `where` completes a sentence.
  [[nodiscard]] InputError fault(double value, const std::string& where) const;

  std::string name_;
  Place place_;
  Range range_ = Range::any;
  bool has_place_ = true;
  Expression formula_;
};

}  // namespace orcon::model
