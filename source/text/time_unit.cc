#include "text/time_unit.h"

#include <array>
#include <charconv>
#include <utility>

namespace orcon::text {

TimeUnit::TimeUnit(double span) {
  // A unit is taken once the span has enough of it for an axis with whole numbers.
  constexpr double enough = 5;
  for (const auto& [size, symbol] : {std::pair{60.0, "min"}, {3600.0, "h"}, {86400.0, "d"}}) {
    if (span < enough * size) break;
    seconds = size;
    name = symbol;
  }
}

std::string TimeUnit::text(double time) const {
  constexpr int digits = 4;
  std::array<char, 32> buffer{};
  char* const end = std::to_chars(buffer.begin(), buffer.end(), time / seconds + 0.0,
                                  std::chars_format::general, digits)
                        .ptr;
  return std::string(buffer.data(), end) + " " + name;
}

}  // namespace orcon::text
