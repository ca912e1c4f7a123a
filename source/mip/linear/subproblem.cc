#include "mip/linear/subproblem.h"

#include <algorithm>
#include <cmath>

namespace orcon::mip {
namespace {

/// In scaled variables, where a step costs about 1.
constexpr double least_telling_rise = 1e-3;

}  // namespace

void PseudoCosts::record(int column, int way, double rise, double move) {
  // A shorter move tells little.
  constexpr double least_move = 0.05;
  const double rate = std::max(rise, 0.0) / std::max(move, least_move);
  sums_(way, column) += rate;
  ++counts_(way, column);
  sum_ += rate;
  ++count_;
}

double PseudoCosts::rate(int column, int way) const {
  if (counts_(way, column) > 0) return sums_(way, column) / counts_(way, column);
  return count_ > 0 ? sum_ / count_ : 1;
}

Subproblem::Subproblem(const LinearModel& model, LinearProgram part, std::vector<int> columns,
                       Vector point, Budget& budget, std::function<bool()> stop)
    : model_(model),
      part_(std::move(part)),
      columns_(std::move(columns)),
      point_(std::move(point)),
      budget_(budget),
      simplex_(part_, budget, std::move(stop)),
      heights_(columns_.size(), 0.5) {
  for (int place = 0; place < length(columns_); ++place) {
    if (model.columns[columns_[place]].is_binary()) binaries_.push_back(place);
  }
}

void Subproblem::decide(int decision) {
  const double value = (decision % 2 == 1 ? part_.bounds.upper : part_.bounds.lower)[decision / 2];
  simplex_.set_bounds(decision / 2, value, value);
}

Vector Subproblem::whole(const Vector& x) const {
  Vector v = point_;
  v(columns_) = x;
  return v;
}

double Subproblem::height(int place, const Vector& v) const {
  const Bounds& bounds = part_.bounds;
  return (v[columns_[place]] - bounds.lower[place]) / (bounds.upper[place] - bounds.lower[place]);
}

std::vector<int> Subproblem::undecided(Vector& v, int end_stage) const {
  std::vector<int> places;
  for (const ColumnKind kind : {ColumnKind::level, ColumnKind::choice}) {
    if (kind == ColumnKind::choice && !model_.choices.empty()) {
      model_.settle_choices(v);
      budget_.spend(300.0 * length(v));
    }
    for (const int place : binaries_) {
      const int column = columns_[place];
      if (model_.columns[column].kind == kind && model_.columns[column].stage < end_stage &&
          model_.fraction(column, v[column]) > 0)
        places.push_back(place);
    }
    if (!places.empty()) break;
  }
  return places;
}

bool Subproblem::comes_first(int place, int other, const Vector& v) const {
  const auto rank = [&](int own) {
    return std::tuple(model_.columns[columns_[own]].stage, -height(own, v), own);
  };
  return rank(place) < rank(other);
}

int Subproblem::most_telling(const std::vector<int>& places, const Vector& v, double value,
                             double cutoff, PseudoCosts& costs) {
  // Each trial costs two solves. They may take about as many as the nodes, after a first few.
  constexpr int most_trials_per_node = 5;
  constexpr int first_trials = 25;
  // Of a branch without any point, in steps.
  constexpr double rise_if_infeasible = 100;
  std::vector<int> untried;
  std::copy_if(places.begin(), places.end(), std::back_inserter(untried),
               [&](int place) { return !costs.is_known(columns_[place]); });
  const int count = std::min({length(untried), most_trials_per_node,
                              first_trials + costs.branchings++ / 2 - costs.trials});
  // They are spread over time, so a flag that turns only once is found by bisection.
  for (int k = 0; k < count && places.size() > 1; ++k, ++costs.trials) {
    const int place = untried[(2 * k + 1) * length(untried) / (2 * count)];
    for (const int way : {0, 1}) {
      decide(2 * place + way);
      const double rise =
          std::min(std::min(simplex_.solve(cutoff).value, cutoff) - value, rise_if_infeasible);
      costs.record(columns_[place], way, rise, std::abs(way - height(place, v)));
    }
    simplex_.set_bounds(place, part_.bounds.lower[place], part_.bounds.upper[place]);
  }
  const auto worth = [&](int place) {
    const double own = height(place, v);
    return std::max(own * costs.rate(columns_[place], 0), least_telling_rise) *
           std::max((1 - own) * costs.rate(columns_[place], 1), least_telling_rise);
  };
  return *std::max_element(places.begin(), places.end(),
                           [&](int a, int b) { return worth(a) < worth(b); });
}

NodeRelaxation::Branching Subproblem::solve(TreeNode& node, double cutoff, double& least_cut,
                                            Order order, PseudoCosts& costs, Vector& leaf) {
  std::vector<bool> is_decided(columns_.size(), false);
  for (const int decision : node.decisions) {
    decide(decision);
    is_decided[decision / 2] = true;
  }
  for (const int place : binaries_) {
    if (!is_decided[place])
      simplex_.set_bounds(place, part_.bounds.lower[place], part_.bounds.upper[place]);
  }
  const Simplex::Result result = simplex_.solve(cutoff);
  const double rise = std::min(result.value, cutoff) - node.bound;
  if (!node.decisions.empty() && std::isfinite(rise)) {
    const int place = node.decisions.back() / 2;
    const int way = node.decisions.back() % 2;
    costs.record(columns_[place], way, rise, std::abs(way - heights_[place]));
  }
  node.bound = std::max(node.bound, result.bound);
  if (!result.found() || node.bound >= cutoff) return {};

  Vector v = whole(result.x);
  const std::vector<int> places = undecided(v, model_.program->stages());
  if (places.empty()) {
    leaf = std::move(v);
    return {};
  }
  // A column stays where it is if its reduced cost alone would reach the cutoff.
  for (const int place : binaries_) {
    const double slope = result.multipliers[place];
    const double other_end =
        result.bound + std::abs(slope) * (part_.bounds.upper[place] - part_.bounds.lower[place]);
    if (is_decided[place] || other_end < cutoff) continue;
    least_cut = std::min(least_cut, other_end);
    node.decisions.push_back(2 * place + (slope < 0 ? 1 : 0));
  }
  const int place = order == Order::in_time
                        ? *std::min_element(places.begin(), places.end(),
                                            [&](int a, int b) { return comes_first(a, b, v); })
                        : most_telling(places, v, result.value, cutoff, costs);
  heights_[place] = height(place, v);
  const int first = 2 * place + (heights_[place] >= 0.5 ? 1 : 0);
  return {{{first, node.bound}, {first ^ 1, node.bound}}};
}

Vector Subproblem::dive(int end_stage, Rounding rounding, double work) {
  const auto nearer = [&](int place, const Vector& v) {
    return 2 * place + (height(place, v) >= 0.5 ? 1 : 0);
  };
  Simplex::Result result = simplex_.solve();
  const double begin = budget_.spent();
  for (double solves = 0; result.found(); ++solves) {
    Vector v = whole(result.x);
    std::vector<int> places = undecided(v, end_stage);
    if (places.empty()) return v;
    std::sort(places.begin(), places.end(), [&](int a, int b) { return comes_first(a, b, v); });
    // Earlier stages stay as they are, or they would be decided again and again.
    const LinearModel::Column& first = model_.columns[columns_[places[0]]];
    double open = 0;
    for (const int place : binaries_) {
      const LinearModel::Column& own = model_.columns[columns_[place]];
      if (own.kind != first.kind || own.stage >= end_stage) continue;
      if (own.stage < first.stage) decide(nearer(place, v));
      open += own.stage < first.stage ? 0 : 1;
    }
    const double used = budget_.spent() - begin;
    const double affordable =
        used > 0 ? std::max(work - used, work / 10) * solves / used : infinity;
    const double batch = std::clamp(std::ceil(open / 2 / affordable), 1.0, 1.0 * length(places));
    const bool is_eager =
        rounding == Rounding::eager && used < work && first.kind == ColumnKind::level;
    const int decision = is_eager ? 2 * places[0] + 1 : nearer(places[0], v);
    // What an eager dive goes by is the cost of the breaches alone.
    const auto harm = [&](const QpResult& own) {
      return is_eager && own.found() ? own.value - part_.cost.dot(own.x) : own.value;
    };
    decide(decision);
    for (int k = 1; k < batch && !is_eager; ++k) decide(nearer(places[k], v));
    const double before = harm(result);
    result = simplex_.solve();
    if ((batch > 1 && !is_eager) || harm(result) <= before + least_telling_rise) continue;
    decide(decision ^ 1);
    Simplex::Result other = simplex_.solve();
    if (harm(other) < harm(result) - least_telling_rise) {
      result = std::move(other);
    } else {
      decide(decision);
    }
  }
  return {};
}

}  // namespace orcon::mip
