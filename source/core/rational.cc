#include "core/rational.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

namespace orcon {

Rational NumberReader::operator()(double number) {
  constexpr double least_long_integer = 1e15;
  if (number == std::trunc(number) && std::abs(number) < least_long_integer) return number;
  std::array<char, 32> text{};
  char* const end =
      std::to_chars(text.begin(), text.end(), std::abs(number), std::chars_format::scientific).ptr;
  std::string digits(text.data(), std::find(text.data(), end, 'e'));
  const int exponent = std::stoi(std::string(text.data() + digits.size() + 1, end));
  digits.erase(std::remove(digits.begin(), digits.end(), '.'), digits.end());
  if (digits.size() > std::numeric_limits<double>::digits10) {
    has_met_rounding_ = true;
    return number;
  }
  const int shift = exponent + 1 - static_cast<int>(digits.size());
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, std::abs(shift));
  const Rational whole = mpz_class(digits, 10) * (number < 0 ? -1 : 1);
  return shift < 0 ? Rational(whole / power) : Rational(whole * power);
}

double nearest_double(const Rational& number) {
  using Limits = std::numeric_limits<double>;
  const double beyond = sgn(number) < 0 ? -Limits::infinity() : Limits::infinity();
  if (abs(number) >= Limits::max()) return beyond;
  // GMP rounds towards zero.
  const double inner = number.get_d();
  const double outer = std::nextafter(inner, beyond);
  return abs(number - outer) < abs(number - inner) ? outer : inner;
}

}  // namespace orcon
