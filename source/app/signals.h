#pragma once

namespace orcon::app {

/// From now on SIGINT and SIGTERM only ask the run to stop, and a closed pipe or a limit on file
/// size shows as a failed write.
void catch_signals();

/// The signal that asked this process to stop, or 0.
[[nodiscard]] int stop_signal();

}  // namespace orcon::app
