#include "mip/relays/paths.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "mip/beam.h"
#include "mip/relays/turn.h"
#include "qp/lapack.h"

namespace orcon::mip {

Paths::Trace::~Trace() {
  // One by one, since a recursion would be as deep as the horizon is long.
  for (auto link = std::move(previous); link.use_count() == 1;)
    link = std::shared_ptr(std::move(link->previous));
}

Paths::Paths(const Lattice& lattice)
    : lattice_(&lattice),
      rows_(length(lattice.stages[0].offset)),
      relay_count_(length(lattice.program.relays)),
      states_(std::make_shared<Matrix>(Matrix::Zero(lattice.stages[0].of_state.cols(), 1))) {
  if (lattice.start == infinity) return;
  origins_ = {0};
  scores_ = {lattice.start};
  keys_ = {0};
  outputs_.assign(lattice.stages[0].offset.begin(), lattice.stages[0].offset.end());
  for (const Relay& relay : lattice.program.relays) relays_.push_back(relay.before);
}

Vector Paths::variables(int path) const {
  const int width = lattice_->width();
  Matrix all(width, stage_ + 1);
  all.col(stage_) = Eigen::Map<const Vector>(outputs(path) + lattice_->first_variable(), width);
  int column = origins_[path];
  const Trace* trace = trace_.get();
  for (int stage = stage_ - 1; stage >= 0; --stage, trace = trace->previous.get()) {
    all.col(stage) = trace->variables.col(column);
    column = trace->parents[column];
  }
  return all.reshaped();
}

double Paths::footprint() const {
  return sizeof(double) * (rows_ + static_cast<double>(states_->rows()) + 2.0 * relay_count_);
}

Paths::Paths(const Paths& like, std::size_t count)
    : lattice_(like.lattice_),
      stage_(like.stage_),
      decided_(like.decided_),
      rows_(like.rows_),
      relay_count_(like.relay_count_),
      states_(like.states_),
      trace_(like.trace_) {
  origins_.reserve(count);
  scores_.reserve(count);
  keys_.reserve(count);
  outputs_.reserve(count * rows_);
  relays_.reserve(count * relay_count_);
}

void Paths::append(const Paths& from, int path) {
  origins_.push_back(from.origins_[path]);
  scores_.push_back(from.scores_[path]);
  keys_.push_back(from.keys_[path]);
  outputs_.insert(outputs_.end(), from.outputs(path), from.outputs(path) + rows_);
  relays_.insert(relays_.end(), from.relays(path), from.relays(path) + relay_count_);
}

Paths Paths::only(const std::vector<int>& paths) const {
  Paths some(*this, paths.size());
  for (const int path : paths) some.append(*this, path);
  return some;
}

Paths Paths::extended(Limits limits, double cutoff, double& least_cut, Budget& budget) const {
  const Lattice::Stage& stage = lattice_->stages[stage_];
  const Lattice::Turn& turn = stage.turns[decided_];
  TurnCosts costs(*lattice_, stage_, decided_, limits == Limits::elastic);
  Paths next(*this, scores_.size() * std::min<std::size_t>(turn.ranges.size(), 2));
  ++next.decided_;
  double tried = 0;
  for (int path = 0; path < size(); ++path) {
    costs.take(outputs(path));
    for (const Range& range : turn.ranges) {
      double score = scores_[path];
      std::optional<RelayState> state;
      if (turn.relay >= 0) {
        const Relay& relay = lattice_->program.relays[turn.relay];
        const RelayBound& relay_bound = lattice_->relay_bounds[turn.relay];
        const RelayState before = relays(path)[turn.relay];
        state = relay.next(stage_, before, !range.is_zero());
        const bool must_wait = stage_ % lattice_->stride != 0 && turn.ranges.size() > 1;
        if (!state || (must_wait && state->is_on != before.is_on)) continue;
        score += relay.cost_of_step(before, state->is_on) + relay_bound.from(stage_ + 1, *state) -
                 relay_bound.from(stage_, before);
      }
      for (const double value : costs.values_in(range)) {
        ++tried;
        const double own = score + costs.cost(value);
        if (own >= cutoff) least_cut = std::min(least_cut, own);
        if (!(own < cutoff) || !costs.leaves_disjunctions(value)) continue;
        next.append(*this, path);
        next.scores_.back() = own;
        next.keys_.back() = scrambled(keys_[path] + (&range - turn.ranges.data()));
        Eigen::Map<Vector>(&next.outputs_.back() + 1 - rows_, rows_) +=
            value * stage.of_variables.col(decided_);
        if (state) next.relays_[(next.size() - 1L) * relay_count_ + turn.relay] = *state;
      }
    }
  }
  budget.spend(1000 + tried * (60 + 10.0 * length(turn.checks) + 10.0 * length(turn.sides)) +
               next.size() * (40 + 3.0 * rows_));
  return next;
}

Paths Paths::moved_on(Budget& budget) const {
  const Stages& process = *lattice_->program.process;
  const int n = process.modes();
  const int m = process.controls();
  const std::vector<int>& carried = lattice_->stages[stage_].carried;
  const Lattice::Stage& stage = lattice_->stages[stage_ + 1];
  const Eigen::Map<const Matrix> own(outputs_.data(), rows_, size());

  const auto trace = std::make_shared<Trace>();
  trace->previous = trace_;
  trace->parents = origins_;
  trace->variables = own.middleRows(lattice_->first_variable(), m);
  const auto states = std::make_shared<Matrix>(stage.of_state.cols(), size());
  Matrix inputs(2 * m, size());
  for (int path = 0; path < size(); ++path) {
    const auto before = states_->col(origins_[path]);
    auto after = states->col(path);
    after.head(n) = before.head(n);
    inputs.col(path).head(m) = before.segment(n, m);
    after.segment(n, m) = inputs.col(path).tail(m) = trace->variables.col(path);
    for (int k = 0; k < length(carried); ++k) after[n + m + k] = own(carried[k], path);
  }
  if (stage_ > 0) {
    process.dynamics->forward(process.step_to(stage_), states->topRows(n));
    lapack::multiply(states->topRows(n), process.step(stage_).gain, inputs,
                     lapack::Transposed::none, 1, 1);
  }

  Paths next(*this, 0);
  ++next.stage_;
  next.decided_ = 0;
  next.rows_ = length(stage.offset);
  next.states_ = states;
  next.trace_ = trace;
  next.origins_.resize(size());
  std::iota(next.origins_.begin(), next.origins_.end(), 0);
  next.scores_ = scores_;
  next.keys_ = keys_;
  next.relays_ = relays_;
  next.outputs_.resize(1L * next.rows_ * size());
  Eigen::Map<Matrix> results(next.outputs_.data(), next.rows_, size());
  results.colwise() = stage.offset;
  lapack::multiply(results, stage.of_state, *states, lapack::Transposed::none, 1, 1);
  budget.spend(2000 + size() * (50 + (n + m) * (4 + (next.rows_ + 2.0 * m) / 5)));
  return next;
}

void Paths::forget_dead_ends() {
  std::vector<int>* links = trace_ ? &trace_->parents : nullptr;
  for (Trace* trace = trace_ ? trace_->previous.get() : nullptr; trace != nullptr;
       links = &trace->parents, trace = trace->previous.get()) {
    std::vector<int> numbers(trace->parents.size(), -1);
    std::vector<int> alive;
    std::vector<int> parents;
    for (int& link : *links) {
      if (numbers[link] < 0) {
        numbers[link] = length(alive);
        alive.push_back(link);
        parents.push_back(trace->parents[link]);
      }
      link = numbers[link];
    }
    const bool was_single = trace->parents.size() == 1;
    trace->variables = Matrix(trace->variables(Eigen::all, alive));
    trace->parents = std::move(parents);
    if (was_single) return;
  }
}

}  // namespace orcon::mip
