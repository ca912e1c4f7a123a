#include "python/calls.h"

#include <unistd.h>

#include <atomic>
#include <clocale>
#include <csignal>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <thread>

#include <pthread.h>
#include "parallel/blas_threads.h"
#include "parallel/launch.h"

namespace orcon::python {
namespace {

/// What all calls share. It is never destroyed, since a daemon thread may outlive the interpreter.
struct Shared {
  std::timed_mutex mutex;
  /// The thread that holds the mutex.
  std::atomic<std::thread::id> worker;
  std::optional<MpiSession> mpi;
  /// The rest is guarded by the GIL.
  int callers = 0;
  std::optional<std::thread::id> exiting_thread;
  std::vector<std::unique_ptr<Session>> retired;
};

Shared& shared() {
  static auto* const instance = new Shared;
  return *instance;
}

/// A forked child has none of the other threads, so it must not wait for their calls.
void forget_other_threads() {
  if (shared().worker == std::this_thread::get_id()) return;
  new (&shared().mutex) std::timed_mutex;
  shared().worker = std::thread::id();
  shared().callers = 0;
}

/// MPI's start changes the environment, which would mislead an mpirun that Python starts later.
void start_mpi() {
  std::vector<std::string> before;
  for (char** entry = environ; *entry != nullptr; ++entry) before.emplace_back(*entry);
  shared().mpi.emplace();
  clearenv();
  for (const std::string& entry : before) {
    const std::size_t sign = entry.find('=');
    setenv(entry.substr(0, sign).c_str(), entry.substr(sign + 1).c_str(), 1);
  }
  pthread_atfork(nullptr, nullptr, forget_other_threads);
  // A launcher expects its ranks to end MPI. A process on its own has nothing to end, and could
  // hang there waiting for a thread of MPI's that a fork has robbed of its wake-up.
  if (!launched_rank()) return;
  Py_AtExit([] {
    if (shared().callers == 0) shared().mpi.reset();
  });
}

/// Numbers have a decimal point in this thread, whatever locale the script has set.
class PlainLocale {
 public:
  PlainLocale() {
    static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
    earlier_ = uselocale(plain);
  }
  PlainLocale(const PlainLocale&) = delete;
  PlainLocale& operator=(const PlainLocale&) = delete;
  ~PlainLocale() { uselocale(earlier_); }

 private:
  locale_t earlier_;
};

/// How long a signal may wait. Asking more often would slow other threads, which must yield the
/// GIL.
constexpr std::chrono::milliseconds patience(50);

void raise_signals() {
  if (shared().exiting_thread.value_or(std::this_thread::get_id()) != std::this_thread::get_id()) {
    PyErr_SetNone(PyExc_SystemExit);
    throw pybind11::error_already_set();
  }
  if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
}

struct Caller {
  Caller() {
    raise_signals();
    ++shared().callers;
  }
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;
  ~Caller() { --shared().callers; }
};

/// This thread's turn to run a task. It begins and ends with the GIL.
class Turn {
 public:
  Turn() {
    if (shared().worker == std::this_thread::get_id())
      throw std::runtime_error(
          "orcon cannot be called while this thread is in another of its calls");
    const auto wait = [] {
      const pybind11::gil_scoped_release release;
      return shared().mutex.try_lock_for(patience);
    };
    while (!wait()) raise_signals();
    shared().worker = std::this_thread::get_id();
  }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn() {
    shared().retired.clear();
    shared().worker = std::thread::id();
    shared().mutex.unlock();
  }
};

}  // namespace

void call_from_python(const pybind11::object& print,
                      const std::function<void(const Audience&)>& task) {
  const Caller caller;
  const Turn turn;
  if (!shared().mpi) start_mpi();
  std::exception_ptr raised;
  const auto in_python = [&](const auto& action) {
    if (raised) return;
    const pybind11::gil_scoped_acquire gil;
    try {
      action();
    } catch (const pybind11::error_already_set&) {
      raised = std::current_exception();
    }
  };
  Stopwatch since_check;
  Audience audience;
  audience.signal = [&] {
    if (since_check.seconds() > std::chrono::duration<double>(patience).count()) {
      in_python(raise_signals);
      since_check = {};
    }
    return raised ? SIGINT : 0;
  };
  if (!print.is_none())
    audience.listener = [&](const std::string& line) {
      in_python([&] { print(pybind11::bytes(line)); });
    };
  try {
    const pybind11::gil_scoped_release release;
    const SingleThread single;
    const PlainLocale locale;
    task(audience);
  } catch (const std::exception&) {
    if (!raised) throw;
  }
  if (raised) std::rethrow_exception(raised);
}

void end_other_calls() {
  shared().exiting_thread = std::this_thread::get_id();
  while (shared().callers > 0) {
    raise_signals();
    const pybind11::gil_scoped_release release;
    std::this_thread::sleep_for(patience);
  }
}

void Retire::operator()(Session* session) const {
  shared().retired.emplace_back(session);
  if (shared().worker == std::thread::id()) shared().retired.clear();
}

}  // namespace orcon::python
