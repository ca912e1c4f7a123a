#include "mip/linear/regions.h"

#include <algorithm>
#include <cmath>

namespace orcon::mip {
namespace {

/// A region of many controls still has so many stages.
constexpr int fewest_region_stages = 4;

/// The value with this many smaller ones, or infinity.
double value_at_rank(std::vector<double> values, int rank) {
  if (rank >= length(values)) return infinity;
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  return values[rank];
}

}  // namespace

Regions::Regions(const LinearModel& model, Dice& dice)
    : model_(model),
      by_column_(model.linear.rows),
      row_stages_(model.linear.rows.rows(), 0),
      couplings_(by_column_, model.program->stage_width(),
                 [&](int column) { return model.columns[column].control; }),
      has_binaries_(Vector::Zero(model.program->stage_width())),
      dice_(dice) {
  for (int column = 0; column < by_column_.cols(); ++column) {
    const LinearModel::Column& own = model.columns[column];
    if (own.is_binary() && own.control >= 0) has_binaries_[own.control] = 1;
    for (SparseMatrix::InnerIterator entry(by_column_, column); entry; ++entry)
      row_stages_[entry.row()] = std::max(row_stages_[entry.row()], own.stage);
  }
}

Regions::Region Regions::completed(std::vector<bool> is_free) const {
  const RowMatrix& rows = model_.linear.rows;
  std::vector<bool> is_touched(rows.rows(), false);
  const auto touch_rows = [&] {
    for (int column = 0; column < length(is_free); ++column) {
      for (SparseMatrix::InnerIterator entry(by_column_, column); is_free[column] && entry; ++entry)
        is_touched[entry.row()] = true;
    }
  };
  touch_rows();
  for (int column = 0; column < length(is_free); ++column) {
    if (model_.columns[column].kind != ColumnKind::dependent) continue;
    for (SparseMatrix::InnerIterator entry(by_column_, column); entry; ++entry)
      is_free[column] = is_free[column] || is_touched[entry.row()];
  }
  touch_rows();
  Region region;
  for (int column = 0; column < length(is_free); ++column) {
    if (is_free[column]) region.columns.push_back(column);
  }
  for (int row = 0; row < length(is_touched); ++row) {
    if (is_touched[row]) region.rows.push_back(row);
  }
  region.is_whole = region.columns.size() == is_free.size();
  return region;
}

Regions::Region Regions::in_stages(int first, int last) const {
  std::vector<bool> is_free;
  for (const LinearModel::Column& column : model_.columns)
    is_free.push_back(column.stage >= first && column.stage < last);
  return completed(std::move(is_free));
}

Regions::Region Regions::dependents() const {
  std::vector<bool> is_free;
  for (const LinearModel::Column& column : model_.columns)
    is_free.push_back(column.kind == ColumnKind::dependent);
  return completed(std::move(is_free));
}

std::vector<bool> Regions::controls_around(int control, int size) {
  const double all = has_binaries_.sum();
  // Fewer could not fill the region.
  const double fewest = std::clamp(1.0 * size / model_.program->stages(), 1.0, std::max(all, 1.0));
  const double most = std::clamp(1.0 * size / fewest_region_stages, fewest, std::max(all, fewest));
  // Two or three controls often move well only together.
  const double count =
      std::min(std::round(fewest * std::pow(2 * most / fewest, dice_.uniform())), std::ceil(most));
  std::vector<bool> is_chosen(has_binaries_.size(), false);
  for (const int own :
       couplings_.group_around(control, static_cast<int>(count), has_binaries_, dice_))
    is_chosen[own] = true;
  return is_chosen;
}

std::vector<double> Regions::distances(const Vector& v, const std::vector<bool>& controls,
                                       int stage) {
  const DisjunctiveQp& program = *model_.program;
  const int width = program.stage_width();
  std::vector<int> times{stage};
  const double kind = dice_.uniform();
  // Heat or a switch that is saved at one time may be spent at another.
  if (kind < 0.25) times.push_back(dice_.draw(Vector::Ones(program.stages())));
  for (const Relay& relay : program.relays) {
    for (int step = 1; step + 1 < program.stages() && kind > 0.75 && controls[relay.variable];
         ++step) {
      const int variable = step * width + relay.variable;
      if (&relay.nearest_level(v[variable]) != &relay.nearest_level(v[variable - width]))
        times.push_back(step);
    }
  }
  std::vector<double> all(program.stages(), infinity);
  for (int own = 0; own < length(all); ++own) {
    for (const int time : times) all[own] = std::min(all[own], std::abs(own + 0.5 - time));
    // Ties go to the stages near the first time.
    all[own] += std::abs(own - stage) * 2.0 / length(all);
  }
  return all;
}

Regions::Region Regions::at_random(const Vector& v, int size, int row) {
  Vector odds = Vector::Zero(v.size());
  if (row >= 0) odds = model_.linear.rows.row(row).cwiseAbs2().transpose();
  for (int column = 0; column < length(odds); ++column) {
    if (model_.columns[column].is_binary()) odds[column] += number_rounding;
  }
  const LinearModel::Column& seed = model_.columns[dice_.draw(odds)];
  const std::vector<bool> controls =
      controls_around(seed.control >= 0 ? seed.control : dice_.draw(has_binaries_), size);
  const std::vector<double> distance = distances(v, controls, seed.stage);

  const auto is_candidate = [&](const LinearModel::Column& column) {
    return column.is_binary() && (column.control < 0 || controls[column.control]);
  };
  std::vector<double> of_binaries;
  std::vector<double> of_others;
  for (const LinearModel::Column& column : model_.columns) {
    if (is_candidate(column)) of_binaries.push_back(distance[column.stage]);
    if (column.kind == ColumnKind::continuous) of_others.push_back(distance[column.stage]);
  }
  const double reach = value_at_rank(std::move(of_binaries), size);
  const double others_reach =
      std::max(value_at_rank(std::move(of_others), most_free_variables / 2), reach + 1);
  std::vector<bool> is_free;
  for (const LinearModel::Column& column : model_.columns) {
    is_free.push_back(column.kind == ColumnKind::continuous
                          ? distance[column.stage] <= others_reach
                          : is_candidate(column) && distance[column.stage] <= reach);
  }
  return completed(std::move(is_free));
}

}  // namespace orcon::mip
