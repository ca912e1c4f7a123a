#include "mip/diagram/diagram.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "mip/diagram/cells.h"
#include "qp/lapack.h"

namespace orcon::mip {
namespace {

/// Nodes are told apart by so many functions of what they carry, which so many of them choose.
constexpr int node_features = 5;
constexpr int sampled_nodes = 24;
/// A diagram gives up if the states of its relays alone need this multiple of its width.
constexpr int most_overflow = 4;
constexpr int most_returned_paths = 4;

struct DiagramNode {
  PathCost cost;
  /// No path through it costs less.
  double bound = -infinity;
  /// The numbers of its relays' states, and of its node in the guide.
  int relays = 0;
  int guide = 0;
  /// The node before it and the option from there, as the place of that edge.
  int edge = 0;
};

/// What an option does to the states of the relays.
struct Transition {
  /// -1 if their rules forbid it.
  int relays = -1;
  double start_costs = 0;
  /// Of the priced cost.
  double to_go = 0;
};

class DiagramBuilder {
 public:
  DiagramBuilder(const Layers& layers, const Sweep& sweep, Budget& budget)
      : layers_(layers),
        sweep_(sweep),
        budget_(budget),
        merges_(sweep.kind == Diagram::Kind::merged),
        nodes_{{layers.start}},
        states_(1),
        lower_(layers.start_carried),
        upper_(merges_ ? lower_ : Matrix()) {
    for (const Relay* relay : layers.relays) states_[0].push_back(relay->before);
  }

  /// False if there are too many nodes.
  bool advance(int stage) {
    const Layers::Layer& layer = layers_.layers[stage];
    const int rest = static_cast<int>(lower_.rows()) - length(layer.ending);
    std::vector<double> costs(merges_ ? nodes_.size() * layer.options.size() : 0);
    const std::vector<DiagramNode> children = children_of(stage, costs);
    const Cells cells = cells_for(layer, rest, children);
    if (cells.count > most_overflow * sweep_.width) return false;
    cell_size_ = cells.size;
    diagram_.nodes += cells.count;
    diagram_.was_full = diagram_.was_full || cells.size > 0;
    if (merges_) {
      std::vector<double>& so_far = costs_so_far_.emplace_back();
      for (const DiagramNode& node : nodes_) so_far.push_back(node.cost.plain);
      merge(layer, rest, children, cells);
      edge_costs_.push_back(std::move(costs));
    } else {
      keep_cheapest(layer, rest, children, cells);
    }
    return true;
  }

  Diagram finish() {
    diagram_.bound = std::min(sweep_.cutoff, least_dropped_);
    std::vector<double> values;
    for (const DiagramNode& node : nodes_) {
      diagram_.bound = std::min(diagram_.bound, node.bound);
      values.push_back(node.cost.priced);
    }
    if (merges_) {
      find_costs_to_go();
      return std::move(diagram_);
    }
    for (int node : ascending_order(values)) {
      if (length(diagram_.paths) == most_returned_paths) break;
      std::vector<int>& path = diagram_.paths.emplace_back(layers_.layers.size());
      for (int stage = length(path) - 1; stage >= 0; --stage) {
        const int options = length(layers_.layers[stage].options);
        path[stage] = taken_[stage][node] % options;
        node = taken_[stage][node] / options;
      }
    }
    return std::move(diagram_);
  }

 private:
  [[nodiscard]] const Matrix& upper() const { return merges_ ? upper_ : lower_; }

  /// For each of the relays' states and each option. It moves the states on.
  std::vector<Transition> transitions(int stage) {
    const std::vector<Layers::Option>& options = layers_.layers[stage].options;
    std::vector<Transition> all(states_.size() * options.size());
    std::vector<bool> is_reached(states_.size(), false);
    for (const DiagramNode& node : nodes_) is_reached[node.relays] = true;
    std::map<std::vector<RelayState>, int> numbers;
    for (int place = 0; place < length(all); ++place) {
      if (!is_reached[place / length(options)]) continue;
      const std::vector<double>& values = options[place % length(options)].values;
      std::vector<RelayState> states(layers_.relays.size());
      Transition& own = all[place];
      for (int k = 0; k < length(values) && own.to_go < infinity; ++k) {
        const Relay& relay = *layers_.relays[k];
        const RelayState before = states_[place / length(options)][k];
        const std::optional<RelayState> next = relay.next(stage, before, values[k] != 0);
        own.to_go += next ? layers_.relay_bounds[k].from(stage + 1, *next) : infinity;
        own.start_costs += relay.cost_of_step(before, values[k] != 0);
        if (next && links_steps(k)) states[k] = *next;
      }
      if (own.to_go < infinity)
        own.relays = numbers.emplace(std::move(states), length(numbers)).first->second;
    }
    budget_.spend(400.0 * length(all));
    states_.resize(numbers.size());
    for (const auto& [states, number] : numbers) states_[number] = states;
    return all;
  }

  [[nodiscard]] bool links_steps(int relay) {
    for (int k = length(links_steps_); k <= relay; ++k)
      links_steps_.push_back(layers_.relays[k]->links_steps());
    return links_steps_[relay];
  }

  /// What the breaches will cost that no later option can prevent.
  [[nodiscard]] double certain_breaches(const Layers::Layer& layer, int node,
                                        const Vector& added) const {
    const auto rest = layer.viable.lower.size();
    if (rest == 0) return 0;
    const auto breaches =
        (lower_.col(node).tail(rest) + added.tail(rest) - layer.viable.upper)
            .cwiseMax(layer.viable.lower - upper().col(node).tail(rest) - added.tail(rest));
    if (layers_.prices.size() == 0) return breaches.maxCoeff() > held_to_rounding ? infinity : 0;
    return (breaches.array() - held_to_rounding).max(0.0).matrix().dot(layers_.prices.tail(rest));
  }

  /// Those below the cutoff. If `costs` has room, it gets the plain cost of each edge.
  std::vector<DiagramNode> children_of(int stage, std::vector<double>& costs) {
    const Layers::Layer& layer = layers_.layers[stage];
    const int options = length(layer.options);
    const std::vector<Transition> moves = transitions(stage);
    const Diagram* guide = sweep_.guide;
    std::vector<DiagramNode> children;
    std::vector<Range> slots;
    double tried = 0;
    for (int edge = 0; edge < length(nodes_) * options; ++edge) {
      const int parent = edge / options;
      const DiagramNode& node = nodes_[parent];
      const Layers::Option& option = layer.options[edge % options];
      const Transition& move = moves[node.relays * options + edge % options];
      const int next =
          guide != nullptr ? guide->edges[stage][node.guide * options + edge % options] : 0;
      if (move.relays < 0 || next < 0) continue;
      slots = option.slots;
      for (int k = 0; k < length(layer.ending); ++k)
        slots[layer.ending[k]] = {lower_(k, parent) + option.carried[k],
                                  upper()(k, parent) + option.carried[k]};
      const PathCost step = option.cost + layer.terms.least_cost(slots) +
                            PathCost{move.start_costs, move.start_costs};
      DiagramNode child{node.cost + step, 0, move.relays, next, edge};
      const double plain_to_go =
          guide != nullptr ? guide->to_go[stage + 1][next] : (is_last(stage) ? 0 : -infinity);
      child.bound = std::max(node.bound, child.cost.priced + move.to_go);
      if (layers_.prices.size() == 0)
        child.bound = std::max(child.bound, child.cost.plain + plain_to_go);
      if (!(child.bound < sweep_.cutoff)) continue;
      ++tried;
      child.bound = std::max(child.bound, child.cost.priced + move.to_go +
                                              certain_breaches(layer, parent, option.carried));
      if (!(child.bound < sweep_.cutoff)) continue;
      if (!costs.empty()) costs[edge] = step.plain;
      children.push_back(child);
    }
    if (sweep_.margin < infinity) drop_laggards(children);
    budget_.spend(1.0 * length(nodes_) * options * (30 + 10 * length(slots)) +
                  tried * static_cast<double>(lower_.rows()));
    return children;
  }

  void drop_laggards(std::vector<DiagramNode>& children) {
    double least = infinity;
    for (const DiagramNode& child : children) least = std::min(least, child.bound);
    const auto lags = [&](const DiagramNode& child) { return child.bound > least + sweep_.margin; };
    children.erase(std::remove_if(children.begin(), children.end(), lags), children.end());
    least_dropped_ = std::min(least_dropped_, least + sweep_.margin);
  }

  [[nodiscard]] bool is_last(int stage) const { return stage + 1 == length(layers_.layers); }

  [[nodiscard]] Cells cells_for(const Layers::Layer& layer, int rest,
                                const std::vector<DiagramNode>& children) const {
    const int options = length(layer.options);
    Matrix samples(rest, std::min(sampled_nodes, length(children)));
    for (int k = 0; k < samples.cols(); ++k) {
      const int edge = children[1L * k * length(children) / samples.cols()].edge;
      samples.col(k) = (lower_.col(edge / options) + upper().col(edge / options)).tail(rest) / 2 +
                       layer.options[edge % options].carried.tail(rest);
    }
    const Matrix directions = principal_directions(std::move(samples), node_features);
    Matrix of_nodes = Matrix::Zero(node_features, length(nodes_));
    for (const Matrix* side : {&lower_, &upper_}) {
      if (rest > 0 && side->size() > 0)
        lapack::multiply(of_nodes, directions, side->bottomRows(rest), lapack::Transposed::left,
                         merges_ ? 0.5 : 1, 1);
    }
    Matrix of_options(node_features, options);
    for (int k = 0; k < options; ++k)
      of_options.col(k) = directions.transpose() * layer.options[k].carried.tail(rest);
    budget_.spend(2e5 + rest * (1000.0 + 2 * length(nodes_)));

    Matrix points(node_features, length(children));
    std::vector<std::uint64_t> kinds;
    for (const DiagramNode& child : children) {
      points.col(length(kinds)) =
          of_nodes.col(child.edge / options) + of_options.col(child.edge % options);
      kinds.push_back(merges_ ? std::uint64_t(child.guide) << 32U | unsigned(child.relays)
                              : unsigned(child.relays));
    }
    return cells_of(points, kinds, sweep_.width, cell_size_, budget_);
  }

  void merge(const Layers::Layer& layer, int rest, const std::vector<DiagramNode>& children,
             const Cells& cells) {
    const int options = length(layer.options);
    std::vector<int>& edges = diagram_.edges.emplace_back(nodes_.size() * options, -1);
    Matrix lower(rest, cells.count);
    Matrix upper(rest, cells.count);
    nodes_.clear();
    for (int k = 0; k < length(children); ++k) {
      const DiagramNode& child = children[k];
      const int cell = edges[child.edge] = cells.numbers[k];
      const auto added = layer.options[child.edge % options].carried.tail(rest);
      const auto least = lower_.col(child.edge / options).tail(rest) + added;
      const auto most = upper_.col(child.edge / options).tail(rest) + added;
      if (cell == length(nodes_)) {
        nodes_.push_back(child);
        lower.col(cell) = least;
        upper.col(cell) = most;
        continue;
      }
      DiagramNode& node = nodes_[cell];
      node.cost = {std::min(node.cost.plain, child.cost.plain),
                   std::min(node.cost.priced, child.cost.priced)};
      node.bound = std::min(node.bound, child.bound);
      lower.col(cell) = lower.col(cell).cwiseMin(least);
      upper.col(cell) = upper.col(cell).cwiseMax(most);
    }
    budget_.spend(length(children) * (50 + 4.0 * rest));
    lower_ = std::move(lower);
    upper_ = std::move(upper);
  }

  void keep_cheapest(const Layers::Layer& layer, int rest, const std::vector<DiagramNode>& children,
                     const Cells& cells) {
    const int options = length(layer.options);
    nodes_.clear();
    for (int k = 0; k < length(children); ++k) {
      DiagramNode child = children[k];
      if (cells.numbers[k] == length(nodes_)) {
        nodes_.push_back(child);
        continue;
      }
      if (child.cost.priced < nodes_[cells.numbers[k]].cost.priced)
        std::swap(child, nodes_[cells.numbers[k]]);
      least_dropped_ = std::min(least_dropped_, child.bound);
    }
    Matrix carried(rest, cells.count);
    std::vector<int>& taken = taken_.emplace_back();
    for (const DiagramNode& node : nodes_) {
      carried.col(length(taken)) = lower_.col(node.edge / options).tail(rest) +
                                   layer.options[node.edge % options].carried.tail(rest);
      taken.push_back(node.edge);
    }
    budget_.spend(30.0 * length(children) + 1.5 * rest * cells.count);
    lower_ = std::move(carried);
  }

  void find_costs_to_go() {
    const int stages = length(layers_.layers);
    diagram_.to_go.resize(stages + 1);
    diagram_.to_go[stages].assign(nodes_.size(), 0);
    for (int stage = stages - 1; stage >= 0; --stage) {
      std::vector<int>& edges = diagram_.edges[stage];
      const int options = std::max(length(layers_.layers[stage].options), 1);
      std::vector<double>& own = diagram_.to_go[stage];
      own.assign(edges.size() / options, infinity);
      for (int edge = 0; edge < length(edges); ++edge) {
        const double later = edges[edge] < 0 ? infinity : diagram_.to_go[stage + 1][edges[edge]];
        const double to_go = edge_costs_[stage][edge] + later;
        if (costs_so_far_[stage][edge / options] + to_go < sweep_.cutoff) {
          own[edge / options] = std::min(own[edge / options], to_go);
        } else {
          edges[edge] = -1;
        }
      }
      const auto is_open = [](double to_go) { return to_go < infinity; };
      diagram_.open_nodes += static_cast<double>(std::count_if(own.begin(), own.end(), is_open));
      edge_costs_.pop_back();
    }
  }

  const Layers& layers_;
  const Sweep& sweep_;
  Budget& budget_;
  bool merges_;
  /// At the start of the stage at hand.
  std::vector<DiagramNode> nodes_;
  std::vector<std::vector<RelayState>> states_;
  /// The carried rows, with a column for each node. Without merging the upper ones are empty.
  Matrix lower_;
  Matrix upper_;
  double cell_size_ = 0;
  std::vector<bool> links_steps_;
  /// By stage: the cost of each edge if it merges, and otherwise the edge to each node.
  std::vector<std::vector<double>> edge_costs_;
  std::vector<std::vector<int>> taken_;
  /// If it merges: the plain cost of each node, by stage.
  std::vector<std::vector<double>> costs_so_far_;
  double least_dropped_ = infinity;
  Diagram diagram_;
};

}  // namespace

std::optional<Diagram> build_diagram(const Layers& layers, const Sweep& sweep,
                                     const std::function<bool()>& stop, Budget& budget) {
  DiagramBuilder builder(layers, sweep, budget);
  for (int stage = 0; stage < length(layers.layers); ++stage) {
    if (stop() || !builder.advance(stage)) return std::nullopt;
  }
  return builder.finish();
}

}  // namespace orcon::mip
