#include "app/check.h"

#include <fmt/format.h>

#include "heat/heat_control.h"
#include "solve/driver.h"

namespace orcon {
namespace {

void check_heat(const HeatSettings& settings, Terminal& terminal, const MpiTeam& team) {
  HeatMonitor monitor;
  monitor.warning = [&](const std::string& text) { terminal.warning(text); };
  const HeatControl heat(settings, team, monitor, HeatControl::Purpose::check);
  const Regions& regions = heat.regions();
  terminal.line(fmt::format("The mesh is {}-D, with {} vertices and {} cells before refinement.",
                            regions.dimension, heat.vertex_count(), heat.cell_count()));
  for (const Group& group : regions.groups) {
    if (group.dimension == regions.dimension)
      terminal.line(fmt::format("  region {}: {} cells", group.label(), group.elements));
  }
  for (const Group& group : regions.groups) {
    if (group.dimension != regions.dimension - 1) continue;
    terminal.line(fmt::format("  boundary {}: {} faces{}", group.label(), group.elements,
                              group.interior_faces > 0
                                  ? fmt::format(", and {} in the interior", group.interior_faces)
                                  : ""));
  }
  const ConstraintSet& set = settings.constraints;
  terminal.line(fmt::format(
      "At each of {} time nodes: controls {}, plain rows {}, or-constraints {}, slacks {}.",
      settings.time.nodes(), settings.controls.size(),
      set.inequalities.size() + set.equalities.size(), set.pairs.size(), set.slacks.size()));
}

}  // namespace

void check_job(const Job& job, Terminal& terminal, const MpiTeam& team) {
  terminal.line(job.parameters.text({}, true));
  if (job.heat) {
    check_heat(*job.heat, terminal, team);
  } else {
    const Structure& structure = job.instance.problem().structure();
    terminal.line(fmt::format(
        "Variables {}, slacks {}, plain rows {}, or-constraints {}. A global proof is {}.",
        job.names.size(), structure.variable_count() - length(job.names),
        structure.rows.upper.array().isFinite().count(), structure.pairs.size(),
        is_provable(job.instance.levels.back()) ? "possible" : "not possible"));
  }
  terminal.line("The input is valid.");
}

}  // namespace orcon
