// Branch and bound for relays beside continuous variables. A node is a convex problem, and its
// bound gains the least that the relays must pay under their rules at the node's multipliers.

#include <algorithm>
#include <cmath>
#include <queue>

#include "core/decisions.h"
#include "search/careful_tree.h"
#include "search/relays/domains.h"
#include "search/relays/outlook.h"
#include "search/relays/relay_stages.h"

namespace orcon {
namespace {

/// Beyond so many open nodes, the tree finishes each before it takes the next.
constexpr int most_open_nodes = 100'000;
/// The members of a team deal out their open nodes again after so many each.
constexpr int nodes_between_meetings = 64;
/// A multiple of the stage's work, for a tree that has no feasible point.
constexpr double hunting_factor = 4;

/// The same program, with a further choice of the level for each relay and step. Those come first.
ChoiceProgram with_level_choices(const ChoiceProgram& program, const Domains& domains) {
  ChoiceSet set = program.set();
  std::vector<Choice> choices;
  for (int variable = 0; variable < length(program.form().linear); ++variable) {
    if (domains.relay_of(variable) < 0) continue;
    const int direction = domains.own_directions[variable];
    Choice& choice = choices.emplace_back();
    for (const Range& range : domains.ranges_of(variable)) {
      choice.alternatives.push_back({{length(set.sides), length(set.sides) + 1}, {}});
      set.sides.insert(set.sides.end(),
                       {{direction, 1, range.upper}, {direction, -1, -range.lower}});
    }
  }
  set.logic.choices.insert(set.logic.choices.begin(), choices.begin(), choices.end());
  const StandardForm& form = program.form();
  return {form.hessian, form.linear, form.constant, std::move(set), form.is_bounded};
}

class RelayTree {
 public:
  RelayTree(Search& search, double relative_gap)
      : search_(search),
        domains_(search.program),
        program_(with_level_choices(search.program, domains_)),
        decisions_(program_.logic()),
        gap_{relative_gap, search.program.noise()} {
    for (int variable = 0; variable < length(program_.form().linear); ++variable) {
      if (domains_.relay_of(variable) >= 0) variables_.push_back(variable);
    }
  }

  /// Until no node is open, or `stop` says so on any member.
  SearchState run(const Team& team, const std::function<bool()>& stop,
                  const std::function<void(const SearchState&)>& report) {
    if (team.rank() == 0) open_.push({search_.lower_bound, {}});
    SearchState state;
    for (bool goes_on = true; goes_on;) {
      for (const auto end = nodes_ + nodes_between_meetings;
           nodes_ < end && !open_.empty() && !stop();) {
        const Node node = open_.top();
        open_.pop();
        visit(node, {}, stop);
      }
      share_best(search_, team);
      deal(team);
      state = {search_.incumbent(), infinity, 0};
      goes_on = false;
      const double own = std::min(closed_, open_.empty() ? infinity : open_.top().bound);
      for (const Team::Message& other :
           team.all_gather({own, 1.0 * length(open_), static_cast<double>(nodes_)})) {
        state.lower_bound = std::min(state.lower_bound, other[0]);
        goes_on = goes_on || other[1] > 0;
        state.nodes += std::llround(other[2]);
      }
      state.lower_bound = search_.lower_bound = std::max(search_.lower_bound, state.lower_bound);
      report(state);
      goes_on = !team.any(stop() || search_.is_unbounded()) && goes_on;
    }
    return state;
  }

 private:
  struct Node {
    double bound;
    std::vector<int> path;

    bool operator<(const Node& other) const { return bound > other.bound; }
  };

  /// Each member's best nodes are dealt out to all.
  void deal(const Team& team) {
    if (team.size() == 1) return;
    Team::Message own;
    for (int k = 0; k < 4 * team.size() && !open_.empty(); ++k, open_.pop()) {
      const Node& node = open_.top();
      own.insert(own.end(), {node.bound, 1.0 * length(node.path)});
      own.insert(own.end(), node.path.begin(), node.path.end());
    }
    int count = 0;
    for (const Team::Message& message : team.all_gather(own)) {
      for (auto entry = message.begin(); entry != message.end();
           entry += 2 + std::lround(entry[1])) {
        if (count++ % team.size() == team.rank())
          open_.push({entry[0], {entry + 2, entry + 2 + std::lround(entry[1])}});
      }
    }
  }

  [[nodiscard]] bool is_hopeless(double bound) const {
    const double best = search_.best.value;
    return bound == infinity || (best < infinity && bound >= best - gap_.at(best));
  }
  void close(double bound) { closed_ = std::min(closed_, bound); }

  /// The options of a relay's step that the decisions leave.
  [[nodiscard]] std::vector<int> options_left(int group) const {
    std::vector<int> options;
    const Decisions::Group& own = decisions_.groups()[group];
    for (int option = own.first; option < own.last; ++option) {
      if (own.taken > 0 ? decisions_.is_taken(option) : decisions_.is_open(option))
        options.push_back(option);
    }
    return options;
  }
  [[nodiscard]] Range range_of(int option) const {
    const std::vector<int>& sides = decisions_.alternative(option).sides;
    return {-program_.set().sides[sides[1]].limit, program_.set().sides[sides[0]].limit};
  }

  /// For each relay: the least of its start costs, and of what it costs to leave the bounds on
  /// which a point rests.
  [[nodiscard]] std::vector<Outlook> outlooks(const BranchPoint& point) const {
    const std::vector<Relay>& relays = search_.program.relays;
    std::vector<std::vector<StepCosts>> costs(relays.size());
    for (int group = 0; group < length(variables_); ++group) {
      const int variable = variables_[group];
      const double force = point.found() ? point.multipliers[domains_.own_directions[variable]] : 0;
      const double at = point.found() ? point.x[variable] : 0;
      StepCosts& own =
          costs[domains_.relay_of(variable)].emplace_back(StepCosts{infinity, infinity});
      for (const int option : options_left(group)) {
        const Range range = range_of(option);
        double& cost = own[range.is_zero() ? 0 : 1];
        cost =
            std::min(cost, std::max(force * (at - (force > 0 ? range.upper : range.lower)), 0.0));
      }
    }
    std::vector<Outlook> all;
    all.reserve(relays.size());
    for (int k = 0; k < length(relays); ++k) all.emplace_back(relays[k], costs[k]);
    return all;
  }

  /// Drops the levels that the rules forbid after a relay's decided steps, and returns the group
  /// of the earliest step that is still open, or -1. Nothing if the rules cannot hold.
  template <typename Enforce>
  std::optional<int> propagate(const Enforce& enforce) {
    const std::vector<Relay>& relays = search_.program.relays;
    const std::vector<Outlook> ahead = outlooks({});
    std::vector<std::optional<RelayState>> states;
    std::vector<bool> links;
    for (int k = 0; k < length(relays); ++k) {
      if (ahead[k].whole() == infinity) return std::nullopt;
      states.emplace_back(relays[k].before);
      links.push_back(relays[k].links_steps());
    }
    int earliest = -1;
    for (int group = 0; group < length(variables_); ++group) {
      const int relay = domains_.relay_of(variables_[group]);
      std::optional<RelayState>& state = states[relay];
      if (!state || !links[relay]) continue;
      std::array<std::optional<RelayState>, 2> next;
      for (const int option : options_left(group)) {
        const bool is_on = !range_of(option).is_zero();
        const std::optional<RelayState> own =
            relays[relay].next(variables_[group] / program_.stage_width(), *state, is_on);
        if (own &&
            ahead[relay].from(variables_[group] / program_.stage_width() + 1, *own) < infinity) {
          next[is_on ? 1 : 0] = own;
        } else {
          decisions_.make(Decisions::without(option), enforce);
        }
      }
      if (!next[0] && !next[1]) return std::nullopt;
      state = next[0] && next[1] ? std::nullopt : (next[0] ? next[0] : next[1]);
      if (!state && earliest < 0) earliest = group;
    }
    return earliest;
  }

  /// Solves a node, and dives into its first child.
  void visit(Node node, BranchPoint point, const std::function<bool()>& stop) {
    for (;; ++nodes_) {
      if (is_hopeless(node.bound)) return close(node.bound);
      if (stop()) return open_.push(std::move(node));
      Pick sides;
      const auto enforce = [&](int side) { sides.push_back(side); };
      decisions_.undo_to(0);
      for (const int decision : node.path) decisions_.make(decision, enforce);
      const std::optional<int> earliest = propagate(enforce);
      if (!earliest) return;
      point = program_.solve({sides}, point, search_.budget);
      search_.budget.spend(200.0 * length(variables_));
      if (!point.found() && point.value == infinity &&
          (program_.is_refuted(point) || contradict(program_, sides, search_.budget)))
        return (void)++nodes_;
      const int option = branch_on(point, *earliest, node.bound);
      if (option < 0) return ++nodes_, close(node.bound);
      Node other = node;
      other.path.push_back(Decisions::without(option));
      node.path.push_back(option);
      if (length(open_) < most_open_nodes) {
        open_.push(std::move(other));
      } else {
        visit(std::move(other), point, stop);
      }
    }
  }

  /// Raises the bound by a node's point, and returns the option to branch on, or -1.
  int branch_on(const BranchPoint& point, int earliest, double& bound) {
    if (!point.found()) {
      // Its children may be easier to solve, or show that the problem is unbounded.
      return earliest >= 0 ? options_left(earliest)[0] : -1;
    }
    double own = program_.bound_from(point);
    for (const Outlook& outlook : outlooks(point)) own += outlook.whole();
    bound = std::max(bound, own);
    if (is_hopeless(bound)) return -1;
    const Vector violations = program_.form().violations(point.x);
    const int violated = decisions_.most_violated(violations.array() - held_to_rounding);
    if (violated < 0 &&
        point.value + switching_cost(search_.program.relays, point.x, program_.stages()) <
            search_.best.value)
      search_.attempt_near(point.x);
    if (is_hopeless(bound)) return -1;
    if (earliest < 0) return violated;
    const std::vector<int> options = options_left(earliest);
    return *std::min_element(options.begin(), options.end(), [&](int a, int b) {
      return violation_of(decisions_.alternative(a), violations) <
             violation_of(decisions_.alternative(b), violations);
    });
  }

  Search& search_;
  Domains domains_;
  ChoiceProgram program_;
  Decisions decisions_;
  Gap gap_;
  /// Of the first groups of the decisions.
  std::vector<int> variables_;
  std::priority_queue<Node> open_;
  double closed_ = infinity;
  std::int64_t nodes_ = 0;
};

}  // namespace

void search_relay_tree(Search& search) {
  const bool is_needed = link_steps(search.program.relays) && !Domains(search.program).are_finite();
  if (search.best.found() && !is_needed) return;
  const double hunt_limit =
      search.budget.spent() + hunting_factor * search.effort * default_work(search.program);
  const auto stop = [&] {
    return search.best.found() ? search.is_spent()
                               : search.budget.spent() > hunt_limit || search.budget.overdue();
  };
  RelayTree(search, 0.9e-8).run(Team(), stop, [](const SearchState& /*state*/) {});
}

SearchState prove_by_relay_tree(Search& search, double relative_gap, const Team& team,
                                const std::function<void(const SearchState&)>& report) {
  if (!team.any(!search.is_closed(relative_gap)))
    return {search.incumbent(), search.lower_bound, 1};
  return RelayTree(search, relative_gap)
      .run(
          team, [&] { return search.budget.stopped(); }, report);
}

}  // namespace orcon
