#include "mip/diagram/path_rows.h"

#include <algorithm>
#include <cmath>

namespace orcon::mip {
namespace {

/// The squares of more variables would take over 100 MB.
constexpr int most_path_variables = 4000;

/// Appends the squares, which the expansion has as functions of each step's u.
void append_squares(const Stages& stages, const Expansion& expansion, int first_row,
                    Triplets& entries) {
  // What the factorisation leaves in the place of a zero.
  constexpr double least_entry = 1e-12;
  const int m = stages.controls();
  stages.for_each_response([&](int stage, const lapack::In& u) {
    const Matrix own = lapack::product(expansion.squares[stage], u);
    for (int variable = 0; variable < own.cols(); ++variable) {
      for (int j = 0; j < m; ++j) {
        if (std::abs(own(j, variable)) > least_entry)
          entries.emplace_back(first_row + stage * m + j, variable, own(j, variable));
      }
    }
  });
}

}  // namespace

Vector PathRows::with_best_inerts(Vector x) const {
  const Hessian& hessian = *program.form().hessian;
  const Bounds& limits = program.set().limits;
  const Vector gradient = hessian.times(x) + program.form().linear;
  for (int variable = 0; variable < length(x); ++variable) {
    if (!domains.is_inert(variable)) continue;
    double change = -gradient[variable] / hessian.diagonal()[variable];
    for (SparseMatrix::InnerIterator entry(columns, variable);
         entry && entry.row() < first_square(); ++entry) {
      const double at = rows.row(entry.row()).dot(x);
      const auto [least, most] = std::minmax({(limits.lower[entry.row()] - at) / entry.value(),
                                              (limits.upper[entry.row()] - at) / entry.value()});
      change = std::min(std::max(change, least), most);
    }
    x[variable] += change;
  }
  return x;
}

std::optional<PathRows> path_rows(const DisjunctiveQp& program, const BranchPoint& root,
                                  Budget& budget) {
  const int count = length(program.form().linear);
  if (program.relays.empty() || program.set().contradictory || count > most_path_variables)
    return std::nullopt;
  const Domains domains(program);
  const std::optional<RowMatrix> directions =
      domains.are_finite() ? program.written_out_directions(budget) : std::nullopt;
  if (!directions) return std::nullopt;
  PathRows all{program, domains, expand(program, domains, root, budget), {}, {}, 0, {}};
  Triplets entries;
  for (int row = 0; row < directions->rows(); ++row) {
    for (RowMatrix::InnerIterator entry(*directions, row); entry; ++entry)
      entries.emplace_back(row, entry.index(), entry.value());
  }
  append_squares(*program.process, all.expansion, all.first_square(), entries);
  all.rows = row_matrix(all.first_square() + count, count, entries);
  all.columns = all.rows;
  const Vector& centre = all.expansion.centre;
  all.plain_value = program.form().objective(centre);
  all.plain_slopes = program.form().hessian->times(centre) + program.form().linear;
  budget.spend(100.0 * length(entries) + 1.0 * count * count * program.process->modes());
  return all;
}

}  // namespace orcon::mip
