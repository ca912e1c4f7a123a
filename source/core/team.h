#pragma once

#include <algorithm>
#include <vector>

namespace orcon {

/// The processes that share a task. This base class is a team of one.
class Team {
 public:
  using Message = std::vector<double>;

  virtual ~Team() = default;

  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int size() const { return 1; }
  /// Every member's message, by rank. All members call this together.
  [[nodiscard]] virtual std::vector<Message> all_gather(const Message& own) const { return {own}; }

  /// Whether any member says yes. All members call this together.
  [[nodiscard]] bool any(bool own) const {
    const std::vector<Message> votes = all_gather(Message(own ? 1 : 0));
    return std::any_of(votes.begin(), votes.end(), [](const Message& v) { return !v.empty(); });
  }
};

}  // namespace orcon
