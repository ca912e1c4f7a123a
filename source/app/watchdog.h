#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "job/deadline.h"
#include "namespaces.h"

namespace orcon::app {

/// A thread that steps in when a run overstays its deadline, as it does inside deal.II's set-up,
/// which nothing can interrupt. It makes no MPI call.
class Watchdog {
 public:
  /// `give_up` ends the process, or returns to be asked again. It refers to the deadline.
  Watchdog(const Deadline& deadline, std::function<void()> give_up);
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;
  ~Watchdog();

 private:
  void watch();

  const Deadline& deadline_;
  std::function<void()> give_up_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool is_dismissed_ = false;
  std::thread thread_;
};

}  // namespace orcon::app
