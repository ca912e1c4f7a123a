#pragma once

#include <gmpxx.h>

#include <optional>
#include <vector>
#include "support/all_folders.h"

/// The true answer to a small problem, by trying every set of active rows on every branch. It
/// shares no code with the solvers.
namespace orcon::tests::enumeration {

using Number = mpq_class;
/// The factors of the variables, and then a constant.
using Affine = std::vector<Number>;

struct Square {
  Number weight;
  Affine inner;
};

/// Minimises a sum of squares and a linear term. Of each clause, one row must be at most zero.
struct Program {
  std::vector<Square> squares;
  Affine linear;
  std::vector<std::vector<Affine>> clauses;
};

struct Truth {
  bool is_feasible = false;
  /// Absent if there is no point, or no lower bound.
  std::optional<Number> minimum;
};

inline Number value_of(const Affine& function, const std::vector<Number>& x) {
  Number sum = function.back();
  for (std::size_t k = 0; k + 1 < function.size(); ++k) sum += function[k] * x[k];
  return sum;
}

/// Some point at which all these functions vanish.
inline std::optional<std::vector<Number>> common_zero(std::vector<Affine> system) {
  const std::size_t size = system.size();
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < size; ++column) {
    std::size_t row = columns.size();
    while (row < size && system[row][column] == 0) ++row;
    if (row == size) continue;
    std::swap(system[row], system[columns.size()]);
    const Affine& pivot = system[columns.size()];
    for (Affine& other : system) {
      if (&other == &pivot || other[column] == 0) continue;
      const Number share = other[column] / pivot[column];
      for (std::size_t k = column; k <= size; ++k) other[k] -= share * pivot[k];
    }
    columns.push_back(column);
  }
  std::vector<Number> x(size);
  for (std::size_t row = 0; row < size; ++row) {
    if (row < columns.size()) x[columns[row]] = -system[row][size] / system[row][columns[row]];
    if (row >= columns.size() && system[row][size] != 0) return std::nullopt;
  }
  return x;
}

/// The variables, followed by the multipliers of the active rows.
inline std::optional<std::vector<Number>> stationary_on(const std::vector<Affine>& gradient,
                                                        const std::vector<Affine>& active) {
  const std::size_t n = gradient.size();
  std::vector<Affine> system = gradient;
  system.insert(system.end(), active.begin(), active.end());
  for (std::size_t i = 0; i < system.size(); ++i) {
    for (const Affine& row : active) system[i].insert(system[i].end() - 1, i < n ? row[i] : 0);
  }
  return common_zero(system);
}

inline std::optional<std::vector<Number>> minimiser(const std::vector<Affine>& gradient,
                                                    const std::vector<Affine>& rows) {
  for (unsigned int set = 0; set < 1U << rows.size(); ++set) {
    std::vector<Affine> active;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (((set >> k) & 1U) != 0) active.push_back(rows[k]);
    }
    auto x = active.size() <= gradient.size() ? stationary_on(gradient, active) : std::nullopt;
    if (!x) continue;
    bool fits = true;
    for (const Affine& row : rows) fits = fits && value_of(row, *x) <= 0;
    for (std::size_t k = gradient.size(); k < x->size(); ++k) fits = fits && (*x)[k] >= 0;
    if (fits) return x;
  }
  return std::nullopt;
}

inline Number objective_of(const Program& program, const std::vector<Number>& x) {
  Number sum = value_of(program.linear, x);
  for (const auto& [weight, inner] : program.squares)
    sum += weight * value_of(inner, x) * value_of(inner, x);
  return sum;
}

inline Truth truth_of(const Program& program) {
  const std::size_t n = program.linear.size() - 1;
  std::vector<Affine> gradient(n, Affine(n + 1));
  std::vector<Affine> of_norm = gradient;
  for (std::size_t i = 0; i < n; ++i) {
    of_norm[i][i] = 1;
    gradient[i][n] = program.linear[i];
    for (const auto& [weight, inner] : program.squares) {
      for (std::size_t k = 0; k <= n; ++k) gradient[i][k] += 2 * weight * inner[i] * inner[k];
    }
  }
  Truth truth;
  for (std::size_t branch = 0;; ++branch) {
    std::size_t digits = branch;
    std::vector<Affine> rows;
    for (const std::vector<Affine>& clause : program.clauses) {
      rows.push_back(clause[digits % clause.size()]);
      digits /= clause.size();
    }
    if (digits > 0) return truth;
    if (!minimiser(of_norm, rows)) continue;
    const auto x = minimiser(gradient, rows);
    if (!x) return {true, std::nullopt};
    const Number value = objective_of(program, *x);
    if (!truth.minimum || value < *truth.minimum) truth = {true, value};
  }
}

}  // namespace orcon::tests::enumeration
