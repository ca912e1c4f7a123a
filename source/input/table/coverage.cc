#include "input/table/coverage.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/algebra.h"
#include "text/time_unit.h"
#include "text/words.h"

namespace orcon::input {
namespace {

/// By this share a logger's steps may differ.
constexpr double step_jitter = 0.25;

/// The series on the problem's time axis.
class Coverage {
 public:
  Coverage(const Series& series, double origin, double end_time, std::vector<std::string>& warnings)
      : series_(series), values_(series.readings.values), end_time_(end_time), warnings_(warnings) {
    for (int row = 0; row < length(series.time.times); ++row)
      times_.push_back(series.time.since(origin, row));
  }

  TimeTable table() {
    const std::vector<int> rows = bridged(sound_rows());
    TimeTable table{
        {}, {}, series_.format.holds, series_.places[rows[0]], series_.places[rows.back()]};
    const auto reading = [&](int row) { return !std::isnan(values_[row]); };
    double value = values_[*std::find_if(rows.begin(), rows.end(), reading)];
    for (const int row : rows) {
      if (reading(row)) value = values_[row];
      table.times.push_back(times_[row]);
      table.values.push_back(value);
    }
    if (table.holds && !series_.time.lengths.empty()) table.end = end_of_slot(rows.back());
    if (series_.time.first_number) table.other_origin = *series_.time.first_number - times_[0];
    if (series_.format.use == TableFormat::Use::data) warn_of_spacing(rows[0], rows.back());
    table.account = account(table, rows[0], rows.back());
    return table;
  }

 private:
  [[nodiscard]] double overlap(int from, int to) const {
    return std::min(times_[to], end_time_) - std::max(times_[from], 0.0);
  }

  /// Those around the horizon, up to the nearest flaws.
  [[nodiscard]] std::pair<int, int> sound_rows() const {
    const int count = length(times_);
    const auto row_of = [&](auto found) { return static_cast<int>(found - times_.begin()); };
    const int first =
        std::clamp(row_of(std::upper_bound(times_.begin(), times_.end(), 0.0)) - 1, 0, count - 2);
    const int last = std::clamp(row_of(std::lower_bound(times_.begin(), times_.end(), end_time_)),
                                first + 1, count - 1);
    const auto& flaws = series_.readings.flaws;
    const auto next = flaws.lower_bound(first);
    if (next != flaws.end() && next->first <= last) throw InputError(next->second);
    return {next == flaws.begin() ? 0 : std::prev(next)->first + 1,
            next == flaws.end() ? count : next->first};
  }

  /// The rows with readings, and the first and the last one if the nearest reading may stand in.
  std::vector<int> bridged(std::pair<int, int> range) {
    // A line misses the shape of the data over more readings than these, and that matters over more
    // than this share of the horizon.
    constexpr double most_steps = 4;
    constexpr double harmless_share = 0.1;
    std::vector<int> rows;
    std::vector<double> read_at;
    for (int row = range.first; row < range.second; ++row) {
      if (std::isnan(values_[row])) continue;
      rows.push_back(row);
      read_at.push_back(times_[row]);
    }
    if (rows.size() < 2) {
      throw InputError(series_.places[range.first],
                       "fewer than two rows have a reading, with " + series_.source,
                       "Check the table's 'Column' and 'Missing'.");
    }
    const double longest = most_steps * usual_step(read_at);
    const auto is_long = [&](int from, int to) { return times_[to] - times_[from] > longest; };
    std::vector<int> kept;
    std::vector<int> bridged_rows;
    for (const int row : rows) {
      const int above = kept.empty() ? row : kept.back();
      if (row > above + 1 && overlap(above, row) > 0) {
        if (is_long(above, row) && overlap(above, row) > harmless_share * end_time_) {
          throw InputError(
              series_.places[above + 1],
              "there is no reading for " + span_text(times_[row] - times_[above]) +
                  " from here, which is too long to bridge",
              "Fill in readings, or remove these rows to have the gap bridged anyway.");
        }
        for (int gap = above + 1; gap < row; ++gap) bridged_rows.push_back(gap);
      } else if (row > above + 1 && is_long(above, row)) {
        if (times_[row] > 0 && kept.size() > 1) break;
        if (times_[row] <= 0 && row != rows.back()) kept.clear();
      }
      kept.push_back(row);
    }
    if (kept[0] == rows[0] && overlap(range.first, kept[0]) > 0 && !is_long(range.first, kept[0])) {
      kept.insert(kept.begin(), range.first);
      bridged_rows.insert(bridged_rows.begin(), range.first);
    }
    int last = kept.back();
    while (last + 1 < range.second && times_[last] < end_time_) ++last;
    if (kept.back() == rows.back() && last > kept.back() && !is_long(kept.back(), last)) {
      kept.push_back(last);
      bridged_rows.push_back(last);
    }
    if (bridged_rows.empty()) return kept;
    warnings_.push_back(fmt::format(
        "{}: this row{} has no reading; {}", series_.places[bridged_rows[0]].text(),
        bridged_rows.size() > 1 ? fmt::format(", like {} more,", bridged_rows.size() - 1) : "",
        bridge_text()));
    return kept;
  }

  [[nodiscard]] const char* bridge_text() const {
    return series_.format.holds ? "the reading before it holds through the gap"
                                : "a straight line bridges the gap";
  }

  /// A slot may be written with its last minute or day, as in 23:00-23:59.
  [[nodiscard]] double slot_allowance() const {
    const std::vector<double>& lengths = series_.time.lengths;
    double least = infinity;
    for (int row = 1; row < length(times_); ++row)
      least = std::min(least, std::abs(times_[row] - times_[row - 1] - lengths[row - 1]));
    return least <= 60 || least == seconds_per_day ? least : 0;
  }

  [[nodiscard]] double end_of_slot(int row) const {
    return times_[row] + std::max(series_.time.lengths[row], 0.0) + slot_allowance();
  }

  /// Tables of set points have any spacing, but a logger keeps its own unless it drops out.
  void warn_of_spacing(int first, int last) {
    constexpr double share_that_is_regular = 0.7;
    const std::vector<double>& lengths = series_.time.lengths;
    const double usual = usual_step(times_);
    const double allowance = lengths.empty() ? 0 : slot_allowance();
    int regular = 0;
    int repeats = 0;
    for (int row = first + 1; row <= last; ++row) {
      const double step = times_[row] - times_[row - 1];
      regular += std::abs(step - usual) <= step_jitter * usual ? 1 : 0;
      repeats += step == 0 ? 1 : 0;
    }
    const bool is_regular = regular >= share_that_is_regular * (last - first);
    // A staircase repeats all times but its first and its last.
    const bool are_mixed = 2 * repeats > last - first && times_[first] == times_[first + 1];
    for (int row = first + 1; row <= last && times_[row - 1] < end_time_; ++row) {
      const double step = times_[row] - times_[row - 1];
      const std::string place = series_.places[row].text();
      if (step == 0 && (are_mixed || (is_regular && series_.time.kind != RowTimes::Kind::plain))) {
        return warnings_.push_back(
            place + ": the time is that of the row above, so the values jump there; " +
            (are_mixed ? "if these are several series, pick one by the table's 'Where'"
                       : "if the clocks go back for the end of summer time, set the table's 'Time "
                         "zone'"));
      }
      const bool is_gap = lengths.empty()
                              ? is_regular && step > (2 - step_jitter) * usual
                              : step > (1 + time_rounding) * (lengths[row - 1] + allowance);
      if (!is_gap || times_[row] <= 0) continue;
      const bool may_be_summer = series_.time.kind == RowTimes::Kind::dated &&
                                 !series_.time.has_zone && step == usual + seconds_per_hour;
      const TimeUnit unit(end_time_);
      return warnings_.push_back(fmt::format(
          "{}: there is a gap of {} before this row, where {}; {}{}", place, unit.text(step),
          lengths.empty() ? "rows are usually " + unit.text(usual) + " apart"
                          : "the slot above lasts " + unit.text(lengths[row - 1]),
          bridge_text(),
          may_be_summer ? ". If the clocks went forward, set the table's 'Time zone'" : ""));
    }
  }

  [[nodiscard]] std::string account(const TimeTable& table, int first, int last) const {
    const RowTimes& time = series_.time;
    const TimeUnit unit(end_time_);
    const auto when = [&](int row) {
      if (!time.has_dates()) return unit.text(times_[row]);
      return fmt::format("{} ({})", unit.text(times_[row]),
                         date_text(time.local_time(row), time.kind == RowTimes::Kind::dated));
    };
    const double step = usual_step(table.times);
    const bool is_even = std::abs(times_[last] - times_[first] -
                                  step * (length(table.times) - 1)) <= step_jitter * step;
    const auto [low, high] = std::minmax_element(table.values.begin(), table.values.end());
    const auto missing = std::count_if(values_.begin() + first, values_.begin() + last + 1,
                                       [](double value) { return std::isnan(value); });
    const int from = table.first_row.line;
    const int to = table.last_row.line;
    return fmt::format(
        "{}{} has {}. Its {} rows{} run from t = {} to {}, {}{} apart, and the values from {:.6g} "
        "to {:.6g}.",
        from == to ? table.first_row.text() : table.first_row.file,
        from == to ? "" : fmt::format(", lines {} to {},", from, to), series_.source,
        last - first + 1, missing > 0 ? fmt::format(", {} without a reading,", missing) : "",
        when(first), when(last), is_even ? "" : "mostly ", span_text(step), *low, *high);
  }

  static constexpr double time_rounding = 1e-9;

  const Series& series_;
  const std::vector<double>& values_;
  double end_time_;
  std::vector<std::string>& warnings_;
  std::vector<double> times_;
};

}  // namespace

TimeTable table_of(const Series& series, double origin, double end_time,
                   std::vector<std::string>& warnings) {
  return Coverage(series, origin, end_time, warnings).table();
}

}  // namespace orcon::input
