#include "output/terminal.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <utility>

namespace orcon::output {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 90) return fmt::format("{:.0f} s", seconds);
  return seconds < 5400 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

Terminal::Terminal(bool speaks, bool quiet)
    : speaks_(speaks),
      shows_(speaks && !quiet),
      interactive_(isatty(STDOUT_FILENO) != 0 && isatty(STDERR_FILENO) != 0) {}

Terminal::Terminal(std::function<void(const std::string&)> listener)
    : listener_(std::move(listener)), speaks_(listener_), shows_(speaks_), interactive_(false) {}

void Terminal::clear_status() {
  if (std::exchange(status_is_shown_, false)) std::cout << "\r\033[K" << std::flush;
}

void Terminal::line(const std::string& text) {
  clear_status();
  unlogged_status_.clear();
  since_status_ = {};
  if (listener_) return listener_(text);
  if (shows_) std::cout << text << std::endl;
}

void Terminal::warning(const std::string& text) {
  clear_status();
  warnings_.push_back(text);
  if (listener_) return listener_("warning: " + text);
  if (speaks_) std::cerr << "orcon: warning: " + text + "\n";
}

void Terminal::relaxation(const RelaxationStep& step) {
  line(fmt::format("  {:<13} objective {:<14.8g} or-violation {:<9.2e} {:3} iterations",
                   std::isinf(step.t) ? "without pairs" : fmt::format("t = {:.2e}", step.t),
                   sense * step.objective, step.or_violation, step.iterations));
}

void Terminal::search(const SearchStep& step) {
  std::string text = fmt::format("  {:<13} ", step.stage) +
                     (step.best < infinity ? fmt::format("best {:<14.8g}", sense * step.best)
                                           : "no feasible point yet");
  if (std::isfinite(step.lower_bound))
    text += fmt::format(" bound {:.8g}", sense * step.lower_bound);
  step.has_ended ? line(text) : status(text);
}

void Terminal::proof(const ProofStep& step) {
  const double gap =
      step.best == step.lower_bound ? 0 : (step.best - step.lower_bound) / std::abs(step.best);
  status(fmt::format("  {} nodes, bound {:.8g}, best {:.8g}, gap {:.1e}", step.nodes,
                     sense * step.lower_bound, sense * step.best,
                     std::isnan(gap) ? infinity : gap));
}

void Terminal::progress(const std::string& task, long done, long total, long head_start) {
  // The line takes longer to word than a small model takes for a substep.
  constexpr double least_seconds = 0.01;
  if (task != task_) {
    task_ = task;
    task_clock_ = {};
  } else if (done != total && since_progress_.seconds() < least_seconds) {
    return;
  }
  since_progress_ = {};
  if (total == 0) return status(fmt::format("  {} {}", task, done));
  constexpr long width = 24;
  const auto filled = static_cast<std::size_t>(width * done / total);
  std::string text =
      fmt::format("  {} [{:<{}}] {}/{}", task, std::string(filled, '#'), width, done, total);
  if (done > head_start) {
    const double rate = task_clock_.seconds() / static_cast<double>(done - head_start);
    text += ", " + duration_text(rate * static_cast<double>(total - done)) + " remaining";
  }
  status(text);
}

void Terminal::status(const std::string& text) {
  unlogged_status_ = text;
  const double log_interval = std::clamp(task_clock_.seconds() / 10, 1.0, 60.0);
  if (!shows_ || since_status_.seconds() < (interactive_ ? 0.1 : log_interval)) return;
  if (!interactive_) return line(text);
  since_status_ = {};
  std::cout << "\r" << text << "\033[K" << std::flush;
  status_is_shown_ = true;
}

void Terminal::keep_status() {
  if (!unlogged_status_.empty()) line(std::string(unlogged_status_));
}

}  // namespace orcon::output
