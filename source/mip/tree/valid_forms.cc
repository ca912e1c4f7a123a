#include "mip/tree/valid_forms.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace orcon::mip {
namespace {

/// A direction and its value.
using Pin = std::pair<int, double>;

/// What the alternatives of a disjunction pin.
struct Pins {
  Pins(const DisjunctiveSet& set, const Disjunction& disjunction) : needed(disjunction.needed) {
    for (const Alternative& alternative : disjunction.alternatives) {
      std::map<int, std::pair<double, double>> intervals;
      std::set<Pin>& own = by_alternative.emplace_back();
      for (const int number : alternative.sides) {
        const int direction = set.sides[number].direction;
        auto& [lower, upper] =
            intervals
                .try_emplace(direction, set.limits.lower[direction], set.limits.upper[direction])
                .first->second;
        set.sides[number].narrow(lower, upper);
        if (lower != upper) continue;
        own.emplace(direction, lower);
        side_of.try_emplace({direction, lower}, number);
      }
    }
  }

  /// How many of these pins hold at least, wherever the disjunction does.
  [[nodiscard]] int fewest_of(const std::vector<Pin>& pins) const {
    std::vector<int> counts;
    std::set<Pin> seen;
    bool overlap = false;
    for (const std::set<Pin>& own : by_alternative) {
      int& count = counts.emplace_back(0);
      for (const Pin& pin : pins) {
        if (own.count(pin) == 0) continue;
        ++count;
        overlap = !seen.insert(pin).second || overlap;
      }
    }
    std::sort(counts.begin(), counts.end());
    int sum = 0;
    for (int k = 0; k < needed; ++k) sum += counts[k];
    return overlap ? counts[needed - 1] : sum;
  }

  int needed;
  std::vector<std::set<Pin>> by_alternative;
  /// A side whose limit the pin is.
  std::map<Pin, int> side_of;
};

/// The forms, by their sides, so that none is repeated.
using Forms = std::map<std::vector<int>, ValidForm>;

void add_vanishing(const Pins& pins, Forms& forms) {
  for (const auto& [first, g] : pins.side_of) {
    for (const auto& [second, h] : pins.side_of) {
      if (g < h && pins.fewest_of({first, second}) > 0) forms[{g, h}] = {{{g, h}}, true};
    }
  }
}

void add_counts(const DisjunctiveSet& set, const Pins& pins, Forms& forms) {
  std::map<int, std::vector<Pin>> by_stage;
  for (const auto& entry : pins.side_of)
    by_stage[set.stage_of(entry.first.first)].push_back(entry.first);
  for (const auto& [stage, own] : by_stage) {
    const int most_free = length(own) - pins.fewest_of(own);
    const auto same_direction = [](const Pin& a, const Pin& b) { return a.first == b.first; };
    if (most_free < 2 || most_free == length(own) ||
        std::adjacent_find(own.begin(), own.end(), same_direction) != own.end())
      continue;
    std::vector<int> sides;
    ValidForm form;
    for (const Pin& pin : own) {
      const int side = pins.side_of.at(pin);
      for (const int earlier : sides) form.products.push_back({earlier, side, 2});
      form.products.push_back({side, side, 1.0 - most_free});
      sides.push_back(side);
    }
    forms.try_emplace(sides, std::move(form));
  }
}

void add_gaps(const DisjunctiveSet& set, const Disjunction& disjunction, const Pins& pins,
              Forms& forms) {
  const std::vector<int> sides = united(sides_in(disjunction), {});
  for (const int below : sides) {
    const HalfSpace& own = set.sides[below];
    if (own.sign < 0) continue;
    // The next lower limit above this upper one.
    int above = -1;
    for (const int number : sides) {
      const HalfSpace& other = set.sides[number];
      if (other.direction != own.direction || other.sign > 0 || -other.limit <= own.limit) continue;
      if (above < 0 || other.limit > set.sides[above].limit) above = number;
    }
    // Between two levels the product vanishes, and is known already.
    if (above < 0 ||
        pins.fewest_of({{own.direction, own.limit}, {own.direction, -set.sides[above].limit}}) > 0)
      continue;
    const auto avoids_gap = [&](int number) {
      const HalfSpace& side = set.sides[number];
      return side.direction == own.direction &&
             side.limit <= set.sides[side.sign > 0 ? below : above].limit;
    };
    const auto inside =
        std::count_if(disjunction.alternatives.begin(), disjunction.alternatives.end(),
                      [&](const Alternative& one) {
                        return std::none_of(one.sides.begin(), one.sides.end(), avoids_gap);
                      });
    if (inside < disjunction.needed)
      forms.try_emplace(united({below}, {above}), ValidForm{{{below, above}}, false});
  }
}

}  // namespace

std::vector<ValidForm> find_valid_forms(const DisjunctiveSet& set) {
  // Each pair of a disjunction's sides is looked at.
  constexpr int most_sides_of_a_disjunction = 64;
  Forms forms;
  for (const Disjunction& disjunction : set.logic.disjunctions) {
    if (length(united(sides_in(disjunction), {})) > most_sides_of_a_disjunction) continue;
    const Pins pins(set, disjunction);
    add_vanishing(pins, forms);
    add_counts(set, pins, forms);
    add_gaps(set, disjunction, pins, forms);
  }
  std::vector<ValidForm> list;
  list.reserve(forms.size());
  for (auto& entry : forms) list.push_back(std::move(entry.second));
  return list;
}

}  // namespace orcon::mip
