#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "mip/disjunctions.h"

namespace orcon::mip {

/// What a path in the tree has decided. The alternatives of all disjunctions, nested ones too, are
/// numbered as options. A decision is an option that is taken, or `without` one that is not.
class Decisions {
 public:
  /// The options of one disjunction.
  struct Group {
    int first = 0;
    int last = 0;
    int needed = 1;
    /// The option that it is nested in, or -1.
    int parent = -1;
    int taken = 0;
    int dropped = 0;
  };

  /// It refers to the logic.
  explicit Decisions(const Logic& logic) {
    for (const Disjunction& disjunction : logic.disjunctions) add(disjunction, -1);
    states_.assign(options_.size(), State::open);
  }

  [[nodiscard]] static int without(int option) { return ~option; }

  [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }
  [[nodiscard]] const Alternative& alternative(int option) const {
    return *options_[option].alternative;
  }
  [[nodiscard]] bool is_open(int option) const { return states_[option] == State::open; }
  [[nodiscard]] bool is_taken(int option) const { return states_[option] == State::taken; }
  /// How many more of its options must be taken. More than that are open, unless it is 0.
  [[nodiscard]] int missing(const Group& group) const {
    return group.parent < 0 || states_[group.parent] == State::taken ? group.needed - group.taken
                                                                     : 0;
  }
  /// With the decisions that followed from others.
  [[nodiscard]] const std::vector<int>& path() const { return path_; }

  /// Of the most violated disjunction, the nearest open option that does not hold. -1 if there is
  /// none.
  [[nodiscard]] int most_violated(const Vector& violations) const {
    std::pair worst{0.0, -1};
    for (const Group& group : groups_) {
      int lacking = missing(group);
      std::pair nearest{infinity, -1};
      for (int option = group.first; option < group.last && lacking > 0; ++option) {
        if (!is_open(option)) continue;
        const double violation = violation_of(alternative(option), violations);
        if (violation <= 0) --lacking;
        if (violation > 0) nearest = std::min(nearest, {violation, option});
      }
      if (lacking > 0) worst = std::max(worst, nearest);
    }
    return worst.second;
  }

  /// Passes the sides that the decision demands to `enforce`. It ignores an option that is decided.
  template <typename Enforce>
  void make(int decision, const Enforce& enforce) {
    const int option = decision < 0 ? ~decision : decision;
    if (!is_open(option)) return;
    Group& group = groups_[options_[option].group];
    path_.push_back(decision);
    states_[option] = decision < 0 ? State::dropped : State::taken;
    if (decision >= 0) {
      ++group.taken;
      for (const int side : alternative(option).sides) enforce(side);
    } else if (++group.dropped == group.last - group.first - group.needed) {
      for (int other = group.first; other < group.last; ++other) make(other, enforce);
    }
  }

  void undo_to(int count) {
    for (; length(path_) > count; path_.pop_back()) {
      const int option = path_.back() < 0 ? ~path_.back() : path_.back();
      Group& group = groups_[options_[option].group];
      --(path_.back() < 0 ? group.dropped : group.taken);
      states_[option] = State::open;
    }
  }

 private:
  enum class State : char { open, taken, dropped };

  struct Option {
    const Alternative* alternative;
    int group;
  };

  void add(const Disjunction& disjunction, int parent) {
    const int first = length(options_);
    for (const Alternative& own : disjunction.alternatives)
      options_.push_back({&own, length(groups_)});
    groups_.push_back({first, length(options_), disjunction.needed, parent});
    for (int k = 0; k < length(disjunction.alternatives); ++k) {
      for (const Disjunction& inner : disjunction.alternatives[k].disjunctions)
        add(inner, first + k);
    }
  }

  std::vector<Group> groups_;
  std::vector<Option> options_;
  std::vector<State> states_;
  std::vector<int> path_;
};

}  // namespace orcon::mip
