#include "job/heat_run.h"

#include "model/time/schedule.h"
#include "ocp/modal_surrogate.h"
#include "ocp/nonlinear_surrogate.h"

namespace orcon::job {
namespace {

/// Seconds past the time limit in which a small model can still be built, and a result verified.
constexpr double grace_to_build = 0.5;
constexpr double grace_to_verify = 1.2;
/// As a share of the limit.
constexpr double grace_in_a_loop = 0.2;

}  // namespace

std::shared_ptr<Plant> plant_for(const Job& job, const MpiTeam& team, HeatMonitor monitor) {
  using Purpose = ThermalModel::Purpose;
  const Purpose purpose = job.state              ? Purpose::resume
                          : job.study.starts > 0 ? Purpose::study
                                                 : Purpose::solve;
  std::shared_ptr<Plant> plant = make_plant(job.as_read, team, std::move(monitor), purpose);
  if (!job.state) return plant;
  team.on_root([&] {
    const LoopState& state = *job.state;
    const std::string own = plant->model.fingerprint();
    const long quantities = plant->model.full_model()->space().layout.first_flow();
    const long spread = state.belief.spread.rows();
    if (state.body == own &&
        (state.temperatures.size() == 0 || state.temperatures.size() >= quantities) &&
        (spread == 0 ||
         spread == quantities + length(state.sensors) + length(state.belief.unknowns)))
      return;
    throw InputError(
        job.parameters.get("Time", "State").place,
        "the state is of another model: it has " + state.body + ", and this one has " + own,
        "Keep the mesh, its refinements, the nodes and the reactions as they were, or start "
        "without the state.");
  });
  return plant;
}

void HeatRun::prepare() {
  const Job& job = context_.job;
  plant_ = context_.plant ? context_.plant : plant_for(job, context_.team, monitor(grace_to_build));
  if (job.state && !context_.plant) plant_->restart(job.heat, job.state->temperatures);
  plant_->model.listen(monitor(grace_to_build));
}

bool HeatRun::needs_simulation() const {
  const Job& job = context_.job;
  return job.schedule || job.verify || job.vtk_every > 0 || !job.heat->sensors.empty() ||
         job.heat->body.varies;
}

HeatTask HeatRun::task() {
  HeatTask task{context_.job.options, context_.searches(), context_.job.verify};
  if (needs_simulation())
    task.simulate = [this](const Matrix& controls, const Watch& watch) {
      return simulate(controls, watch);
    };
  task.stop = [this] { return context_.deadline.has_passed(0); };
  task.start = context_.job.start;
  if (context_.job.state && context_.job.state->plan.size() > 0)
    task.modes = context_.job.state->modes;
  return task;
}

std::unique_ptr<HeatSurrogate> HeatRun::surrogate() {
  if (!context_.job.heat->body.varies) return std::make_unique<ModalSurrogate>(*plant_, task());
  if (plant_->model.is_linear()) return std::make_unique<LinearizedSurrogate>(*plant_, task());
  return std::make_unique<NonlinearSurrogate>(*plant_, task());
}

double HeatRun::seconds_to_simulate() const {
  const Scenario& scenario = *context_.job.heat;
  // Frames take about as long as the solves. Substeps take two solves each, in three passes or so.
  const int solves = (context_.job.vtk_every > 0 ? 4 : 2) +
                     (scenario.scheme == Scheme::resolved ? 12 : 0) +
                     (scenario.limits_sensors() ? 8 : 0);
  return needs_simulation() ? solves * seconds_per_solve_ * scenario.time.steps : 0;
}

RecordedSimulation HeatRun::simulate(const Matrix& controls, const Watch& watch) {
  const Job& job = context_.job;
  if (context_.team.any(context_.deadline.signal() != 0)) throw Interrupted();
  context_.terminal.line("Simulating the full model");
  plant_->model.listen(monitor(grace_to_verify));
  std::optional<FrameOutput> frames;
  if (writes_frames()) {
    frames = {job.vtk_every, frames_.folder, ""};
    context_.team.on_root([&] { frames->published_folder = frames_.stage(); });
  }
  framed_controls_.resize(0, 0);
  if (!job.schedule && !job.heat->body.varies)
    plant_->model.on_workers([&] { plant_->reduction().guide_solves(); });
  RecordedSimulation simulation = plant_->model.simulate(controls, frames, job.report, watch);
  framed_controls_ = controls;
  return simulation;
}

void HeatRun::finish(Candidate& best, HeatSurrogate* surrogate) {
  Terminal& terminal = context_.terminal;
  if (!best.plan.feasible()) return;
  if (best.violation == infinity) {
    if (needs_simulation())
      terminal.warning(
          "the full model was not simulated to the end, so there are no frames and the objective "
          "is that of the reduced model");
    return;
  }
  const auto course = std::make_shared<Course>(*best.course);
  best.course = course;
  plant_->model.listen(monitor(grace_to_verify));
  // A result stands without these.
  try {
    if (course->simulation && !are_alike(course->controls, framed_controls_)) add_frames(*course);
    if (surrogate != nullptr) surrogate->estimate_time_error(*course);
    if (context_.job.estimates_mesh_error) estimate_mesh_error(*course);
    if (surrogate == nullptr && context_.job.heat->scheme != Scheme::resolved)
      compare_with_resolved(plant_->model, *course);
  } catch (const Interrupted&) {
    terminal.warning("there was no time left to estimate the time error");
  } catch (const InputError& error) {
    terminal.warning(error.without_remedy() + ", so the time error is not known");
  }
}

void HeatRun::add_frames(Course& course) {
  const Job& job = context_.job;
  const auto own = std::make_shared<RecordedSimulation>(*course.simulation);
  own->series.clear();
  course.simulation = own;
  if (!context_.team.any(writes_frames() || (job.report && job.heat->body.varies))) return;
  try {
    RecordedSimulation again = simulate(course.controls, {{}, nullptr, own.get()});
    own->series = std::move(again.series);
    own->picture = std::move(again.picture);
  } catch (const Interrupted&) {
    context_.terminal.warning("there was no time left to write the temperature field");
  }
}

void HeatRun::estimate_mesh_error(Course& course) {
  Terminal& terminal = context_.terminal;
  const auto finer = std::make_shared<Scenario>(*context_.job.heat);
  if (finer->sensors.empty() || !course.simulation)
    return terminal.warning("'Mesh/Estimate error' has no effect without a Sensor");
  if (context_.job.state && context_.job.state->temperatures.size() > 0)
    return terminal.warning("the mesh error is not estimated once the horizon has moved on");
  terminal.line("Simulating on a finer mesh");
  ++finer->body.refinements;
  HeatMonitor quiet = monitor(grace_to_verify);
  quiet.stage = quiet.warning = [](const std::string& /*text*/) {};
  try {
    ThermalModel model(finer, context_.team, quiet, ThermalModel::Purpose::solve);
    // With the same substeps, the error of time drops out.
    Watch watch;
    watch.samples = &course.simulation->samples;
    const Matrix readings = model.simulate(course.controls, std::nullopt, false, watch).sensors;
    if (context_.team.is_root())
      course.mesh_error = (readings - course.simulation->sensors).cwiseAbs().rowwise().maxCoeff();
  } catch (const Interrupted&) {
    terminal.warning("there was no time left to estimate the mesh error");
  } catch (const InputError& error) {
    terminal.warning(error.without_remedy() + ", so the mesh error is not known");
  }
}

HeatMonitor HeatRun::monitor(double grace) {
  Terminal& terminal = context_.terminal;
  HeatMonitor monitor;
  monitor.stage = [&](const std::string& text) { terminal.line(text); };
  monitor.warning = [&](const std::string& text) { terminal.warning(text); };
  monitor.progress = [this](const std::string& task, int done, int total) {
    context_.terminal.progress(task, done, total);
    // The quickest gap between two of these calls is about one linear solve.
    const double seconds = std::exchange(since_progress_, {}).seconds();
    const bool has_solved =
        context_.job.heat->body.varies ? task == "Simulating" && done > 0 : total == 0;
    if (has_solved && (seconds_per_solve_ == 0 || seconds < seconds_per_solve_))
      seconds_per_solve_ = seconds;
  };
  // A program that runs a plant counts on its limit.
  if (const double limit = context_.deadline.time_limit(); context_.plant && limit > 0)
    grace = std::min(grace, grace_in_a_loop * limit);
  monitor.stop = [this, grace] { return context_.deadline.has_passed(grace); };
  return monitor;
}

}  // namespace orcon::job
