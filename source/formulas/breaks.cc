#include "formulas/breaks.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace orcon::formulas {
namespace {

constexpr std::size_t most_breaks = 100'000;
constexpr int probes_of_a_curve = 10'000;
/// As shares of the times' size: how closely a break is found, and where its sides are taken.
constexpr double resolution = 1e-14;
constexpr double clearance = 1e-12;

bool is_stepwise(Expression::Kind kind) {
  return kind == Expression::Kind::less || kind == Expression::Kind::equal ||
         kind == Expression::Kind::sign || kind == Expression::Kind::floor ||
         kind == Expression::Kind::ceil;
}

bool has_pieces(Expression::Kind kind) {
  return is_stepwise(kind) || kind == Expression::Kind::mod || kind == Expression::Kind::table ||
         kind == Expression::Kind::choice || kind == Expression::Kind::abs ||
         kind == Expression::Kind::min || kind == Expression::Kind::max;
}

/// Between its breaks a formula is constant (0), linear (1) or curved (more) in the time.
int order_of(const Expression& formula) {
  if (formula.kind == Expression::Kind::variable) return formula.variable == 0 ? 1 : 0;
  if (is_stepwise(formula.kind) ||
      (formula.kind == Expression::Kind::table && formula.table->holds))
    return 0;
  int sum = 0;
  int most = 0;
  for (const Expression& operand : formula.operands) {
    const int own = order_of(operand);
    sum += own;
    most = std::max(most, own);
  }
  if (formula.kind == Expression::Kind::product) return sum;
  const bool keeps_lines = has_pieces(formula.kind) || formula.kind == Expression::Kind::sum ||
                           formula.kind == Expression::Kind::negation;
  return keeps_lines ? most : 2 * most;
}

/// A number that is the same throughout each piece, and moves one way along linear operands.
double piece_at(const Expression& formula, double time) {
  std::vector<double> values;
  // Only the test of a choice decides, and its cases may have other variables.
  for (std::size_t k = 0;
       k < (formula.kind == Expression::Kind::choice ? 1 : formula.operands.size()); ++k)
    values.push_back(formula.operands[k](&time));
  const auto side = [](double value) { return value > 0 ? 1.0 : (value < 0 ? -1.0 : 0.0); };
  switch (formula.kind) {
    case Expression::Kind::equal:
      return side(values[0] - values[1]);
    case Expression::Kind::mod:
      return std::round((values[0] - formula(&time)) / values[1]);
    case Expression::Kind::table:
      return static_cast<double>(formula.table->row_at(values[0]));
    case Expression::Kind::choice:
    case Expression::Kind::abs:
      return side(values[0]);
    case Expression::Kind::min:
      return static_cast<double>(std::min_element(values.begin(), values.end()) - values.begin());
    case Expression::Kind::max:
      return static_cast<double>(std::max_element(values.begin(), values.end()) - values.begin());
    default:
      return formula(&time);
  }
}

bool is_in_time_alone(const Expression& formula) {
  return (formula.kind != Expression::Kind::variable || formula.variable == 0) &&
         std::all_of(formula.operands.begin(), formula.operands.end(), is_in_time_alone);
}

class BreakFinder {
 public:
  BreakFinder(double from, double to)
      : from_(from), to_(to), size_(std::max(std::abs(from), std::abs(to))) {}

  /// Those of the operands, and between them its own.
  std::vector<double> of(const Expression& formula) {
    std::vector<double> breaks;
    bool needs_probes = false;
    for (const Expression& operand : formula.operands) {
      const std::vector<double> own = of(operand);
      breaks.insert(breaks.end(), own.begin(), own.end());
      needs_probes = needs_probes || order_of(operand) > 1;
    }
    tidy(breaks);
    if (!has_pieces(formula.kind) || !formula.uses(0) ||
        !is_in_time_alone(formula.kind == Expression::Kind::choice ? formula.operands[0] : formula))
      return breaks;
    return with_changes(std::move(breaks), needs_probes,
                        [&](double time) { return piece_at(formula, time); });
  }

  using Piece = std::function<double(double)>;

  std::vector<double> with_changes(std::vector<double> breaks, bool needs_probes,
                                   const Piece& piece) {
    std::vector<double> ends = breaks;
    ends.push_back(to_);
    double start = from_;
    for (const double end : ends) {
      const double first = start + clearance * size_;
      const double last = end - clearance * size_;
      const int parts =
          needs_probes ? 1 + static_cast<int>(probes_of_a_curve * (end - start) / (to_ - from_))
                       : 1;
      for (int k = 0; k < parts && first < last; ++k) {
        const double left = first + (last - first) * k / parts;
        const double right = first + (last - first) * (k + 1) / parts;
        bisect(piece, {left, piece(left)}, {right, piece(right)}, breaks);
      }
      start = end;
    }
    tidy(breaks);
    return breaks;
  }

 private:
  struct Probe {
    double time;
    double piece;
  };

  void bisect(const Piece& piece, const Probe& left, const Probe& right,
              std::vector<double>& breaks) {
    if (!(std::abs(left.piece - right.piece) > 0) || found_ >= most_breaks) return;
    const double middle = (left.time + right.time) / 2;
    if (right.time - left.time <= resolution * size_) {
      ++found_;
      return breaks.push_back(middle);
    }
    const Probe centre{middle, piece(middle)};
    bisect(piece, left, centre, breaks);
    bisect(piece, centre, right, breaks);
  }

  void tidy(std::vector<double>& breaks) const {
    std::sort(breaks.begin(), breaks.end());
    const auto coincide = [&](double a, double b) { return b - a <= clearance * size_; };
    breaks.erase(std::unique(breaks.begin(), breaks.end(), coincide), breaks.end());
  }

  double from_;
  double to_;
  double size_;
  std::size_t found_ = 0;
};

}  // namespace

bool is_curved(const Expression& formula) { return order_of(formula) > 1; }

std::vector<double> break_times(const Expression& formula, double from, double to) {
  return BreakFinder(from, to).of(formula);
}

std::vector<double> edges_of_test(const Expression& row, double from, double to) {
  BreakFinder finder(from, to);
  return finder.with_changes(finder.of(row), is_curved(row),
                             [&](double time) { return row(&time) > 0 ? 1.0 : 0.0; });
}

}  // namespace orcon::formulas
