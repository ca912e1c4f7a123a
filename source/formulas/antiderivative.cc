#include "formulas/antiderivative.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/algebra.h"
#include "formulas/breaks.h"

namespace orcon::formulas {
namespace {

/// The table's first reach, and its largest, which is far beyond any temperature.
constexpr double first_reach = 64;
constexpr double last_reach = 1e9;
/// The share by which a cubic may miss the integrand. Its integral is far closer.
constexpr double cubic_tolerance = 1e-8;
constexpr int most_cubic_halvings = 24;
/// A formula that never settles is taken as it is on so many spans.
constexpr std::size_t most_spans_at_once = 20'000;

}  // namespace

Sloped Antiderivative::Span::at(double x) const {
  const double s = x - from;
  const auto [a, b, c, d] = cubic;
  return {integral_before + s * (a + s * (b / 2 + s * (c * (1.0 / 3) + s * d / 4))),
          a + s * (b + s * (c + s * d))};
}

Antiderivative::Antiderivative(Expression integrand, double origin)
    : integrand_(std::move(integrand)), origin_(origin) {
  extend(true);
}

void Antiderivative::fit(double from, double to, int depth, std::deque<Span>& spans) const {
  // Through Gauss's points, which avoid the ends and make the span's integral of eighth order.
  constexpr std::array shares{0.0694318442029737, 0.3300094782075719, 0.6699905217924281,
                              0.9305681557970263};
  constexpr std::array checked_shares{1e-3, 0.5, 1 - 1e-3};
  const double width = to - from;
  const auto at = [&](double share) {
    const double x = from + share * width;
    return integrand_(&x);
  };
  std::array<double, 4> terms{};
  std::transform(shares.begin(), shares.end(), terms.begin(), at);
  const bool is_finite_somewhere =
      std::any_of(terms.begin(), terms.end(), [](double term) { return std::isfinite(term); });
  const double size = Eigen::Vector4d(terms.data()).cwiseAbs().maxCoeff();
  // Newton's divided differences, which are then multiplied out.
  for (int order = 1; order < 4; ++order) {
    for (int k = 3; k >= order; --k)
      terms[k] = (terms[k] - terms[k - 1]) / (width * (shares[k] - shares[k - order]));
  }
  for (int point = 2; point >= 0; --point) {
    for (int k = point; k < 3; ++k) terms[k] -= width * shares[point] * terms[k + 1];
  }
  const Span span{from, to, 0, terms};
  const bool fits = std::all_of(checked_shares.begin(), checked_shares.end(), [&](double share) {
    return std::abs(span.at(from + share * width).slope - at(share)) <= cubic_tolerance * size;
  });
  if (fits || depth == most_cubic_halvings || spans.size() > most_spans_at_once ||
      (!is_finite_somewhere && !std::isfinite(at(0)) && !std::isfinite(at(1))))
    return spans.push_back(span);
  fit(from, from + width / 2, depth + 1, spans);
  fit(from + width / 2, to, depth + 1, spans);
}

bool Antiderivative::extend(bool upward) const {
  const double edge = spans_.empty() ? origin_ : (upward ? spans_.back().to : spans_[0].from);
  const double width = std::max(std::abs(edge - origin_), first_reach);
  if (width > last_reach) return false;
  const double from = upward ? edge : edge - width;
  const double to = upward ? edge + width : edge;
  std::vector<double> ends = break_times(integrand_, from, to);
  ends.push_back(to);
  std::deque<Span> added;
  for (const double end : ends) fit(added.empty() ? from : added.back().to, end, 0, added);

  double integral = spans_.empty() ? 0 : (upward ? spans_.back() : spans_[0]).at(edge).value;
  for (int k = 0; k < length(added); ++k) {
    Span& span = added[upward ? k : length(added) - 1 - k];
    const double own = span.at(span.to).value;
    span.integral_before = upward ? integral : integral - own;
    integral += upward ? own : -own;
  }
  spans_.insert(upward ? spans_.end() : spans_.begin(), added.begin(), added.end());
  return true;
}

Sloped Antiderivative::operator()(double x, int& hint) const {
  if (x >= spans_[hint].from && x < spans_[hint].to) return spans_[hint].at(x);
  while (!(x >= spans_[0].from && x < spans_.back().to)) {
    if (!(std::abs(x - origin_) < last_reach) || !extend(x > origin_)) return {NAN, NAN};
  }
  hint = static_cast<int>(
      std::upper_bound(spans_.begin(), spans_.end(), x,
                       [](double own, const Span& span) { return own < span.to; }) -
      spans_.begin());
  return spans_[hint].at(x);
}

}  // namespace orcon::formulas
