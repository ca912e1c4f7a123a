// Heat control, from the mesh to the reduced model and back to the full one.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "heat/heat_control.h"
#include "heat/reduced/uniqueness.h"
#include "job/subject.h"
#include "output/charts.h"
#include "output/report.h"
#include "output/tables.h"
#include "parallel/files.h"
#include "solve/driver.h"

namespace orcon {
namespace {

/// Seconds past the time limit in which a small model can still be built, and a result verified.
constexpr double grace_to_build = 0.5;
constexpr double grace_to_verify = 1.2;
/// If the full model disagrees, the reduced one is fitted this much more closely, this many times.
constexpr double tightening = 100;
constexpr int most_tightenings = 2;

class HeatSubject final : public Subject {
 public:
  HeatSubject(const RunContext& context, const HeatSettings& settings)
      : job_(context.job),
        team_(context.team),
        terminal_(context.terminal),
        deadline_(context.deadline),
        settings_(settings),
        fitted_tolerance_(settings.reduction_tolerance) {}

  void check() override {
    const HeatControl heat(settings_, team_, monitor(), HeatControl::Purpose::check);
    const Regions& regions = heat.regions();
    terminal_.line(fmt::format("The mesh is {}-D, with {} vertices and {} cells before refinement.",
                               regions.dimension, heat.vertex_count(), heat.cell_count()));
    if (regions.are_entities)
      terminal_.line("It has no physical groups, so its regions are Gmsh's entity numbers.");
    for (const std::string& line : heat.survey()) terminal_.line("  " + line);
    const ConstraintSet& set = settings_.constraints;
    terminal_.line(fmt::format(
        "At each of {} time nodes: controls {}, plain rows {}, or-constraints {}, slacks {}.",
        settings_.time.nodes(), settings_.controls.size(),
        set.inequalities.size() + set.equalities.size(), set.pairs.size(), set.slacks.size()));
  }

  void prepare() override {
    heat_ = std::make_unique<HeatControl>(
        settings_, team_, monitor(),
        is_study() ? HeatControl::Purpose::study : HeatControl::Purpose::solve);
  }

  [[nodiscard]] const Instance& build() override {
    terminal_.line(fmt::format("Reducing the model of {} vertices", heat_->vertex_count()));
    const bool searches = !is_study() && relies_on_search(job_.options);
    // A proof and a comparison of methods need a model that is right for all controls.
    const bool starts_rough = searches && !job_.options.prove_global;
    const Projection projection =
        heat_->reduce(starts_rough ? &Reduction::rough : &Reduction::for_all_controls, !searches);
    adopt(projection, searches);
    if (const auto warning = warn_of_free_controls(settings_, projection.loads))
      terminal_.warning(*warning);
    return instance_;
  }

  void refine(const Result& result) override {
    instance_.is_provisional = false;
    is_fitted_ = true;
    refit(result, modes());
  }

  [[nodiscard]] bool verify(Result& result, const FrameTarget& target) override {
    if ((!job_.verify && job_.vtk_every == 0) || team_.any(deadline_.signal() != 0)) return true;
    terminal_.line("Simulating the full model");
    std::optional<FrameOutput> frames;
    if (job_.vtk_every > 0) {
      frames = {job_.vtk_every, target.folder, ""};
      team_.on_root([&] { frames->published_folder = target.stage(); });
    }
    const Matrix controls = controls_of(result);
    grace_ = grace_to_verify;
    series_.clear();
    const Simulation simulation = heat_->simulate(controls, frames);
    series_ = simulation.series;
    if (!job_.verify) return true;

    const double difference = std::abs(simulation.objective - result.objective);
    const double error = difference == 0 ? 0 : difference / program_.model->error_scale(controls);
    if (team_.any(error > settings_.reduction_tolerance)) {
      if (is_fitted_ && !result.cut_short && tightenings_++ < most_tightenings) {
        fitted_tolerance_ /= tightening;
        if (refit(result, modes() + 1)) return false;
      }
      terminal_.warning(
          fmt::format("the reduced model disagrees with the full simulation by a relative {:.1e}, "
                      "above Reduction/Tolerance",
                      error));
    }
    verified_ = {result.objective, error};
    adopt_true_objective(result, simulation.objective, error, job_.options);
    return true;
  }

  [[nodiscard]] double seconds_to_verify() const override {
    // Frames need the free response too, and about as long again to be written.
    const int simulations = job_.vtk_every > 0 ? 4 : (job_.verify ? 1 : 0);
    return simulations * settings_.time.steps * seconds_per_solve_;
  }

  [[nodiscard]] std::string data_read(std::vector<std::string>& parameters) const override {
    for (const std::string& name : job_.names) parameters.push_back("Control " + name + "/Desired");
    std::string data = read_bytes(settings_.mesh_file.value, settings_.mesh_file.place,
                                  std::numeric_limits<long>::max());
    for (const double value : settings_.desired_controls.reshaped())
      data += fmt::format("{:a}", value);
    for (const Text& table : job_.parameters.labels("Table")) {
      const Value file = job_.parameters.get("Table", "File", table.value);
      parameters.push_back(file.name);
      data += read_bytes(file.value, file.place, std::numeric_limits<long>::max());
    }
    return data;
  }

  [[nodiscard]] Description describe(const Result& result) const override {
    Description description;
    Json& fields = description.fields;
    fields["or_violation_between_nodes"] = Json();
    fields["mesh"] = {{"vertices", heat_ ? heat_->vertex_count() : 0},
                      {"cells", heat_ ? heat_->cell_count() : 0}};
    fields["reduction"] = {
        {"modes", modes()},
        {"relative_error", verified_ ? Json(verified_->error) : Json()},
        {"objective", verified_ ? verified_->reduced_objective : result.objective}};
    if (!result.feasible()) {
      fields["reduction"]["objective"] = Json();
      return description;
    }
    const Matrix controls = controls_of(result);
    const double between = program_.constraints->violation_between_nodes(controls);
    fields["or_violation_between_nodes"] = between;
    if (verified_) {
      description.sentences.push_back(fmt::format(
          "The reduced model with {} modes differs from the full simulation by a relative {:.1e}.",
          modes(), verified_->error));
    } else if (!is_accurate_) {
      description.warnings.emplace_back(
          "the objective is that of a rough reduced model, which there was no time to refine");
    }
    if (between > result.or_violation + 1e-9 * controls.cwiseAbs().maxCoeff()) {
      description.warnings.push_back(
          fmt::format("between the time nodes a rule is broken by up to {:.3g}; 'Enforced at = all "
                      "times' rules that out",
                      between));
    }
    description.files.emplace_back("controls.csv", controls_csv(settings_, controls));
    if (!series_.empty()) description.files.emplace_back("solution.pvd", series_);
    if (job_.report) {
      std::vector<Plot> plots = control_charts(settings_, *program_.constraints, controls);
      if (plots.size() > 1) plots.push_back(plane_chart(settings_, controls));
      description.html = html_section("Controls", plots);
    }
    return description;
  }

 private:
  struct Verification {
    double reduced_objective;
    double error;
  };

  [[nodiscard]] bool is_study() const { return job_.study.starts > 0; }
  [[nodiscard]] int modes() const { return program_.model ? program_.model->mode_count() : 0; }
  [[nodiscard]] Matrix controls_of(const Result& result) const {
    return instance_.finest().visible(result.x).reshaped(length(settings_.controls),
                                                         settings_.time.nodes());
  }

  [[nodiscard]] HeatMonitor monitor() {
    HeatMonitor monitor;
    monitor.stage = [this](const std::string& text) { terminal_.line(text); };
    monitor.warning = [this](const std::string& text) { terminal_.warning(text); };
    monitor.progress = [this](const std::string& task, int done, int total) {
      terminal_.progress(task, done, total);
      // The quickest gap between two of these calls is about one linear solve.
      const double seconds = std::exchange(since_progress_, {}).seconds();
      if (total == 0 && (seconds_per_solve_ == 0 || seconds < seconds_per_solve_))
        seconds_per_solve_ = seconds;
    };
    monitor.stop = [this] { return deadline_.has_passed(grace_); };
    return monitor;
  }

  void adopt(const Projection& projection, bool coarse_levels) {
    program_ = control_program(projection, settings_);
    instance_ = build_hierarchy(program_, projection, settings_, coarse_levels);
    terminal_.line(fmt::format("  {} modes", projection.size));
    if (!projection.converged && !job_.verify) {
      terminal_.warning(
          "the reduced model stopped growing before its estimate met the tolerance; set "
          "Reduction/Verify to see its error");
    }
    is_accurate_ = projection.is_accurate;
  }

  /// Tells whether the model has grown.
  bool refit(const Result& result, int least_modes) {
    const Matrix controls = controls_of(result);
    const Projection projection = heat_->reduce([&](Reduction& reduction) {
      return reduction.fitted_to(controls, fitted_tolerance_, least_modes);
    });
    is_accurate_ = true;
    if (projection.size <= modes()) return false;
    terminal_.line("Fitting the reduced model to these controls");
    adopt(projection, false);
    return true;
  }

  const Job& job_;
  const MpiTeam& team_;
  Terminal& terminal_;
  const Deadline& deadline_;
  const HeatSettings& settings_;
  double grace_ = grace_to_build;
  Stopwatch since_progress_;
  double seconds_per_solve_ = 0;

  std::unique_ptr<HeatControl> heat_;
  ControlProgram program_;
  Instance instance_;
  bool is_accurate_ = false;
  /// Whether the model was chosen for the controls, and so can be chosen better.
  bool is_fitted_ = false;
  double fitted_tolerance_;
  int tightenings_ = 0;
  std::optional<Verification> verified_;
  std::string series_;
};

}  // namespace

std::unique_ptr<Subject> make_heat_subject(const RunContext& context,
                                           const HeatSettings& settings) {
  return std::make_unique<HeatSubject>(context, settings);
}

}  // namespace orcon
