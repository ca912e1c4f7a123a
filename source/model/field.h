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

/// A user's formula in x, y, z and t. A value that it must not have is an InputError.
class Field {
 public:
  enum class Range { any, non_negative, positive };

  Field() = default;
  /// `name` is that of the parameter.
  Field(std::string name, const Text& text, Range range = Range::any,
        const Definitions& definitions = {});

  /// The same for a coefficient, which may not depend on time.
  [[nodiscard]] static Field coefficient(std::string name, const Text& text, Range range,
                                         const Definitions& definitions);

  [[nodiscard]] double operator()(const Point& point, double time = 0) const;
  [[nodiscard]] double unchecked(const Point& point, double time) const {
    return formula_(std::array{point[0], point[1], point[2], time}.data());
  }
  [[nodiscard]] Vector at(const std::vector<Point>& points, double time) const;

  [[nodiscard]] bool is_constant() const { return formula_.kind == Expression::Kind::number; }
  [[nodiscard]] bool is_zero() const { return formula_.is_zero(); }
  [[nodiscard]] bool depends_on_time() const { return formula_.uses(3); }
  [[nodiscard]] bool depends_on_place() const {
    return formula_.uses(0) || formula_.uses(1) || formula_.uses(2);
  }
  [[nodiscard]] const Expression& formula() const { return formula_; }
  [[nodiscard]] Field substituted(const Substitution& changes) const;
  /// The parameter's name, at its place.
  [[nodiscard]] Text label() const { return {name_, place_}; }

 private:
  [[nodiscard]] double checked(double value, const Point& point, double time) const;

  std::string name_;
  Place place_;
  Range range_ = Range::any;
  Expression formula_;
};

}  // namespace orcon::model
