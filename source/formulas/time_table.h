#pragma once

#include <vector>

#include <optional>
#include "text/input_error.h"

namespace orcon::formulas {

/// A function of the time, or of the temperature, that is given by rows.
struct TimeTable {
  /// They do not decrease. At a repeated one, which marks a jump, the later row holds.
  std::vector<double> times;
  std::vector<double> values;
  /// Whether a row holds until the next. The last one then lasts until `end`, or else as long
  /// as the one before it.
  bool holds = false;
  Place first_row;
  Place last_row;
  /// Empty unless formulas can name it.
  std::string name = {};
  std::optional<double> end = {};
  /// Where the file has its dates as numbers: the number for t = 0. Those numbers name the rows
  /// too.
  std::optional<double> other_origin = {};
  /// How a file was understood, in words. May be empty.
  std::string account = {};
  /// Then `times` holds temperatures, and the values are constant beyond them.
  bool is_of_temperature = false;

  /// Not a number at a time that the rows do not cover.
  [[nodiscard]] double operator()(double time) const;
  /// On the side of the later times.
  [[nodiscard]] double slope(double time) const;
  /// Of a table that holds.
  [[nodiscard]] double mean(double from, double to) const;

  /// The last one that is not later, or the first.
  [[nodiscard]] long row_at(double time) const;

  /// Refuses rows that do not reach from 0 to the end time.
  void require_cover(double end_time) const;
  void require_cover(double from, double to, const std::string& remedy) const;

 private:
  [[nodiscard]] double last_time() const;
  [[nodiscard]] bool covers(double time) const;
};

}  // namespace orcon::formulas
