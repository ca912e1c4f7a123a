// What the members of a team exchange between rounds of a tree search.

#include <algorithm>

#include "search/tree_search.h"

namespace orcon {
namespace {

void append_list(Team::Message& message, const std::vector<int>& list) {
  message.push_back(length(list));
  message.insert(message.end(), list.begin(), list.end());
}

std::vector<int> take_list(Team::Message::const_iterator& cursor) {
  const auto count = static_cast<long>(*cursor++);
  cursor += count;
  return {cursor - count, cursor};
}

}  // namespace

void TreeSearch::synchronize() {
  if (!heap_.empty() && heap_.front().bound >= cutoff()) {
    close(heap_.front().bound);
    for (const OpenNode& node : heap_) stored_decisions_ -= node.weight();
    heap_.clear();
  }
  double bound = heap_.empty() ? closed_bound_ : std::min(closed_bound_, heap_.front().bound);
  for (const OpenNode& node : overflow_) bound = std::min(bound, node.bound);

  enum Field { least_bound, best_value, open_count, node_count, wants_stop };
  const std::vector<Team::Message> states = team_.all_gather(
      {bound, incumbent_.value, static_cast<double>(heap_.size() + overflow_.size()),
       static_cast<double>(own_nodes_), budget_.stopped() ? 1.0 : 0.0});
  std::vector<int> open_counts;
  int leader = 0;

  team_nodes_ = 0;
  for (int rank = 0; rank < team_.size(); ++rank) {
    const Team::Message& state = states[rank];
    bound = std::min({bound, state[least_bound], state[best_value]});

    if (state[best_value] < states[leader][best_value]) leader = rank;
    open_counts.push_back(static_cast<int>(state[open_count]));
    team_nodes_ += static_cast<std::int64_t>(state[node_count]);
    stopped_ = stopped_ || state[wants_stop] != 0;
  }
  lower_bound_ = bound;
  finished_ = states[leader][best_value] == -infinity ||
              *std::max_element(open_counts.begin(), open_counts.end()) == 0;

  // Members may have found different branches of the same value, and must go on with one.
  if (team_.size() > 1 && states[leader][best_value] < shared_value_) {
    shared_value_ = states[leader][best_value];
    Team::Message branch;
    if (team_.rank() == leader) {
      append_list(branch, incumbent_.active);
      for (const Pick& pick : incumbent_.branch.value_or(Branch())) append_list(branch, pick);
    }
    branch = team_.all_gather(branch)[leader];
    auto cursor = branch.cbegin();
    incumbent_ = {states[leader][best_value], Branch(), take_list(cursor)};
    while (cursor != branch.cend()) incumbent_.branch->push_back(take_list(cursor));
    if (incumbent_.branch->size() != logic_.choices.size()) incumbent_.branch.reset();
  }
  if (!finished_ && !stopped_) rebalance(open_counts);
}

/// Members with many open nodes deal every second of their best ones to the members with few.
void TreeSearch::rebalance(const std::vector<int>& open_counts) {
  const int most = *std::max_element(open_counts.begin(), open_counts.end());
  const auto is_short = [&](int count) { return count < std::min(16, most / 2); };
  std::vector<int> takers;
  for (int rank = 0; rank < team_.size(); ++rank) {
    if (is_short(open_counts[rank])) takers.push_back(rank);
  }
  if (takers.empty()) return;

  Team::Message gifts;
  if (!is_short(open_counts[team_.rank()])) {
    const int share = 1 + 32 * length(takers) / (team_.size() - length(takers));
    std::vector<OpenNode> kept;
    for (int k = std::min(open_counts[team_.rank()] / 2, share); k > 0; --k) {
      kept.push_back(pop());
      const OpenNode gift = pop();
      gifts.push_back(gift.bound);
      append_list(gifts, gift.decisions);
    }
    for (OpenNode& node : kept) push(std::move(node));
  }
  int dealt = 0;
  for (const Team::Message& message : team_.all_gather(gifts)) {
    for (auto cursor = message.cbegin(); cursor != message.cend();) {
      OpenNode gift{*cursor++, take_list(cursor)};
      if (takers[dealt++ % length(takers)] == team_.rank()) push(std::move(gift));
    }
  }
}

}  // namespace orcon
