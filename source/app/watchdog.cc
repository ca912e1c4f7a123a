#include "app/watchdog.h"

#include <chrono>
#include <optional>
#include <utility>

namespace orcon::app {

Watchdog::Watchdog(const Deadline& deadline, std::function<void()> give_up)
    : deadline_(deadline), give_up_(std::move(give_up)), thread_([this] { watch(); }) {}

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    is_dismissed_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void Watchdog::watch() {
  // Longer than any grace that a run gives itself, and short enough to have ended after 2 s.
  constexpr double patience = 1.4;
  constexpr std::chrono::milliseconds interval(50);
  std::optional<Stopwatch> overdue;
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, interval, [this] { return is_dismissed_; })) {
    if (!overdue && deadline_.has_passed()) overdue.emplace();
    if (overdue && overdue->seconds() > patience) give_up_();
  }
}

}  // namespace orcon::app
