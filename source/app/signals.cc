#include "app/signals.h"

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace orcon::app {
namespace {

// A handler can reach nothing but a global.
std::atomic<int> received_signal = 0;

}  // namespace

void catch_signals() {
  struct sigaction action {};
  action.sa_flags = SA_RESTART;
  action.sa_handler = [](int number) { received_signal = number; };
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  action.sa_handler = SIG_IGN;
  for (const int number : {SIGPIPE, SIGXFSZ}) sigaction(number, &action, nullptr);
}

int stop_signal() { return received_signal; }

}  // namespace orcon::app
