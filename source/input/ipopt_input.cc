#include "input/ipopt_input.h"

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <stdexcept>

#include "input/text_file.h"
#include "mpoc/problems/gap_domain.h"
#include "text/words.h"

namespace orcon::input {
namespace {

bool can_solve_with(IpoptOptions options) {
  options.insert(options.end(), {{"print_level", "0"}, {"max_iter", "1"}, {"output_file", ""}});
  const Instance trial = make_gap_domain({{0.5}});
  try {
    (void)NlpSolver(options, {})
        .solve(trial.problem(), trial.problem().structure().variables, Iterate(Vector::Zero(1)),
               {});
  } catch (const std::exception&) {
    return false;
  }
  return true;
}

/// Ipopt finds some faults only once it solves, and where it misses a library it ends the process.
/// So a child process tries, and says through a pipe that it has come through.
bool survives_trial(const IpoptOptions& options) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) return can_solve_with(options);
  const pid_t child = fork();
  char sign = 0;
  if (child == 0) {
    // The child must neither print nor clean up after its parent.
    close(STDOUT_FILENO);
    close(STDERR_FILENO);
    (void)std::atexit([] { std::_Exit(EXIT_FAILURE); });
    std::_Exit(can_solve_with(options) && write(ends[1], &sign, 1) == 1 ? 0 : EXIT_FAILURE);
  }
  close(ends[1]);
  const bool has_survived = child < 0 ? can_solve_with(options) : read(ends[0], &sign, 1) == 1;
  close(ends[0]);
  if (child > 0) waitpid(child, nullptr, 0);
  return has_survived;
}

}  // namespace

IpoptOptions read_ipopt_options(const Value& value) {
  std::string text = with_plain_minus(value.value);
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == ',' || c == ';' || c == '=' || c == ':'; },
      ' ');
  const std::vector<std::string> words = split(single_spaced(text), ' ');
  const char* remedy =
      "Write pairs like 'max_iter = 100; tol = 1e-9'. Ipopt's manual lists the options.";
  if (words.size() % 2 != 0) value.fail("has an option without a value", remedy);
  IpoptOptions options;
  for (std::size_t k = 0; k < words.size(); k += 2)
    options.emplace_back(folded(words[k]), words[k + 1]);
  for (const auto& [name, setting] : options) {
    if (name == "option_file_name")
      value.fail("names a file of options, which orcon does not read", "List its options here.");
  }
  if (const auto fault = find_fault(options)) throw InputError(value.place, *fault, remedy);
  if (!options.empty() && !survives_trial(options)) {
    value.fail("holds an option that this build of Ipopt cannot work with",
               "Remove it; a linear solver other than MUMPS may not be installed.");
  }
  return options;
}

}  // namespace orcon::input
