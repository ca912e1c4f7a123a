#include "app/command_line.h"

#include <CLI/CLI.hpp>

#include "app/ampl_call.h"
#include "input/parameter_reference.h"
#include "text/input_error.h"
#include "text/words.h"

namespace orcon::app {

CommandLine parse_command_line(int count, const char* const* arguments) {
  const char* environment = std::getenv("orcon_options");
  if (auto call = parse_ampl_call({arguments + std::min(count, 1), arguments + count},
                                  environment != nullptr ? environment : ""))
    return *call;
  CommandLine command;
  std::string file;
  std::string output;
  std::vector<std::string> schedule;
  bool wants_parameters = false;
  bool wants_version = false;
  CLI::App parser("Optimal control of the heat equation, and other problems, with or-constraints.",
                  "orcon");
  parser.add_option("FILE", file, "The parameter file (.prm), or an AMPL problem (.nl)");
  parser.add_option("-o,--output", output, "The folder for the results [output/<name of FILE>]")
      ->type_name("DIR");
  parser
      .add_option("--set", command.overrides,
                  "Override a parameter, as in --set 'Time/Steps = 480'; may be repeated")
      ->allow_extra_args(false)
      ->type_name("SETTING");
  CLI::Option* simulate =
      parser
          .add_option("--simulate", schedule,
                      "Run these controls, or zero, through the model, and optimise nothing")
          ->expected(0, 1)
          ->allow_extra_args(false)
          ->type_name("[CONTROLS.csv]");
  parser
      .add_flag("--fit", command.request.fits,
                "Fit the unknown constants to the logs of the experiments, and write fitted.prm")
      ->excludes(simulate);
  parser.add_flag("--check", command.check,
                  "Validate the input, and print the problem and the mesh's regions");
  parser.add_flag("-q,--quiet", command.quiet, "Print only warnings and errors");
  parser.add_flag("--parameters", wants_parameters,
                  "Print every parameter with its default and meaning");
  parser.add_flag("-v,--version", wants_version, "Print the version");
  parser.footer(
      "As a solver for AMPL, Pyomo and JuMP: orcon STUB -AMPL [name=value]...\n"
      "It writes STUB.sol, and orcon -= lists its options.\n\n"
      "Exit status: 0 a feasible result, a simulation or a fit was written,\n"
      " 1 no feasible point was found, 2 bad input,\n"
      "3 any other failure, 128 + signal after SIGINT or SIGTERM.");
  parser.allow_extras();

  const Place place{"command line", 0};
  const std::string usage =
      "Usage: orcon FILE.prm [--output DIR] [--set 'Time/Steps = 480']...; see orcon --help.";
  try {
    parser.parse(count, arguments);
  } catch (const CLI::CallForHelp&) {
    command.reply = parser.help();
    return command;
  } catch (const CLI::ParseError& error) {
    throw InputError(place, error.what(), usage);
  }
  for (const std::string& extra : parser.remaining()) {
    if (extra == "--") continue;
    throw InputError(place, "unexpected argument " + in_quotes(extra),
                     extra[0] == '-'
                         ? suggest(extra, {"--output", "--set", "--simulate", "--fit", "--check",
                                           "--quiet", "--parameters", "--version", "--help"})
                         : usage);
  }
  if (simulate->count() > 0) {
    command.request.simulated = schedule.empty() ? "" : schedule[0];
    // In "--simulate FILE.prm" the option has no value.
    if (file.empty()) std::swap(file, *command.request.simulated);
  }
  if (wants_parameters) command.reply = parameter_reference();
  if (wants_version) command.reply = "orcon " ORCON_VERSION "\n";
  if (command.reply.empty() && file.empty())
    throw InputError(place, "no parameter file is given", usage);
  command.file = file;
  command.output = output.empty() ? "output" / command.file.stem() : std::filesystem::path(output);
  return command;
}

}  // namespace orcon::app
