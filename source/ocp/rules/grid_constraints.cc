#include "ocp/rules/grid_constraints.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "text/words.h"

namespace orcon::ocp {

GridConstraints::GridConstraints(const Scenario& scenario, const TimeGrid& grid, bool at_all_times)
    : scenario_(scenario),
      grid_(grid),
      rows_(scenario, grid),
      edges_(grid.steps == scenario.time.steps ? Edges(scenario, grid, rows_) : Edges()),
      at_all_times_(at_all_times),

      statement_of_(set().stated.size(), -1),
      skips_start_(set().stated.size(), false),
      has_lead_(skips_start_) {
  for (int statement = 0; statement < length(set().rule.parts); ++statement)
    add_statement(statement);
  for (const ConstraintSet::Soft& statement : set().soft) add_soft(statement);
}

Timing GridConstraints::timing_of(const RowUses& uses) const {
  const bool changes = uses.time || uses.linear_control || uses.sensor || uses.window > 0;
  if (uses.held_control || uses.rate) return changes ? Timing::step_ends : Timing::steps;
  return uses.horizon && !changes ? Timing::once : Timing::nodes;
}

bool GridConstraints::split(const Rule& rule, Limit pattern, std::vector<Limit>& limits) const {
  if (rule.row >= 0) {
    RowUses uses = rows_.uses(rule.row);
    uses.time = uses.time || !pattern.tests.empty();
    pattern.stated = rule.row;
    pattern.timing = timing_of(uses);
    limits.push_back(std::move(pattern));
    return true;
  }
  const auto splits = [&](const Rule& part) { return split(part, pattern, limits); };
  if (rule.needed == length(rule.parts))
    return std::all_of(rule.parts.begin(), rule.parts.end(), splits);
  std::vector<Rule> others;
  for (const Rule& part : rule.parts)
    (rows_.uses(part).is_known() ? pattern.tests : others).push_back(part);
  return rule.needed == 1 && others.size() == 1 && splits(others[0]);
}

void GridConstraints::waive_start(const Rule& rule) {
  // The controls then decide the start too.
  if (scenario_.is_periodic()) return;
  if (rule.row < 0 && rule.needed == length(rule.parts)) {
    for (const Rule& part : rule.parts) waive_start(part);
    return;
  }
  const RowUses uses = rows_.uses(rule);
  for (const int row : rule.rows())
    skips_start_[row] =
        (uses.sensor || uses.window > 0) && !uses.present_control && !uses.rate && !uses.horizon;
}

void GridConstraints::note_leads(const Rule& rule) {
  if (rule.row < 0 && rule.needed == length(rule.parts)) {
    for (const Rule& part : rule.parts) note_leads(part);
    return;
  }
  const bool counts = rows_.uses(rule).has_lead();
  for (const int row : rule.rows()) has_lead_[row] = counts;
}

void GridConstraints::add_statement(int statement) {
  const Rule& rule = set().rule.parts[statement];
  const RowUses uses = rows_.uses(rule);
  for (const int row : rule.rows()) statement_of_[row] = statement;
  waive_start(rule);
  note_leads(rule);
  std::vector<Limit> own;
  const auto bulges_somewhere = [&](int row) {
    const std::vector<Instant> edges = edges_.of({row});
    return !rows_.uses(row).is_known() &&
           std::any_of(edges.begin(), edges.end(),
                       [&](const Instant& edge) { return bulges(row, edge); });
  };
  const std::vector<int> rows = rule.rows();
  if (!uses.starts &&
      (uses.is_approximate || uses.rate || uses.horizon || uses.past || uses.window > 0 ||
       (scenario_.at_all_times && std::any_of(rows.begin(), rows.end(), bulges_somewhere))) &&
      split(rule, {}, own)) {
    for (Limit& limit : own) {
      waive_start(Rule::of_row(limit.stated));
      note_leads(Rule::of_row(limit.stated));
      find_inner_instants(limit);
    }
    limits_.insert(limits_.end(), own.begin(), own.end());
    return timings_.push_back(Timing::as_limits);
  }
  // A sensor's row at the end of a step then stands for the whole step.
  Timing timing = at_all_times_ && uses.sensor ? Timing::step_ends : timing_of(uses);
  if (uses.time && note_hidden_tests(rule, timing)) timing = Timing::step_ends;
  timings_.push_back(timing);
  const auto& ends = set().statement_ends;
  if (timing == Timing::step_ends && !scenario_.at_all_times &&
      ends[statement + 1].slacks > ends[statement].slacks)
    slack_copies_ = 2;
}

void GridConstraints::add_soft(const ConstraintSet::Soft& statement) {
  if (rows_.uses(statement.rule).starts) {
    throw InputError(
        statement.text.place,
        "a penalty cannot count starts, as " + in_quotes(statement.text.value) + " does",
        "Keep that under Constraints, or give the control a Start cost.");
  }
  std::vector<Limit> own;
  if (!split(statement.rule, {}, own)) {
    throw InputError(statement.text.place,
                     "a penalty cannot hold the choice " + in_quotes(statement.text.value),
                     "List inequalities here, which may have tests on the time, as in 't < 60 or "
                     "core >= 300'. Keep choices under Constraints.");
  }
  for (Limit& limit : own) {
    limit.penalty = statement.penalty;
    note_leads(Rule::of_row(limit.stated));
    soften(limit, scenario_.penalties[statement.penalty].weight);
    // A penalty counts at the nodes alone.
    find_inner_instants(limit);
    limit.inner.clear();
    limits_.push_back(std::move(limit));
  }
}

void GridConstraints::soften(Limit& limit, double weight) {
  if (limit.timing != Timing::once)
    limit.timing = rows_.uses(limit.stated).rate ? Timing::steps : Timing::nodes;
  limit.excess = excess_count_++;
  limit.weight = weight;
}

GridConstraints GridConstraints::within(std::vector<Stretch> stretches) const {
  GridConstraints part = *this;
  part.stretches_ = std::move(stretches);
  return part;
}

GridConstraints GridConstraints::timed_by(const Matrix& schedule) const {
  GridConstraints other(scenario_, scenario_.grid_of(schedule), at_all_times_);
  other.stretches_ = stretches_;
  other.margins_ = margins_;
  return other;
}

GridConstraints GridConstraints::linearized(std::shared_ptr<const DurationSlopes> slopes) const {
  GridConstraints sloped = *this;
  sloped.rows_.duration_slopes = std::move(slopes);
  return sloped;
}

std::shared_ptr<const GridConstraints> timed_by(std::shared_ptr<const GridConstraints> constraints,
                                                const Matrix& schedule) {
  if (!constraints->scenario().has_free_durations()) return constraints;
  return std::make_shared<GridConstraints>(constraints->timed_by(schedule));
}

GridConstraints GridConstraints::eased(std::vector<double> margins) const {
  GridConstraints wider = *this;
  wider.margins_ = std::move(margins);
  return wider;
}

GridConstraints GridConstraints::softened(const std::vector<double>& weights) const {
  GridConstraints soft = *this;
  for (int k = 0; k < length(limits_); ++k) {
    if (!limits_[k].is_soft() && weights[k] > 0) soft.soften(soft.limits_[k], weights[k]);
  }
  return soft;
}

bool GridConstraints::has_disjunctions() const {
  const auto& ends = set().statement_ends;
  for (int k = 0; k < length(timings_); ++k) {
    if (timings_[k] != Timing::as_limits &&
        (ends[k + 1].pairs > ends[k].pairs || rows_.uses(set().rule.parts[k]).starts))
      return true;
  }
  return false;
}

int GridConstraints::input_count() const {
  return visible_count() + slack_copies_ * length(set().slacks);
}

std::vector<Instant> GridConstraints::instants(Timing timing) const {
  std::vector<Instant> all;
  for (int step = 0; step < grid_.steps && timing < Timing::once; ++step) {
    all.push_back({step});
    if (step == 0 && timing != Timing::nodes && has_lead()) all.push_back(Instant::lead());
    if (timing == Timing::step_ends) all.push_back(Instant::end_of(step));
  }
  if (timing == Timing::nodes || timing == Timing::once)
    all.push_back(Instant::of_node(grid_, grid_.steps));
  return all;
}

std::vector<Instant> GridConstraints::instants(const Limit& limit) const {
  std::vector<Instant> all = instants(limit.timing);
  all.insert(all.end(), limit.inner.begin(), limit.inner.end());
  std::inplace_merge(all.begin(), all.end() - length(limit.inner), all.end());
  const auto is_off = [&](const Instant& instant) { return !is_due(limit, instant); };
  all.erase(std::remove_if(all.begin(), all.end(), is_off), all.end());
  return all;
}

bool GridConstraints::is_due(const Limit& limit, const Instant& instant) const {
  return !is_waived(limit.stated, instant) && is_in_window(limit, instant);
}

bool GridConstraints::is_in_window(const Limit& limit, const Instant& instant) const {
  const auto holds = [&](const Rule& test) {
    return test.shortfall([&](int row) { return rows_.at(row, instant).controls.constant; }) <=
           test_rounding;
  };
  return std::none_of(limit.tests.begin(), limit.tests.end(), holds);
}

double GridConstraints::weight_of(const Limit& limit, const Instant& instant) const {
  const VaryingWeight* varying = nullptr;
  if (limit.penalty >= 0) {
    if (const auto& own = scenario_.penalties[limit.penalty].varying_weight) varying = &*own;
  }
  if (limit.timing == Timing::nodes)
    return (varying != nullptr ? varying->at(instant.time(grid_)) : limit.weight) *
           grid_.around(static_cast<int>(instant.position()));
  const bool is_once = limit.timing == Timing::once;
  if (varying == nullptr)
    return limit.weight * (is_once ? grid_.duration : grid_.step(instant.step));
  double integral = 0;
  for (int step = is_once ? 0 : instant.step; step <= instant.step; ++step)
    integral += varying->mean(grid_, step) * grid_.step(step);
  return integral;
}

void GridConstraints::for_each_site(const std::function<void(const Site&)>& visit) const {
  const auto visit_all = [&](Timing timing, std::vector<Instant> own) {
    Site site{0, std::move(own)};
    for (; site.statement < length(timings_); ++site.statement) {
      if (timings_[site.statement] == timing) visit(site);
    }
  };
  for (int node = at_all_times_ ? 1 : 0; node < grid_.nodes(); ++node) {
    const Instant own = Instant::of_node(grid_, node);
    visit_all(Timing::nodes,
              at_all_times_ ? std::vector<Instant>{{node - 1}, own} : std::vector{own});
  }
  for (const Timing timing : {Timing::steps, Timing::step_ends}) {
    if (has_lead()) visit_all(timing, {Instant::lead()});
  }
  for (int step = 0; step < grid_.steps; ++step) {
    const Instant start{step};
    visit_all(Timing::steps, {start});
    if (at_all_times_) {
      visit_all(Timing::step_ends, {start, Instant::end_of(step)});
    } else {
      visit_all(Timing::step_ends, {start});
      visit_all(Timing::step_ends, {Instant::end_of(step)});
    }
  }
  visit_all(Timing::once, instants(Timing::once));
}

bool GridConstraints::is_outside_its_phase(int stated, const Instant& instant) const {
  if (scenario_.phase_of(stated) == nullptr) return false;
  const Phase& phase = *scenario_.phase_of(stated);
  const RowUses& uses = rows_.uses(stated);
  const Timing timing = timing_of(uses);
  if (timing == Timing::once) return false;
  if (instant.is_lead()) return phase.first > 0;
  if (timing == Timing::nodes)
    return instant.position() < phase.first || instant.position() > phase.last();
  return instant.step < phase.first || instant.step + (uses.held_rate ? 1 : 0) >= phase.last();
}

bool GridConstraints::is_waived(int stated, const Instant& instant) const {
  const double position = instant.position();
  const int statement = statement_of_[stated];
  if (is_outside_its_phase(stated, instant)) return true;
  if (!stretches_.empty() && (statement < 0 || position < stretches_[statement].first ||
                              position > stretches_[statement].last))
    return true;
  const double window = rows_.uses(stated).window;
  const double known_from = scenario_.past.is_empty() ? grid_.start : scenario_.past.times[0];
  if (window > 0 && grid_.time(position) - known_from < window * (1 - time_rounding)) return true;
  if (instant.is_lead()) return !has_lead_[stated];
  return (position == 0 && skips_start_[stated]) ||
         (rows_.uses(stated).held_rate && instant.step + 1 == grid_.steps);
}

void GridConstraints::validate() const {
  // Rows that do not use the time are alike from the second step on.
  const auto is_new = [&](int stated, const Instant& instant) {
    return rows_.uses(stated).time || !scenario_.phases.empty() || instant.step < 2 ||
           instant.step + 1 == grid_.steps;
  };
  for (const Limit& limit : limits_) {
    const std::vector<Instant> due = instants(limit);
    for (const Instant& instant : due) {
      if (is_new(limit.stated, instant) || &instant == &due.back())
        (void)rows_.at(limit.stated, instant);
    }
  }
  for (int statement = 0; statement < length(timings_); ++statement) {
    const std::vector<Instant> own = instants(timings_[statement]);
    for (const int row : set().rule.parts[statement].rows()) {
      for (const Instant& instant : own) {
        if (is_new(row, instant)) (void)rows_.at(row, instant);
      }
    }
  }
}

std::string GridConstraints::name_of(int variable) const {
  const int node = variable / visible_count();
  const int input = variable % visible_count();
  return fmt::format(
      "{} at t = {}",
      input < length(scenario_.controls) ? in_quotes(scenario_.controls[input].name) : "an excess",
      grid_.text(grid_.time(node)));
}

}  // namespace orcon::ocp
