#include "model/fem/element.h"

namespace orcon::model {
namespace {

template <typename Product>
ElementMatrix integrate(const Element& element, const Field* field, const Product& product) {
  const int corners = length(element.vertices);
  ElementMatrix integrals = ElementMatrix::Zero(corners, corners);
  for (const QuadraturePoint& at : *element.points) {
    const double volume =
        at.weight * element.geometry.thickness(element.mesh.dimension, at.point[0]);
    const double factor = field == nullptr ? volume : (*field)(at.point) * volume;
    for (int i = 0; i < corners; ++i) {
      for (int j = 0; j < corners; ++j) integrals(i, j) += factor * product(at, i, j);
    }
  }
  return integrals;
}

const auto of_values = [](const QuadraturePoint& at, int i, int j) {
  return at.values[i] * at.values[j];
};

auto of_gradients(std::optional<int> axis) {
  return [axis](const QuadraturePoint& at, int i, int j) {
    const Point& a = at.gradients[i];
    const Point& b = at.gradients[j];
    return axis ? a[*axis] * b[*axis] : a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  };
}

}  // namespace

ElementMatrix Element::mass() const { return integrate(*this, nullptr, of_values); }

ElementMatrix Element::mass(const Field& coefficient) const {
  return integrate(*this, &coefficient, of_values);
}

ElementMatrix Element::stiffness(const Field& coefficient, std::optional<int> axis) const {
  return integrate(*this, &coefficient, of_gradients(axis));
}

ElementMatrix Element::stiffness(std::optional<int> axis) const {
  return integrate(*this, nullptr, of_gradients(axis));
}

}  // namespace orcon::model
