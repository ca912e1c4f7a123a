// What orcon is measured against. Usage: orcon_peers baseline|bonmin NUMBER FILE.prm
// [SETTING]..., or orcon_peers ipopt NUMBER FILE.nl. NUMBER is the count of random starts, or the
// time limit in seconds. Each measurement is printed as one line of JSON.

#include <fmt/format.h>

#include <cstdio>
#include <exception>
#include <nlohmann/json.hpp>

#include "binary_forms.h"
#include "bonmin.h"
#include "core/stopwatch.h"
#include "input/job.h"
#include "mpoc/feasibility.h"
#include "mpoc/relaxation/continuation.h"
#include "ocp/program/hierarchy.h"
#include "parallel/blas_threads.h"
#include "parallel/launch.h"
#include "product_form.h"
#include "reduce/plant.h"

namespace orcon::job {
namespace {

/// Ipopt's own defaults, where orcon has others.
IpoptOptions stock_options() {
  return {{"mumps_pivot_order", "7"},
          {"mumps_mem_percent", "1000"},
          {"bound_relax_factor", "1e-8"},
          {"mumps_permuting_scaling", "7"},
          {"diverging_iterates_tol", "1e20"}};
}

void measure_ipopt(const Job& job, double time_limit) {
  const Problem& problem = job.instance.problem();
  const Structure& structure = problem.structure();
  const Iterate start(job.start.size() > 0 ? job.start : Vector::Zero(structure.variable_count()));
  const Stopwatch clock;
  NlpSolver ipopt(stock_options(), [&] { return clock.seconds() > time_limit; });
  const NlpResult result =
      ipopt.solve(ProductForm(problem), structure.variables, start, {1e-8, 0, false});
  const Vector& x = result.iterate.x;
  const nlohmann::json line{{"seconds", clock.seconds()},
                            {"objective", (job.maximizes() ? -1 : 1) * problem.objective(x)},
                            {"violation", infeasibility(problem, x)},
                            {"says_infeasible", result.outcome == NlpResult::Outcome::infeasible},
                            {"cut_short", result.outcome == NlpResult::Outcome::stopped}};
  fmt::print("{}\n", line.dump());
}

/// What a user would write: stock Ipopt, smoothed FB and the paper's schedule, from random starts.
void measure_baseline(const Formulation& dense, int starts) {
  const int count = dense.problem->structure().variable_count();
  StudySettings study;
  study.box = {Vector::Constant(count, -10), Vector::Constant(count, 10)};
  Options options;
  options.schedule = Schedule::paper;
  const ScaledProblem problem(*dense.problem, dense.units.value_or(Units()));
  for (int start = 1; start <= starts; ++start) {
    const Stopwatch clock;
    NlpSolver ipopt(stock_options(), {});
    const Vector x =
        relax(problem, draw_start(study, start), options, ipopt, [](const RelaxationStep&) {}).x;
    fmt::print("{{\"seconds\": {}, \"objective\": {}}}\n", clock.seconds(),
               dense.problem->objective(x));
  }
}

void measure_bonmin(const Formulation& dense, double time_limit) {
  // Safely above every control at the optimum.
  constexpr double big_m = 100;
  const BinaryForm form =
      dense.relays.empty() ? with_big_m(dense, big_m) : with_binary_relays(dense);
  const Stopwatch clock;
  const BonminResult result =
      solve_with_bonmin(QuadraticProgram(form.data), form.binaries, time_limit);
  fmt::print("{{\"seconds\": {}, \"objective\": {}, \"lower_bound\": {}, \"proven\": {}}}\n",
             clock.seconds(), result.objective, result.lower_bound, result.proven);
}

void measure(const std::string& what, int number, const std::shared_ptr<const Scenario>& scenario) {
  Plant heat(scenario, MpiTeam(), {}, ThermalModel::Purpose::solve);
  const auto made =
      control_program(heat.reduce(), *scenario).formulation(ControlProgram::Form::condensed);
  const Formulation& dense = *made;
  what == "baseline" ? measure_baseline(dense, number) : measure_bonmin(dense, number);
}

}  // namespace
}  // namespace orcon::job

int main(int argc, char** argv) {
  const orcon::parallel::MpiSession mpi;
  const orcon::parallel::SingleThread single;
  const std::vector<std::string> arguments(argv, argv + argc);
  try {
    const std::string& file = arguments.at(3);
    const orcon::input::Job job =
        orcon::input::read_job(file, {arguments.begin() + 4, arguments.end()});
    if (arguments[1] == "ipopt" && !job.heat) {
      orcon::job::measure_ipopt(job, std::stod(arguments[2]));
      return 0;
    }
    if (!job.heat) throw std::invalid_argument("the problem must be heat control");
    orcon::job::measure(arguments[1], std::stoi(arguments[2]), job.heat);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "orcon_peers: %s\n", error.what());
    return 1;
  }
  return 0;
}
