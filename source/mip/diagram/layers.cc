#include "mip/diagram/layers.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace orcon::mip {
namespace {

/// Of a stage, before its rules have thinned them out and after.
constexpr double most_combinations = 4096;
constexpr int most_options = 128;
/// Of all options together. That is some tens of megabytes.
constexpr double most_carried_entries = 1e7;

class LayerBuilder {
 public:
  /// Without `prices` every row counts, and none may be broken.
  LayerBuilder(const PathRows& all, const std::vector<int>& group, Vector x,
               const BreachPrices* prices, Budget& budget)
      : all_(all),
        program_(all.program),
        prices_(prices),
        budget_(budget),
        width_(program_.stage_width()),
        rows_(all.rows.rows()),
        stages_(program_.stages()),
        slopes_(all.expansion.slopes) {
    layers_.stage_width = width_;
    for (const int relay : group) layers_.relays.push_back(&program_.relays[relay]);
    for (int variable = 0; variable < length(x); ++variable) {
      const bool is_free =
          std::count(group.begin(), group.end(), all.domains.relay_of(variable)) > 0;
      if (is_free) note_free(variable);
      if (is_free || all.domains.is_inert(variable)) x[variable] = 0;
    }
    offsets_ = all.rows * x;
    offsets_.tail(x.size()) -= all.rows.bottomRows(x.size()) * all.expansion.centre;
    budget.spend(2.0 * static_cast<double>(all.rows.nonZeros()) + 100.0 * length(rows_));
  }

  std::optional<Layers> build() {
    layers_.layers.resize(stages_.size());
    for (int variable = 0; variable < length(slopes_); ++variable) {
      if (all_.domains.is_inert(variable)) add_inert(variable);
    }
    for (int row = 0; row < length(rows_); ++row) add_row(row);
    for (int k = 0; k < length(program_.disjunctions()); ++k) add_choice(k);
    list_carried_rows();
    layers_.start = {all_.plain_value, all_.expansion.value};

    const int count = length(layers_.start_carried);
    double entries = 0;
    for (int stage = length(stages_) - 1, end = count; stage >= 0; --stage) {
      Layers::Layer& layer = layers_.layers[stage];
      layer.viable = {viable_.lower.tail(count - end), viable_.upper.tail(count - end)};
      end -= length(layer.ending);
      if (!add_options(stage, count - end)) return std::nullopt;
      entries += 1.0 * length(layer.options) * (count - end);
      if (entries > most_carried_entries) return std::nullopt;
      widen_viable(layer.options);
    }
    budget_.spend(20 * entries + 2e4 * length(stages_));
    for (const Relay* relay : layers_.relays) add_relay_bound(*relay);
    return std::move(layers_);
  }

 private:
  struct Row {
    /// The stages of its free variables.
    int first = std::numeric_limits<int>::max();
    int last = -1;
    /// What they may add.
    Range reach;
    bool has_inert = false;
  };
  struct Stage {
    /// The slot of each row that its terms need.
    std::map<int, int> slots;
    /// Those that depend on its options alone.
    Terms local_terms;
  };

  void note_free(int variable) {
    const std::vector<Range> levels = all_.domains.ranges_of(variable);
    const Range own = levels.empty() ? Range() : Range{levels[0].lower, levels.back().upper};
    for (SparseMatrix::InnerIterator entry(all_.columns, variable); entry; ++entry) {
      Row& row = rows_[entry.row()];
      row.first = std::min(row.first, variable / width_);
      row.last = variable / width_;
      row.reach.add(entry.value(), own);
    }
  }

  [[nodiscard]] Range limits_of(int direction) const {
    return {program_.set().limits.lower[direction], program_.set().limits.upper[direction]};
  }
  [[nodiscard]] bool matter(const std::vector<int>& rows) const {
    return prices_ == nullptr ||
           std::any_of(rows.begin(), rows.end(), [&](int row) { return rows_[row].last >= 0; });
  }
  int slot_of(int row, int stage) {
    return stages_[stage].slots.emplace(row, length(stages_[stage].slots)).first->second;
  }
  Terms& terms_for(const std::vector<int>& rows, int stage) {
    const auto is_local = [&](int row) { return rows_[row].first >= stage; };
    return std::all_of(rows.begin(), rows.end(), is_local) ? stages_[stage].local_terms
                                                           : layers_.layers[stage].terms;
  }

  void add_inert(int variable) {
    const int stage = variable / width_;
    const int square = all_.first_square() + variable;
    std::vector<int> rows{square};
    for (SparseMatrix::InnerIterator entry(all_.columns, variable); entry; ++entry) {
      if (entry.row() < all_.first_square()) rows.push_back(static_cast<int>(entry.row()));
    }
    for (const int row : rows) rows_[row].has_inert = true;
    if (!matter(rows)) return;
    Terms::Inert inert{{all_.domains.bounds.lower[variable], all_.domains.bounds.upper[variable]},
                       all_.expansion.centre[variable],
                       all_.plain_slopes[variable],
                       slot_of(square, stage),
                       all_.rows.coeff(square, variable)};
    for (auto row = rows.begin() + 1; row != rows.end(); ++row) {
      inert.rows.push_back({slot_of(*row, stage), all_.rows.coeff(*row, variable), limits_of(*row),
                            all_.expansion.multipliers[*row]});
    }
    terms_for(rows, stage).inerts.push_back(std::move(inert));
  }

  void add_row(int row) {
    if (rows_[row].has_inert || !matter({row})) return;
    const int stage = std::max(rows_[row].last, 0);
    if (row >= all_.first_square())
      return terms_for({row}, stage).squares.push_back(slot_of(row, stage));
    const Range limits = limits_of(row);
    const double multiplier = all_.expansion.multipliers[row];
    const bool can_bind = offsets_[row] + rows_[row].reach.lower < limits.lower ||
                          offsets_[row] + rows_[row].reach.upper > limits.upper;
    if (can_bind || (prices_ == nullptr && multiplier != 0)) {
      terms_for({row}, stage)
          .limits.push_back({slot_of(row, stage), limits, multiplier,
                             prices_ != nullptr ? prices_->directions[row] : infinity});
    } else if (multiplier != 0) {
      slopes_ -= multiplier * all_.rows.row(row).transpose();
    }
  }

  void add_choice(int number) {
    const Disjunction& disjunction = program_.disjunctions()[number];
    const std::vector<HalfSpace>& sides = program_.set().sides;
    const std::vector<int> own = sides_in(disjunction);
    std::vector<int> rows;
    int stage = 0;
    for (const int side : own) {
      rows.push_back(sides[side].direction);
      stage = std::max(stage, rows_[rows.back()].last);
    }
    if (!matter(rows)) return;
    Terms& terms = terms_for(rows, stage);
    numbers_.resize(sides.size());
    for (const int side : united(own, {})) {
      numbers_[side] = length(terms.sides);
      terms.sides.push_back(
          {slot_of(sides[side].direction, stage), sides[side].sign, sides[side].limit});
    }
    terms.choices.push_back({renumbered(disjunction, numbers_),
                             prices_ != nullptr ? prices_->disjunctions[number] : infinity});
  }

  void list_carried_rows() {
    std::vector<Terms::Limit> limits;
    for (int stage = 0; stage < length(stages_); ++stage) {
      Layers::Layer& layer = layers_.layers[stage];
      std::vector<Terms::Limit> by_slot(stages_[stage].slots.size(),
                                        {0, {-infinity, infinity}, 0, 0});
      for (const Terms::Limit& limit : layer.terms.limits) by_slot[limit.slot] = limit;
      for (const auto& [row, slot] : stages_[stage].slots) {
        if (rows_[row].first >= stage) continue;
        layer.ending.push_back(slot);
        carried_.push_back(row);
        limits.push_back(by_slot[slot]);
      }
    }
    layers_.start_carried = offsets_(carried_);
    viable_ = unbounded(length(limits));
    layers_.prices.resize(prices_ != nullptr ? length(limits) : 0);
    for (int k = 0; k < length(limits); ++k) {
      viable_.lower[k] = limits[k].limits.lower;
      viable_.upper[k] = limits[k].limits.upper;
      if (prices_ != nullptr) layers_.prices[k] = limits[k].price;
    }
  }

  [[nodiscard]] PathCost cost_of(int variable, double value) const {
    const double change = value - all_.expansion.centre[variable];
    const double curved = all_.expansion.curvatures[variable % width_] * change / 2;
    return {(all_.plain_slopes[variable] + curved) * change, (slopes_[variable] + curved) * change};
  }

  /// With so many rows carried into the stage. False if there are too many.
  bool add_options(int stage, int carried) {
    std::vector<Layers::Option> options(1);
    std::vector<int> variables;
    for (const Relay* relay : layers_.relays) {
      if (stage + 1 == length(stages_)) break;
      variables.push_back(stage * width_ + relay->variable);
      const std::vector<Range> levels = all_.domains.ranges_of(variables.back());
      if (1.0 * length(options) * length(levels) > most_combinations) return false;
      for (const Layers::Option& option : std::exchange(options, {})) {
        for (const Range& level : levels) {
          options.push_back(option);
          options.back().values.push_back(level.lower);
          options.back().cost = option.cost + cost_of(variables.back(), level.lower);
        }
      }
    }
    const std::map<int, int>& slots = stages_[stage].slots;
    Matrix on_slots(length(slots), length(variables));
    Matrix on_carried(carried, length(variables));
    for (int k = 0; k < length(variables); ++k) {
      const Vector column = all_.columns.col(variables[k]);
      for (const auto& [row, slot] : slots) on_slots(slot, k) = column[row];
      for (int own = 0; own < carried; ++own)
        on_carried(own, k) = column[carried_[length(carried_) - carried + own]];
    }
    std::vector<Layers::Option>& kept = layers_.layers[stage].options;
    for (Layers::Option& option : options) {
      const Vector values = to_vector(option.values);
      option.slots.resize(slots.size());
      for (const auto& [row, slot] : slots)
        option.slots[slot].lower = option.slots[slot].upper =
            offsets_[row] + on_slots.row(slot).dot(values);
      option.cost = option.cost + stages_[stage].local_terms.least_cost(option.slots);
      if (option.cost.plain == infinity) continue;
      option.carried = on_carried * values;
      kept.push_back(std::move(option));
    }
    budget_.spend(200.0 * length(options) * (1 + length(slots)));
    return length(kept) <= most_options;
  }

  /// By what the options of a stage may add.
  void widen_viable(const std::vector<Layers::Option>& options) {
    if (options.empty()) return;
    Bounds added{options[0].carried, options[0].carried};
    for (const Layers::Option& option : options)
      added = {added.lower.cwiseMin(option.carried), added.upper.cwiseMax(option.carried)};
    viable_.lower.tail(added.upper.size()) -= added.upper;
    viable_.upper.tail(added.lower.size()) -= added.lower;
  }

  void add_relay_bound(const Relay& relay) {
    std::vector<StepCosts> costs(stages_.size() - 1, {infinity, infinity});
    for (int step = 0; step < length(costs); ++step) {
      const int variable = step * width_ + relay.variable;
      for (const Range& level : all_.domains.ranges_of(variable)) {
        double& cost = costs[step][level.is_zero() ? 0 : 1];
        cost = std::min(cost, cost_of(variable, level.lower).priced);
      }
    }
    layers_.relay_bounds.emplace_back(relay, costs);
  }

  const PathRows& all_;
  const DisjunctiveQp& program_;
  const BreachPrices* prices_;
  Budget& budget_;
  int width_;
  std::vector<Row> rows_;
  std::vector<Stage> stages_;
  /// The expansion's, without the multipliers of rows that are left out.
  Vector slopes_;
  /// Of all rows, with the free and the inert variables at zero.
  Vector offsets_;
  /// The row of each that is carried. One that several stages need is carried for each.
  std::vector<int> carried_;
  Bounds viable_;
  std::vector<int> numbers_;
  Layers layers_;
};

}  // namespace

void Layers::write(const std::vector<int>& path, Vector& x) const {
  for (int stage = 0; stage < length(path); ++stage) {
    const std::vector<double>& values = layers[stage].options[path[stage]].values;
    for (int k = 0; k < length(values); ++k)
      x[stage * stage_width + relays[k]->variable] = values[k];
  }
}

std::optional<Layers> layers_of(const PathRows& all, Budget& budget) {
  std::vector<int> group(all.program.relays.size());
  std::iota(group.begin(), group.end(), 0);
  return LayerBuilder(all, group, all.expansion.centre, nullptr, budget).build();
}

std::optional<Layers> layers_of(const PathRows& all, const std::vector<int>& group, const Vector& x,
                                const BreachPrices& prices, Budget& budget) {
  return LayerBuilder(all, group, x, &prices, budget).build();
}

}  // namespace orcon::mip
