#include "job/subject.h"

#include <fmt/format.h>

#include <cmath>

#include "mpoc/solve/driver.h"
#include "ocp/conflicts.h"
#include "output/report.h"
#include "output/tables.h"
#include "parallel/files.h"
#include "text/limits.h"

namespace orcon {
namespace {

/// A problem that is stated in full: an algebraic one, a gap domain or an .nl file.
class StatedSubject final : public Subject {
 public:
  explicit StatedSubject(const RunContext& context)
      : job_(context.job), terminal_(context.terminal), deadline_(context.deadline) {}

  void check() override {
    const Structure& structure = job_.instance.problem().structure();
    terminal_.line(fmt::format(
        "Variables {}, slacks {}, plain rows {}, or-constraints {}. A global proof is {}.",
        job_.names.size(), structure.variable_count() - job_.instance.finest().visible_count(),
        structure.rows.upper.array().isFinite().count(), structure.pairs.size(),
        is_provable(job_.instance.finest()) ? "possible" : "not possible"));
  }

  [[nodiscard]] const Instance& build() override { return job_.instance; }

  [[nodiscard]] std::vector<Conflicting> find_conflict() const override {
    if (job_.parameters.problem() != ProblemKind::algebraic) return {};
    return orcon::find_conflict(job_, [this] { return deadline_.has_passed(0); });
  }

  [[nodiscard]] std::string data_read(std::vector<std::string>& parameters) const override {
    if (!job_.ampl) return "";
    const Value file = job_.parameters.get("AMPL", "File");
    parameters.push_back(file.name);
    return read_bytes(file.value, file.place, limits::text_file_bytes);
  }

  [[nodiscard]] Description describe(const Result& result) const override {
    Description description;
    description.fields["variables"] = by_name(job_.names, result.x);
    if (job_.ampl) description.fields["sense"] = job_.maximizes() ? "max" : "min";
    if (!result.feasible()) return description;
    description.html = variables_section(job_.names, result.x);
    const StationarityReport& report = result.stationarity;
    description.multipliers = {{"bounds", by_name(job_.names, report.bound_multipliers)},
                               {"rows", Json::array()}};
    if (job_.ampl) {
      const Solution solution = job_.ampl->solution_of(result);
      description.fields["variables"] = by_name(job_.names, solution.x);
      description.fields["duals"] = by_name(job_.ampl->row_names, solution.duals);
    }
    const Bounds& limits = job_.instance.problem().structure().rows;
    for (int row = 0; row < length(report.row_multipliers); ++row) {
      if (job_.ampl ? row < length(job_.ampl->row_names) : std::isfinite(limits.upper[row]))
        description.multipliers["rows"].push_back(report.row_multipliers[row]);
    }
    return description;
  }

 private:
  const Job& job_;
  Terminal& terminal_;
  const Deadline& deadline_;
};

}  // namespace

std::unique_ptr<Subject> make_subject(const RunContext& context) {
  if (context.job.heat) return make_heat_subject(context, *context.job.heat);
  return std::make_unique<StatedSubject>(context);
}

}  // namespace orcon
