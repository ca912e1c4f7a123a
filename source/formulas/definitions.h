#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "formulas/expression.h"
#include "formulas/time_table.h"

namespace orcon::formulas {

/// The names that a user has defined for use in formulas.
struct Definitions {
  std::map<std::string, Expression> constants;
  std::map<std::string, std::shared_ptr<const TimeTable>> tables;
  /// How far a table must reach where it stands for its value at the time t, if that is checked.
  std::optional<double> end_time = 0;
  /// If not null, it is told of each place where a capital T is read as the time.
  std::shared_ptr<std::vector<Place>> capital_times = nullptr;
  /// What the formulas of a body may name beside the place, the time and the temperature.
  std::vector<std::string> controls = {};
  std::vector<std::string> sensors = {};
  std::vector<std::string> nodes = {};
  std::vector<std::string> reactions = {};

  [[nodiscard]] bool has(const std::string& name) const {
    return constants.count(name) > 0 || tables.count(name) > 0;
  }

  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> all;
    all.reserve(constants.size() + tables.size());
    for (const auto& constant : constants) all.push_back(constant.first);
    for (const auto& table : tables) all.push_back(table.first);
    return all;
  }
};

}  // namespace orcon::formulas
