#include "mip/relays/thinning.h"

#include <algorithm>
#include <cstdint>
#include <set>
#include <utility>
#include "mip/beam.h"

namespace orcon::mip {
namespace {

/// A feature takes a byte of a key, of which a grid sees so many leading bits.
constexpr std::array grid_bits{0, 2, 3, 4, 5, 6, 8};
constexpr double finest_cells = 255;

/// The cells of one grid that have a path. Keys that collide cost a path its place, no more.
class ClaimedCells {
 public:
  ClaimedCells(int bits, int most) : mask_((0xFF00U >> bits & 0xFFU) * 0x0101010101010101U) {
    std::size_t size = 4;
    while (size < 2UL * most) size *= 2;
    keys_.resize(size);
  }

  /// Whether the cell was empty.
  bool claim(std::uint64_t features, std::uint64_t relays) {
    const std::uint64_t key = scrambled(scrambled(features & mask_) + relays) | 1U;
    for (std::size_t slot = key >> 20U;; ++slot) {
      std::uint64_t& held = keys_[slot & (keys_.size() - 1)];
      if (held == key || held == 0) return std::exchange(held, key) == 0;
    }
  }

  /// The place in the order of scores up to which the grid has looked.
  int seen = 0;

 private:
  std::uint64_t mask_;
  std::vector<std::uint64_t> keys_;
};

/// Each path's place on the finest grid. The features share a scale, and each sum has its own.
std::vector<std::uint64_t> places_of(const Paths& paths) {
  const Lattice& lattice = paths.lattice();
  std::vector<int> rows = lattice.stages[paths.stage()].sums;
  const int sums = length(rows);
  for (int k = 0; k < lattice.features && length(rows) < most_features; ++k)
    rows.push_back(lattice.first_feature() + k);
  Bounds extent{Vector::Constant(length(rows), infinity),
                Vector::Constant(length(rows), -infinity)};
  for (int path = 0; path < paths.size(); ++path) {
    for (int k = 0; k < length(rows); ++k) {
      extent.lower[k] = std::min(extent.lower[k], paths.outputs(path)[rows[k]]);
      extent.upper[k] = std::max(extent.upper[k], paths.outputs(path)[rows[k]]);
    }
  }
  Vector sizes = extent.upper - extent.lower;
  sizes.tail(length(rows) - sums).setConstant(max_norm(sizes.tail(length(rows) - sums)));
  const Vector factors = (sizes.array() > 0).select(finest_cells / sizes.array(), 0);
  std::vector<std::uint64_t> places(paths.size());
  for (int path = 0; path < paths.size(); ++path) {
    for (int k = 0; k < length(rows); ++k)
      places[path] =
          places[path] << 8U |
          static_cast<unsigned>((paths.outputs(path)[rows[k]] - extent.lower[k]) * factors[k]);
  }
  return places;
}

std::uint64_t key_of_relays(const Paths& paths, int path) {
  std::uint64_t key = 0;
  for (int k = 0; k < length(paths.lattice().relay_bounds); ++k) {
    const auto [is_on, locked, switches, left] = paths.relays(path)[k];
    if (paths.lattice().links_steps[k])
      key = scrambled(scrambled(key + left + 1) + (std::uint64_t(switches) << 32U) + 2UL * locked +
                      (is_on ? 1 : 0));
  }
  return key;
}

/// Where the modes no longer matter: only the first of the paths that have the same future.
std::vector<int> without_twins(const Paths& paths, const std::vector<int>& order) {
  const Lattice& lattice = paths.lattice();
  std::set<std::vector<double>> futures;
  std::vector<int> kept;
  for (const int path : order) {
    std::vector<double> future;
    for (int k = 0; k < length(lattice.relay_bounds); ++k) {
      const auto [is_on, locked, switches, left] = paths.relays(path)[k];
      if (lattice.links_steps[k])
        future.insert(future.end(), {is_on ? 1.0 : 0.0, 1.0 * locked, 1.0 * switches, 1.0 * left});
    }
    // Sums of the same terms in another order differ by rounding.
    constexpr double resolution = held_to_rounding / 1000;
    for (const int output : lattice.stages[paths.stage()].carried)
      future.push_back(std::round(paths.outputs(path)[output] / resolution));
    if (futures.insert(std::move(future)).second) kept.push_back(path);
  }
  return kept;
}

}  // namespace

Paths thinned(const Paths& paths, int width, double& least_cut, Budget& budget) {
  const bool has_twins =
      paths.end_a_stage() && !paths.lattice().stages[paths.stage()].passes_on_modes;
  if (paths.size() <= width && !has_twins) return paths;
  std::vector<int> order = ascending_order(paths.scores());
  if (has_twins) order = without_twins(paths, order);
  budget.spend(paths.size() * (has_twins ? 1500.0 : 500.0));
  if (length(order) <= width) return paths.only(order);

  const std::vector<std::uint64_t> places = places_of(paths);
  std::vector<std::uint64_t> relays(paths.size());
  for (const int path : order) relays[path] = key_of_relays(paths, path);
  std::vector<ClaimedCells> grids;
  grids.reserve(std::size(grid_bits));
  for (const int bits : grid_bits) grids.emplace_back(bits, width + 1);
  std::vector<bool> is_kept(paths.size(), false);
  int count = 0;
  const auto keep = [&](int path) {
    count += is_kept[path] ? 0 : 1;
    is_kept[path] = true;
  };
  for (bool has_more = true; count < width && std::exchange(has_more, false);) {
    for (ClaimedCells& grid : grids) {
      while (grid.seen < length(order) && count < width) {
        const int path = order[grid.seen++];
        if (!grid.claim(places[path], relays[path])) continue;
        keep(path);
        has_more = true;
        break;
      }
    }
  }
  std::vector<int> kept;
  for (const int path : order) {
    if (count < width) keep(path);
    if (is_kept[path]) {
      kept.push_back(path);
    } else {
      least_cut = std::min(least_cut, paths.scores()[path]);
    }
  }
  return paths.only(kept);
}

}  // namespace orcon::mip
