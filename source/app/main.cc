#include <exception>
#include <iostream>
#include <string>

#include "app/command.h"
#include "app/failure.h"
#include "app/signals.h"
#include "model/fem/library_errors.h"
#include "parallel/blas_threads.h"
#include "parallel/launch.h"
#include "text/input_error.h"

using namespace orcon::app;

namespace {

/// Answers --help and its like before MPI starts, which it cannot do everywhere.
bool has_replied(int argc, char** argv) {
  try {
    const std::string reply = parse_command_line(argc, argv).reply;
    if (launched_rank().value_or(0) == 0) std::cout << reply;
    return !reply.empty();
  } catch (const InputError&) {
    return false;  // The ranks report it together.
  }
}

/// A shell on each rank may start orcon on a file of its own, of which only the first would be
/// answered.
void require_one_job(const CommandLine& command, const MpiTeam& team) {
  std::string first = command.file.filename();
  team.broadcast(first);
  if (!team.any(first != command.file.filename())) return;
  throw InputError({"command line", 0},
                   "the ranks were given different files, but work on one problem together",
                   "Set ORCON_ALONE=1 in the environment to let each process solve its own.");
}

}  // namespace

int main(int argc, char** argv) {
  if (has_replied(argc, argv)) return 0;
  catch_signals();
  // A process on its own starts MPI only if it has a mesh.
  std::optional<MpiSession> mpi;
  if (launched_rank()) mpi.emplace();
  const SingleThread single;
  // The libraries may have set handlers of their own.
  catch_signals();
  const FailureChannel failure;
  const MpiTeam team;
  try {
    const CommandLine command = parse_command_line(argc, argv);
    require_one_job(command, team);
    return carry_out(command, team);
  } catch (const InputError& error) {
    return failure.end(error.what(), exit_status::bad_input);
  } catch (const std::bad_alloc&) {
    return failure.end("out of memory\n  Use fewer refinements or steps, or more nodes.",
                       exit_status::other_failure);
  } catch (const std::exception& error) {
    return failure.end(message_of(error), exit_status::other_failure);
  }
}
