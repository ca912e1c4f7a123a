#include "output/point_description.h"

#include "output/report.h"
#include "output/tables.h"

namespace orcon::output {

Description describe_point(const Result& result, const Job& job) {
  Description description;
  description.fields["variables"] = by_name(job.names, result.x);
  if (job.ampl) description.fields["sense"] = job.maximizes() ? "max" : "min";
  if (!result.feasible()) return description;
  description.html = variables_section(job.names, result.x);
  const StationarityReport& report = result.stationarity;
  description.multipliers = {{"bounds", by_name(job.names, report.bound_multipliers)},
                             {"rows", Json::array()}};
  if (job.ampl) {
    const Solution solution = job.ampl->solution_of(result);
    description.fields["variables"] = by_name(job.names, solution.x);
    description.fields["duals"] = by_name(job.ampl->row_names, solution.duals);
  }
  const Bounds& limits = job.instance.problem().structure().rows;
  for (int row = 0; row < length(report.row_multipliers); ++row) {
    if (job.ampl ? row < length(job.ampl->row_names) : std::isfinite(limits.upper[row]))
      description.multipliers["rows"].push_back(report.row_multipliers[row]);
  }
  return description;
}

}  // namespace orcon::output
