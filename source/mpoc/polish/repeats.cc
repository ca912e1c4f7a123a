#include "mpoc/polish/repeats.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "mpoc/polish/saddles.h"

namespace orcon::mpoc {
namespace {

struct Probe {
  Vector x;
  Vector rows;
  RowMatrix jacobian;
};

/// With every entry of the pattern, also those that are 0 here.
Probe probe_at(const Problem& problem, const Vector& x) {
  const Structure& structure = problem.structure();
  const Vector values = problem.jacobian(x);
  Triplets entries;
  for (int k = 0; k < length(values); ++k)
    entries.emplace_back(structure.jacobian[k].row, structure.jacobian[k].column, values[k]);
  return {x, problem.rows(x), row_matrix(structure.row_count(), length(x), entries)};
}

/// The first gives constants with the least rounding. None if too few are finite to tell anything.
std::vector<Probe> probes_around(const Problem& problem, const Vector& x) {
  const Vector zero = Vector::Zero(x.size());
  if (problem.structure().quadratic)
    return {{zero, problem.rows(zero), jacobian_matrix(problem, zero)}};
  std::vector<Vector> points{clamped(zero, problem.structure().variables), x};
  // Far points show a corner, such as that of abs.
  for (const double reach : {0.1, 3.0, 1e4}) {
    for (const Vector& point : points_beside(problem, x, reach)) points.push_back(point);
  }
  std::vector<Probe> probes;
  for (const Vector& point : points) {
    Probe probe = probe_at(problem, point);
    if (probe.rows.allFinite() && probe.jacobian.coeffs().allFinite())
      probes.push_back(std::move(probe));
  }
  if (2 * probes.size() < points.size()) probes.clear();
  return probes;
}

Eigen::Map<const Vector> slopes_of(const RowMatrix& jacobian, int row) {
  const int* starts = jacobian.outerIndexPtr();
  return {jacobian.valuePtr() + starts[row], starts[row + 1] - starts[row]};
}

/// The row as a repeat of the source, whose variables must be the same.
std::optional<Repeat> as_repeat(const std::vector<Probe>& probes, int row, Repeat repeat) {
  const auto source_slopes = [&](const Probe& probe) -> Vector {
    if (repeat.of_variable) return Vector::Ones(1);
    return slopes_of(probe.jacobian, repeat.index);
  };
  const Vector last = source_slopes(probes.back());
  repeat.factor = slopes_of(probes.back().jacobian, row).dot(last) / last.squaredNorm();
  if (!std::isnormal(repeat.factor)) return std::nullopt;
  const auto rest = [&](const Probe& probe) {
    return probe.rows[row] -
           repeat.factor * (repeat.of_variable ? probe.x : probe.rows)[repeat.index];
  };
  repeat.constant = rest(probes.front());
  constexpr double rounding = 100 * number_rounding;
  const bool holds = std::all_of(probes.begin(), probes.end(), [&](const Probe& probe) {
    const auto own = slopes_of(probe.jacobian, row);
    const double size = 1 + std::abs(probe.rows[row]) + own.norm() * max_norm(probe.x);
    return ((own - repeat.factor * source_slopes(probe)).array().abs() <=
            rounding * own.array().abs())
               .all() &&
           std::abs(rest(probe) - repeat.constant) <= std::sqrt(rounding) * size;
  });
  return holds ? std::optional(repeat) : std::nullopt;
}

}  // namespace

std::vector<Repeat> find_repeats(const Problem& problem, const Vector& x) {
  // Among rows with the same variables, repeats are looked for this far back.
  constexpr int most_candidates = 1000;
  const std::vector<Probe> probes = probes_around(problem, x);
  std::vector<Repeat> repeats;
  std::map<std::vector<int>, std::vector<int>> sources_by_columns;
  for (int row = 0; row < problem.structure().row_count(); ++row) {
    repeats.push_back({false, row, 1, 0});
    if (probes.empty()) continue;
    std::vector<int> columns;
    for (RowMatrix::InnerIterator it(probes[0].jacobian, row); it; ++it)
      columns.push_back(it.index());
    std::optional<Repeat> found;
    if (columns.size() == 1) found = as_repeat(probes, row, {true, columns[0], 1, 0});
    std::vector<int>& sources = sources_by_columns[columns];
    for (int k = std::max(length(sources) - most_candidates, 0); k < length(sources) && !found; ++k)
      found = as_repeat(probes, row, {false, sources[k], 1, 0});
    if (found) {
      repeats.back() = *found;
    } else {
      sources.push_back(row);
    }
  }
  return repeats;
}

}  // namespace orcon::mpoc
