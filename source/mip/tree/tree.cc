#include "mip/tree/tree.h"

#include <algorithm>

#include <utility>
#include "core/stopwatch.h"

namespace orcon::mip {
namespace {

/// Past this many stored decisions the search turns purely depth first, which bounds its memory.
constexpr std::int64_t heap_capacity = 20'000'000;
constexpr std::int64_t nodes_per_dive = 500;
/// A dive that never ends keeps so many nodes open, to have some for the other members.
constexpr int nodes_in_reserve = 4;

bool has_higher_bound(const TreeNode& a, const TreeNode& b) { return a.bound > b.bound; }

/// Its memory, in decisions.
int weight_of(const TreeNode& node) { return length(node.decisions) + 16; }

}  // namespace

void append_list(Team::Message& message, const std::vector<int>& list) {
  message.push_back(length(list));
  message.insert(message.end(), list.begin(), list.end());
}

std::vector<int> take_list(Team::Message::const_iterator& cursor) {
  const auto count = static_cast<long>(*cursor++);
  cursor += count;
  return {cursor - count, cursor};
}

Tree::Tree(NodeRelaxation& relaxation, double root_bound, Dive dive, const Team& team,
           std::function<bool()> stop)
    : relaxation_(relaxation), dive_(dive), team_(team), stop_(std::move(stop)) {
  relaxation.save(0);
  if (team.rank() == 0) push({root_bound});
  synchronize();
}

void Tree::run(std::int64_t node_budget, const std::function<void()>& report) {
  const std::int64_t first = team_nodes_;
  while (!finished_ && !stopped_ && team_nodes_ - first < node_budget) {
    work(std::max<std::int64_t>((node_budget - (team_nodes_ - first)) / team_.size(), 1));
    synchronize();
    if (report) report();
  }
}

void Tree::work(std::int64_t node_limit) {
  // Alone, pauses go by node counts, so that results repeat. A team meets by the clock, and soon
  // while there is little to share.
  const bool alone = team_.size() == 1;
  const double seconds = team_nodes_ < 200L * team_.size() ? 0.001 : 0.02;
  const std::int64_t last =
      own_nodes_ + (alone ? std::min(node_limit, nodes_per_dive) : node_limit);
  const Stopwatch round;
  const auto round_is_over = [&] {
    return own_nodes_ >= last || (!alone && round.seconds() > seconds) || stop_() ||
           relaxation_.best() == -infinity;
  };
  while ((node_ || open_count() > 0) && !round_is_over()) {
    if (!node_) take_up(pop());
    for (const std::int64_t end = own_nodes_ + nodes_per_dive;
         node_ && own_nodes_ < end && !round_is_over();)
      step();
    if (dive_ == Dive::after_many_nodes) end_dive();
  }
  for (Sibling& sibling : siblings_) {
    if (!alone && open_count() < nodes_in_reserve) shelve(sibling);
  }
}

void Tree::take_up(TreeNode node) {
  if (node.bound >= relaxation_.cutoff()) return close(node.bound);
  relaxation_.restore(0);
  node_ = std::move(node);
}

void Tree::step() {
  if (!node_) return;
  TreeNode& node = *node_;
  const auto enter = [&](const NodeRelaxation::Child& child) {
    node.decisions.push_back(child.decision);
    node.bound = child.bound;
  };
  ++own_nodes_;
  if (const NodeRelaxation::Branching children = relaxation_.solve(node, closed_bound_)) {
    siblings_.push_back({length(node.decisions), children->second});
    relaxation_.save(length(siblings_));
    return enter(children->first);
  }
  close(std::exchange(node.bound, infinity));
  for (; !siblings_.empty() && siblings_.back().child.bound >= relaxation_.cutoff();
       siblings_.pop_back())
    close(siblings_.back().child.bound);
  if (siblings_.empty() || dive_ == Dive::at_first_leaf) return end_dive();
  relaxation_.restore(length(siblings_));
  node.decisions.resize(siblings_.back().parent_decisions);
  enter(siblings_.back().child);
  siblings_.pop_back();
}

void Tree::shelve(Sibling& sibling) {
  if (!node_) return;
  const auto path = node_->decisions.begin();
  TreeNode node{std::exchange(sibling.child.bound, infinity),
                {path, path + sibling.parent_decisions}};
  node.decisions.push_back(sibling.child.decision);
  push(std::move(node));
}

void Tree::end_dive() {
  for (Sibling& sibling : siblings_) shelve(sibling);
  siblings_.clear();
  if (node_) push(std::move(*node_));
  node_.reset();
}

void Tree::push(TreeNode node) {
  if (node.bound == infinity) return;
  stored_decisions_ += weight_of(node);
  if (stored_decisions_ > heap_capacity) return overflow_.push_back(std::move(node));
  heap_.push_back(std::move(node));
  std::push_heap(heap_.begin(), heap_.end(), has_higher_bound);
}

TreeNode Tree::pop() {
  if (overflow_.empty()) std::pop_heap(heap_.begin(), heap_.end(), has_higher_bound);
  std::vector<TreeNode>& source = overflow_.empty() ? heap_ : overflow_;
  TreeNode node = std::move(source.back());
  source.pop_back();
  stored_decisions_ -= weight_of(node);
  return node;
}

double Tree::own_bound() {
  if (!heap_.empty() && heap_.front().bound >= relaxation_.cutoff()) {
    close(heap_.front().bound);
    for (const TreeNode& node : std::exchange(heap_, {})) stored_decisions_ -= weight_of(node);
  }
  double bound = std::min({closed_bound_, heap_.empty() ? infinity : heap_.front().bound,
                           node_ ? node_->bound : infinity});
  for (const TreeNode& node : overflow_) bound = std::min(bound, node.bound);
  for (const Sibling& sibling : siblings_) bound = std::min(bound, sibling.child.bound);
  return bound;
}

void Tree::synchronize() {
  enum Field { least_bound, best_value, open_nodes, is_diving, node_count, wants_stop };
  const std::vector<Team::Message> states =
      team_.all_gather({own_bound(), relaxation_.best(), 1.0 * open_count(), node_ ? 1.0 : 0.0,
                        static_cast<double>(own_nodes_), stop_() ? 1.0 : 0.0});
  std::vector<int> open_counts;
  int leader = 0;
  lower_bound_ = infinity;
  team_nodes_ = 0;
  finished_ = true;
  for (int rank = 0; rank < team_.size(); ++rank) {
    const Team::Message& state = states[rank];
    lower_bound_ = std::min({lower_bound_, state[least_bound], state[best_value]});
    if (state[best_value] < states[leader][best_value]) leader = rank;
    open_counts.push_back(static_cast<int>(state[open_nodes]));
    team_nodes_ += static_cast<std::int64_t>(state[node_count]);
    finished_ = finished_ && state[open_nodes] + state[is_diving] == 0;
    stopped_ = stopped_ || state[wants_stop] != 0;
  }
  const double best = states[leader][best_value];
  finished_ = finished_ || best == -infinity;
  // Members may have found different points of the same value, and must go on with one.
  if (team_.size() > 1 && best < shared_value_) {
    shared_value_ = best;
    const bool leads = team_.rank() == leader;
    const Team::Message incumbent =
        team_.all_gather(leads ? relaxation_.pack() : Team::Message())[leader];
    if (!leads) relaxation_.unpack(best, incumbent);
  }
  if (!finished_ && !stopped_) rebalance(open_counts);
}

/// Members with many open nodes deal every second of their best ones to the members with few.
void Tree::rebalance(const std::vector<int>& open_counts) {
  const int most = *std::max_element(open_counts.begin(), open_counts.end());
  const auto is_short = [&](int count) { return count < std::min(16, most / 2); };
  std::vector<int> takers;
  for (int rank = 0; rank < team_.size(); ++rank) {
    if (is_short(open_counts[rank])) takers.push_back(rank);
  }
  if (takers.empty()) return;
  Team::Message gifts;
  if (!is_short(open_count())) {
    const int share = 1 + 32 * length(takers) / (team_.size() - length(takers));
    std::vector<TreeNode> kept;
    for (int k = std::min(open_count() / 2, share); k > 0; --k) {
      kept.push_back(pop());
      const TreeNode gift = pop();
      gifts.push_back(gift.bound);
      append_list(gifts, gift.decisions);
    }
    for (TreeNode& node : kept) push(std::move(node));
  }
  int dealt = 0;
  for (const Team::Message& message : team_.all_gather(gifts)) {
    for (auto cursor = message.cbegin(); cursor != message.cend();) {
      TreeNode gift{*cursor++, take_list(cursor)};
      if (takers[dealt++ % length(takers)] == team_.rank()) push(std::move(gift));
    }
  }
}

}  // namespace orcon::mip
