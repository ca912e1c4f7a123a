// Heat control, from the mesh to the reduced model and back to the full one.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "heat/heat_control.h"
#include "heat/reduced/uniqueness.h"
#include "heat/schedule.h"
#include "job/subject.h"
#include "output/heat_description.h"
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
/// The effort of the search for controls by which a study or a proof chooses its substeps.
constexpr double scouting_effort = 0.1;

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
    for (int k = 0; k < length(heat.inflow_per_unit()); ++k) {
      if (settings_.controls[k].action != Control::Action::adds_to_temperature)
        terminal_.line(fmt::format("  control {}: {:.4g} W per unit", settings_.controls[k].name,
                                   heat.inflow_per_unit()[k]));
    }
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
    Projection projection =
        heat_->reduce(starts_rough ? &Reduction::rough : &Reduction::for_all_controls, !searches);
    if (is_resolved() && !starts_rough) projection = with_settled_substeps(projection, searches);
    adopt(projection, searches);
    if (const auto warning = warn_of_free_controls(settings_, projection.loads))
      terminal_.warning(*warning);
    return instance_;
  }

  void refine(const Result& result) override {
    instance_.is_provisional = false;
    is_fitted_ = true;
    refit(result, size_);
  }

  [[nodiscard]] bool verify(Result& result, const FrameTarget& target) override {
    if (team_.any(deadline_.signal() != 0)) return true;
    const Matrix controls = controls_of(result);
    grace_ = grace_to_verify;
    if (needs_simulation()) {
      const double objective = run_full_model(controls, target).objective;
      if (job_.verify && !accept(result, objective)) return false;
    }
    if (is_resolved()) {
      time_error_ = verified_ ? verified_->error : time_change_;
    } else {
      estimate_time_error([&] { time_error_ = heat_->time_error(controls, size_); });
    }
    return true;
  }

  [[nodiscard]] Result simulate(const FrameTarget& target) override {
    const Matrix controls = job_.schedule.value_or(Matrix());
    program_.constraints = std::make_shared<GridConstraints>(settings_);
    const Simulation& own = run_full_model(controls, target);
    if (is_resolved()) {
      time_error_ = own.objective_change;
    } else {
      estimate_time_error([&] {
        const Simulation resolved = heat_->simulate_resolved(controls);
        if (team_.is_root())
          std::tie(time_error_.emplace(), sensor_time_error_) = changes_between(own, resolved);
      });
    }
    const Violations violations = program_.constraints->violations(controls);
    Result result;
    result.status = Status::feasible;
    result.objective = own.objective;
    result.or_violation = violations.of_choices;
    result.constraint_violation = violations.of_plain_rows;
    return result;
  }

  [[nodiscard]] double seconds_to_verify() const override {
    // Frames take about as long as the solves. Substeps take two solves each, in three passes or
    // so.
    const int solves = (job_.vtk_every > 0 ? 4 : 2) + (is_resolved() ? 12 : 0);
    return needs_simulation() ? solves * seconds_per_solve_ * settings_.time.steps : 0;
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
    for (const char* key : {"or_violation_between_nodes", "time_error", "terms"})
      fields[key] = Json();
    fields["mesh"] = {{"vertices", heat_ ? heat_->vertex_count() : 0},
                      {"cells", heat_ ? heat_->cell_count() : 0}};
    fields["reduction"] = {
        {"modes", modes()},
        {"relative_error", verified_ ? Json(verified_->error) : Json()},
        {"objective", verified_ ? verified_->reduced_objective : result.objective}};
    if (!result.feasible() || job_.schedule) fields["reduction"]["objective"] = Json();
    if (!result.feasible()) return description;
    const Matrix controls = controls_of(result);
    const double between = program_.constraints->violation_between_nodes(controls);
    fields["or_violation_between_nodes"] = between;
    if (verified_) {
      description.sentences.push_back(fmt::format(
          "The reduced model with {} modes differs from the full simulation by a relative {:.1e}.",
          modes(), verified_->error));
    } else if (job_.schedule) {
      const double violation = std::max(result.or_violation, result.constraint_violation);
      if (violation > job_.options.tolerance)
        description.warnings.push_back(
            fmt::format("these controls break the constraints by up to {:.3g}", violation));
    } else if (!is_accurate_) {
      description.warnings.emplace_back(
          "the objective is that of a rough reduced model, which there was no time to refine");
    }
    if (between > result.or_violation + 1e-9 * max_norm(controls.reshaped())) {
      description.warnings.push_back(
          fmt::format("between the time nodes a rule is broken by up to {:.3g}; 'Enforced at = all "
                      "times' rules that out",
                      between));
    }
    describe_heat(settings_, *program_.constraints,
                  {controls, tracking_of(result), heat_->inflow_per_unit(),
                   simulation_ ? &*simulation_ : nullptr, time_error_, sensor_time_error_},
                  job_.report, description);
    return description;
  }

 private:
  struct Verification {
    double reduced_objective;
    double error;
  };

  [[nodiscard]] bool is_study() const { return job_.study.starts > 0; }
  [[nodiscard]] int modes() const { return program_.model ? program_.model->mode_count() : 0; }
  [[nodiscard]] bool is_resolved() const { return settings_.scheme == Scheme::resolved; }
  [[nodiscard]] bool needs_simulation() const {
    return job_.verify || job_.vtk_every > 0 || !settings_.sensors.empty();
  }
  [[nodiscard]] Matrix controls_of(const Result& result) const {
    if (job_.schedule) return *job_.schedule;
    return with_held_ends(settings_, instance_.finest().visible(result.x).reshaped(
                                         length(settings_.controls), settings_.time.nodes()));
  }

  /// The parts are the full model's where it was run, and are scaled to the result's objective.
  [[nodiscard]] TrackingCost tracking_of(const Result& result) const {
    const Matrix controls = controls_of(result);
    const double whole = std::max(result.objective - ControlCost(settings_, controls).sum(), 0.0);
    if (!simulation_) {
      const double at_end = std::clamp(program_.model->final_cost(controls), 0.0, whole);
      return {whole - at_end, at_end, {}};
    }
    const TrackingCost& full = simulation_->tracking;
    const double factor = full.sum() > 0 ? whole / full.sum() : 0;
    return {factor * full.state, factor * full.final_state, factor * full.sensors};
  }

  const RecordedSimulation& run_full_model(const Matrix& controls, const FrameTarget& target) {
    terminal_.line("Simulating the full model");
    std::optional<FrameOutput> frames;
    if (job_.vtk_every > 0) {
      frames = {job_.vtk_every, target.folder, ""};
      team_.on_root([&] { frames->published_folder = target.stage(); });
    }
    simulation_.reset();
    const RecordedSimulation& record =
        simulation_.emplace(heat_->simulate(controls, frames, job_.report));
    sensor_time_error_ = record.temperature_change;
    return record;
  }

  /// Holds the result against the full model's objective. False if the model was refined instead.
  bool accept(Result& result, double objective) {
    const double difference = std::abs(objective - result.objective);
    const double error =
        difference == 0 ? 0 : difference / program_.model->error_scale(controls_of(result));
    const bool agrees = !team_.any(error > settings_.reduction_tolerance +
                                               (is_resolved() ? settings_.time_tolerance : 0));
    if (!agrees) {
      if (is_fitted_ && !result.cut_short && tightenings_++ < most_tightenings) {
        fitted_tolerance_ /= tightening;
        if (refit(result, size_ + 1)) return false;
      }
      terminal_.warning(
          fmt::format("the reduced model disagrees with the full simulation by a relative {:.1e}, "
                      "above {}/Tolerance",
                      error, is_resolved() ? "Time" : "Reduction"));
    }
    verified_ = {result.objective, error};
    // The modes follow time exactly, and the full model only to the tolerance.
    if (!agrees || !is_resolved()) adopt_true_objective(result, objective, error, job_.options);
    return true;
  }

  /// A result stands without the estimate.
  void estimate_time_error(const std::function<void()>& estimate) {
    try {
      estimate();
    } catch (const Interrupted&) {
      terminal_.warning("there was no time left to estimate the time error");
    } catch (const InputError& error) {
      const std::string message = error.what();
      terminal_.warning(message.substr(0, message.find('\n')) + ", so the time error is not known");
    }
  }

  [[nodiscard]] Projection with_settled_substeps(const Projection& projection, bool searches) {
    const Instance instance =
        build_hierarchy(control_program(projection, settings_), projection, settings_, true);
    Options options;
    options.effort = scouting_effort;
    Monitor silent;
    silent.stop = [this] { return deadline_.has_passed(0); };
    Matrix controls = Matrix::Zero(length(settings_.controls), settings_.time.nodes());
    team_.on_root([&] {
      const Result scouted = solve(instance, {}, options, silent, Team());
      if (scouted.feasible()) controls.reshaped() = instance.finest().visible(scouted.x);
    });
    team_.broadcast(controls);
    return heat_->reduce(
        [&](Reduction& reduction) { return reduction.resolved_for(controls, projection.size); },
        !searches);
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
    size_ = projection.size;
    time_change_ = projection.time_change;
    simulation_.reset();
  }

  /// Tells whether the model has changed.
  bool refit(const Result& result, int least_size) {
    const Matrix controls = controls_of(result);
    const Projection projection = heat_->reduce([&](Reduction& reduction) {
      return reduction.fitted_to(controls, fitted_tolerance_, least_size);
    });
    is_accurate_ = true;
    if (projection.size <= size_ && !is_resolved()) return false;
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
  /// Those of the projection in use.
  int size_ = 0;
  double time_change_ = 0;
  bool is_accurate_ = false;
  /// Whether the model was chosen for the controls, and so can be chosen better.
  bool is_fitted_ = false;
  double fitted_tolerance_;
  int tightenings_ = 0;
  std::optional<Verification> verified_;
  std::optional<RecordedSimulation> simulation_;
  std::optional<double> time_error_;
  double sensor_time_error_ = 0;
};

}  // namespace

std::unique_ptr<Subject> make_heat_subject(const RunContext& context,
                                           const HeatSettings& settings) {
  return std::make_unique<HeatSubject>(context, settings);
}

}  // namespace orcon
