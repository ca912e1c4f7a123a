#include "model/simulation/table_reach.h"

#include <fmt/format.h>

#include "text/words.h"

namespace orcon::model {

TableReach::TableReach(const FiniteElementModel& model) : model_(model) {
  for (const VaryingTerm& term : model.varying_terms) {
    for (const Field& field : term.fields) find_uses(field.formula(), term);
  }
}

void TableReach::find_uses(const Expression& formula, const VaryingTerm& term) {
  if (formula.table && formula.table->is_of_temperature &&
      formula.variables() == std::vector{variable::temperature})
    uses_.push_back({&formula, &term});
  for (const Expression& operand : formula.operands) find_uses(operand, term);
}

void TableReach::add(const Vector& state) {
  for (Use& use : uses_) {
    for (const int vertex : use.term->vertices) {
      if (vertex >= model_.layout.vertices) continue;
      use.lowest = std::min(use.lowest, state[vertex]);
      use.highest = std::max(use.highest, state[vertex]);
    }
  }
}

std::vector<std::string> TableReach::warnings() const {
  // Of the rows' span. A body that starts at the first row dips below it by the elements' error.
  constexpr double harmless_share = 5e-3;
  std::map<std::string, std::string> by_table;
  for (const Use& use : uses_) {
    const TimeTable& table = *use.look_up->table;
    const Vector ends = model_.team.max(Eigen::Vector2d(-use.lowest, use.highest));
    for (const double temperature : {-ends[0], ends[1]}) {
      const double argument =
          use.look_up->operands[0](std::array{0.0, 0.0, 0.0, 0.0, temperature}.data());
      const double end = std::clamp(argument, table.times.front(), table.times.back());
      if (!std::isfinite(argument) ||
          std::abs(argument - end) <= harmless_share * (table.times.back() - table.times.front()))
        continue;
      by_table[table.name] = fmt::format(
          "{}: the table {} ends at {:g}, and the temperature reaches {:.4g}; its value is taken "
          "as constant beyond its rows",
          (argument < end ? table.first_row : table.last_row).text(), in_quotes(table.name), end,
          argument);
    }
  }
  std::vector<std::string> all;
  all.reserve(by_table.size());
  for (const auto& entry : by_table) all.push_back(entry.second);
  return all;
}

}  // namespace orcon::model
