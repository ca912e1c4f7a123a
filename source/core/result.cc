#include <orcon/result.h>

#include <array>

namespace orcon {

std::string to_string(Status status) {
  constexpr std::array names{"optimal", "stationary", "feasible", "infeasible", "failed"};
  return names.at(static_cast<std::size_t>(status));
}

std::string to_string(Stationarity stationarity) {
  constexpr std::array names{"none", "W", "M", "S"};
  return names.at(static_cast<std::size_t>(stationarity));
}

}  // namespace orcon
