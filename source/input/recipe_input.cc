#include "input/recipe_input.h"

#include <fmt/format.h>

#include <algorithm>

#include "formulas/smooth_function.h"
#include "input/table/csv_syntax.h"
#include "model/time/schedule.h"
#include "text/words.h"

namespace orcon::input {
namespace {

/// The rows of a recipe, whose first has the headings.
class Recipe {
 public:
  Recipe(std::vector<Record> records, std::string file, char separator)
      : records_(std::move(records)), file_(std::move(file)) {
    const auto has_comma = [&](const std::string& cell) {
      return cell.find(',') != std::string::npos && cell_number(cell, DecimalMark::comma);
    };
    for (const Record& record : records_) {
      if (separator != ',' && std::any_of(record.cells.begin(), record.cells.end(), has_comma))
        mark_ = DecimalMark::comma;
    }
  }

  [[nodiscard]] int rows() const { return length(records_) - 1; }
  [[nodiscard]] Place place(int row) const {
    return {file_, records_[std::min(row, rows() - 1) + 1].line};
  }
  /// A control may be called like one of the first columns, so its own is the last of its name.
  [[nodiscard]] std::optional<int> column(const std::string& name, bool is_control = false) const {
    std::optional<int> found;
    for (const bool is_exact : {true, false}) {
      for (int k = 0; k < length(records_[0].cells); ++k) {
        const std::string& own = text(-1, k);
        if ((is_exact ? own == name : folded(own) == folded(name)) && (is_control || !found))
          found = k;
      }
      if (found) break;
    }
    return found;
  }
  /// Without the mark that keeps a spreadsheet from taking it for a formula.
  [[nodiscard]] std::string text(int row, int column) const {
    const std::vector<std::string>& cells = records_[row + 1].cells;
    const std::string cell = column < length(cells) ? cells[column] : "";
    return cell.size() > 1 && cell[0] == '\'' ? cell.substr(1) : cell;
  }
  [[nodiscard]] double number(int row, int column) const {
    const std::optional<double> value = cell_number(text(row, column), mark_);
    if (value && std::isfinite(*value)) return *value;
    throw InputError(place(row),
                     fmt::format("{} is {}, which is no number", in_quotes(text(-1, column)),
                                 in_quotes(text(row, column))),
                     "Give a number in each cell of a recipe.");
  }

 private:
  std::vector<Record> records_;
  std::string file_;
  DecimalMark mark_ = DecimalMark::point;
};

/// The rows of the phases begin at `first`.
Vector durations_in(const Recipe& recipe, int first, const std::vector<Phase>& phases) {
  const int count = length(phases);
  const int names = *recipe.column("phase");
  if (recipe.rows() != first + count)
    throw InputError(recipe.place(first + count),
                     fmt::format("the recipe has {} phases, and the problem has {}",
                                 recipe.rows() - first, count),
                     "Give a row for each 'subsection Phase NAME', in the file's order.");
  Vector durations(count);
  for (int k = 0; k < count; ++k) {
    const Phase& phase = phases[k];
    const Place place = recipe.place(first + k);
    if (folded(recipe.text(first + k, names)) != folded(phase.name.value))
      throw InputError(
          place,
          fmt::format("the phase {} stands where the problem has {}",
                      in_quotes(recipe.text(first + k, names)), in_quotes(phase.name.value)),
          "Give the phases in the file's order.");
    durations[k] = phase.fitting(recipe.number(first + k, *recipe.column("duration")), place);
  }
  return durations;
}

}  // namespace

double implied_start(const Scenario& scenario, int control, double first_end) {
  const ConstraintSet& set = scenario.constraints;
  for (const ConstraintSet::Reduced& equation : set.equalities) {
    const auto at_start = [&](int index) {
      const int own = index - set.first_derived;
      const bool is_initial = own >= 0 && own < length(set.derived) &&
                              set.derived[own].phase <= 0 &&
                              set.derived[own].kind == DerivedQuantity::Kind::initial;
      return is_initial ? set.derived[own].operand : Expression::unknown(set.first_slack);
    };
    const SmoothFunction row(set.stated[equation.stated].with_variables(at_start).with_value(0, 0));
    const LinearRow linear = row.linear_part();
    if (row.is_linear() && linear.coefficients.size() == 1 &&
        linear.coefficients.count(1 + control) > 0)
      return -linear.constant / linear.coefficients.begin()->second;
  }
  return first_end;
}

std::optional<Matrix> read_recipe(const std::string& text, const std::string& file,
                                  const Scenario& scenario, std::vector<std::string>& warnings) {
  CsvContent content = parse_csv(text, 1, std::numeric_limits<int>::max());
  std::vector<Record>& records = content.records;
  records.erase(std::remove_if(records.begin(), records.end(),
                               [](const Record& record) { return record.is_comment; }),
                records.end());
  const auto has_headings = [&](const Record& record) {
    const Recipe head({record}, file, content.separator);
    return head.column("phase") && head.column("duration");
  };
  records.erase(records.begin(), std::find_if(records.begin(), records.end(), has_headings));
  if (records.empty()) return std::nullopt;
  const Place headings{file, records[0].line};
  const Recipe recipe(std::move(records), file, content.separator);
  const int first = recipe.rows() > length(scenario.phases) &&
                            recipe.text(0, *recipe.column("phase")) == start_row
                        ? 1
                        : 0;
  const TimeGrid grid = grid_of(scenario.phases, durations_in(recipe, first, scenario.phases));
  Matrix values(scenario.stated_controls(), grid.nodes());
  for (int k = 0; k < values.rows(); ++k) {
    const Control& control = scenario.controls[k];
    const std::optional<int> column = recipe.column(control.name, true);
    if (!column)
      throw InputError(headings, "the recipe has no column " + in_quotes(control.name),
                       "Give each control's value at the end of each phase.");
    const double start = recipe.number(0, *column);
    values(k, 0) = first > 0 ? start : implied_start(scenario, k, start);
    for (int row = 0; row < length(scenario.phases); ++row) {
      const Phase& phase = scenario.phases[row];
      const double end = recipe.number(first + row, *column);
      values.row(k).segment(phase.first, phase.steps + 1) =
          Vector::LinSpaced(phase.steps + 1, control.holds ? end : values(k, phase.first), end);
    }
  }
  for (const Phase& phase : scenario.phases) {
    if (phase.steps > 1 && values.rows() > 0)
      warnings.push_back(fmt::format(
          "{}: the {} steps of the phase {} are taken as one; controls.csv has them all", file,
          phase.steps, in_quotes(phase.name.value)));
  }
  return scenario.schedule_on(grid, values);
}

}  // namespace orcon::input
