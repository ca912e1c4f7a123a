#include "mip/tree/decomposition.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/disjoint_sets.h"

namespace orcon::mip {
namespace {

using Rows = std::vector<int>;

Rows seed_rows(const DualModel& model, const Logic& logic, const Vector& multipliers) {
  Rows seeds;
  for (int row = 0; row < model.size(); ++row) {
    if (multipliers[row] > 0) seeds.push_back(row);
  }
  for (const Disjunction& disjunction : logic.disjunctions) {
    if (violation_of(disjunction, model.violations) <= 1e-9) continue;
    const Rows sides = sides_in(disjunction);
    seeds.insert(seeds.end(), sides.begin(), sides.end());
  }
  return united(seeds, {});
}

/// The seeds and their neighbours, by connected group.
std::vector<Rows> group_rows(DualModel& model, const Logic& logic, const Rows& seeds,
                             double correlation) {
  DisjointSets groups(model.size());
  std::vector<bool> included(model.size(), false);
  for (const int seed : seeds) {
    included[seed] = true;
    const Vector& column = model.column(seed);
    for (int row = 0; row < model.size(); ++row) {
      if (std::abs(column[row]) <= correlation * column[seed]) continue;
      included[row] = true;
      groups.join(row, seed);
    }
  }
  const std::vector<bool> near_a_seed = included;
  for (const Disjunction& disjunction : logic.disjunctions) {
    const Rows sides = sides_in(disjunction);
    if (std::none_of(sides.begin(), sides.end(), [&](int side) { return near_a_seed[side]; }))
      continue;
    for (const int side : sides) {
      included[side] = true;
      groups.join(sides[0], side);
    }
  }
  std::map<int, Rows> by_root;
  for (int row = 0; row < model.size(); ++row) {
    if (included[row]) by_root[groups.root(row)].push_back(row);
  }
  std::vector<Rows> result;
  result.reserve(by_root.size());
  for (auto& [root, rows] : by_root) result.push_back(std::move(rows));
  return result;
}

/// Rows that span a group, with the Cholesky factor of their part of W.
struct Basis {
  Rows rows;
  Matrix lower;
};

Basis find_basis(DualModel& model, const Rows& rows) {
  const Matrix w = model.block(rows, rows);
  Vector remaining = w.diagonal();
  const Vector size = (remaining.array() > 0).select(remaining, 1);
  Matrix factor(w.rows(), w.cols());
  Rows chosen;
  for (int pivot = 0; remaining.cwiseQuotient(size).maxCoeff(&pivot) > 1e-11;) {
    const int rank = length(chosen);
    const auto known = factor.leftCols(rank);
    factor.col(rank) =
        (w.col(pivot) - known * known.row(pivot).transpose()) / std::sqrt(remaining[pivot]);
    remaining -= factor.col(rank).cwiseAbs2();
    remaining[pivot] = 0;
    chosen.push_back(pivot);
  }
  Basis basis{{}, factor(chosen, Eigen::seqN(0, length(chosen)))};
  for (const int k : chosen) basis.rows.push_back(rows[k]);
  return basis;
}

/// For each group an e such that W <= blockdiag((1 + e) W[group, group]): the sum of the norms of
/// its canonical correlations with the other groups.
Vector coupling_bounds(DualModel& model, const std::vector<Rows>& groups) {
  std::vector<Basis> bases;
  bases.reserve(groups.size());
  for (const Rows& rows : groups) bases.push_back(find_basis(model, rows));
  Vector coupling = Vector::Zero(length(groups));
  for (int a = 0; a < length(groups); ++a) {
    for (int b = 0; b < a; ++b) {
      Matrix cross = model.block(bases[a].rows, bases[b].rows);
      if (cross.size() == 0 || cross.isZero(0)) continue;
      cross = bases[a].lower.triangularView<Eigen::Lower>().solve(cross).transpose().eval();
      const double norm = bases[b].lower.triangularView<Eigen::Lower>().solve(cross).norm();
      coupling[a] += norm;
      coupling[b] += norm;
    }
  }
  return coupling;
}

Block make_block(DualModel& model, const Logic& logic, const Rows& rows, double coupling,
                 const Vector& multipliers, const Vector& violations) {
  Block block;
  block.rows = rows;
  Rows local(model.size(), -1);
  for (int k = 0; k < length(rows); ++k) local[rows[k]] = k;
  for (const int row : logic.enforced) {
    if (local[row] >= 0) block.logic.enforced.push_back(local[row]);
  }
  for (int disjunction = 0; disjunction < length(logic.disjunctions); ++disjunction) {
    const Rows sides = sides_in(logic.disjunctions[disjunction]);
    if (std::any_of(sides.begin(), sides.end(), [&](int side) { return local[side] < 0; }))
      continue;
    block.logic.disjunctions.push_back(renumbered(logic.disjunctions[disjunction], local));
    block.disjunctions.push_back(disjunction);
  }
  Matrix w = (1 + coupling) * model.block(rows, rows);
  const Vector release = w * multipliers(rows);
  block.model = std::make_unique<DenseDual>(
      -release.dot(multipliers(rows)) / 2, violations(rows) + release, std::move(w),
      DualErrors{model.errors.relative, 0, model.errors.free_length, model.errors.blind_spot});
  return block;
}

}  // namespace

std::vector<Block> decompose(DualModel& model, const Logic& logic, const Vector& multipliers,
                             double correlation, const std::function<bool()>& stop) {
  const auto compute_columns = [&](const Rows& rows) {
    for (int k = 0; k < length(rows); ++k) {
      if (k % 32 == 0 && stop()) return false;
      (void)model.column(rows[k]);
    }
    return true;
  };
  const Rows seeds = seed_rows(model, logic, multipliers);
  if (!compute_columns(seeds)) return {};
  const std::vector<Rows> groups = group_rows(model, logic, seeds, correlation);
  if (groups.size() < 2 || !std::all_of(groups.begin(), groups.end(), compute_columns)) return {};
  const Vector coupling = coupling_bounds(model, groups);
  if (!(coupling.maxCoeff() < 0.5)) return {};

  Vector violations = model.violations;
  for (const int row : seeds) violations -= multipliers[row] * model.column(row);
  std::vector<Block> blocks;
  blocks.reserve(groups.size());
  for (int k = 0; k < length(groups); ++k) {
    blocks.push_back(make_block(model, logic, groups[k], coupling[k], multipliers, violations));
  }
  return blocks;
}

}  // namespace orcon::mip
