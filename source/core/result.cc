#include <orcon/solve.h>

#include <array>

namespace orcon {

std::string to_string(Method method) {
  constexpr std::array names{"smoothed FB", "offset KS", "direct KS", "Scholtes SC", "Scholtes CC"};
  return names.at(static_cast<std::size_t>(method));
}

std::string to_string(Status status) {
  constexpr std::array names{"optimal", "stationary", "feasible", "infeasible", "failed"};
  return names.at(static_cast<std::size_t>(status));
}

std::string to_string(Stationarity stationarity) {
  constexpr std::array names{"none", "W", "M", "S"};
  return names.at(static_cast<std::size_t>(stationarity));
}

}  // namespace orcon
