#pragma once

#include <pybind11/pybind11.h>

#include <functional>
#include <memory>

#include "job/session.h"

namespace orcon::python {

/// Runs a task while other Python threads go on, but no other task, since Ipopt is not thread-safe.
/// What a signal handler or `print` raises meanwhile stops the task, and is raised after it.
/// `print` takes the bytes of a line, or is None.
void call_from_python(const pybind11::object& print,
                      const std::function<void(const Audience&)>& task);

/// For the interpreter's exit: stops the calls of daemon threads, and waits for them. Python would
/// otherwise end such a thread in the midst of a destructor, which aborts the process.
void end_other_calls();

/// Deletes a session, at once or after the task at hand.
struct Retire {
  void operator()(Session* session) const;
};

}  // namespace orcon::python
