#pragma once

#include <string>

#include "namespaces.h"

namespace orcon::text {

/// The unit in which a span of so many seconds reads best.
struct TimeUnit {
  explicit TimeUnit(double span);

  /// Such as "1.5 h".
  [[nodiscard]] std::string text(double time) const;

  double seconds = 1;
  std::string name = "s";
};

/// In its own best unit.
[[nodiscard]] inline std::string span_text(double span) { return TimeUnit(span).text(span); }

}  // namespace orcon::text
