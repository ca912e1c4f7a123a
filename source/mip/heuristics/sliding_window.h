#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/budget.h"
#include "mip/disjunctions.h"
#include "mip/heuristics/tableau.h"

namespace orcon::mip {

/// The objective as a function of the directions y of some stages, with all else adapting:
/// value + (y - mean)' covariance^-1 (y - mean) / 2.
struct WindowModel {
  int first_stage = 0;
  int last_stage = 0;
  double value = 0;
  Vector mean;
  Matrix covariance;
  Bounds limits;
};

/// Where the decisions of a path have left the directions.
struct WindowPosition {
  /// Of the Cholesky factor. It lives as long as a path descends from the one that made it.
  struct Column {
    Vector entries;
    std::shared_ptr<const Column> previous;
  };

  Tableau live{0};
  /// Of all directions, given the frozen ones and with the prices of those ahead.
  Vector mean = {};
  /// The entries of its columns, which `last_column` keeps alive.
  std::vector<const double*> columns = {};
  std::shared_ptr<const Column> last_column = nullptr;
};

/// A path keeps the directions of a few stages around the present one live, as a small QP. Older
/// ones are frozen: those at a limit stay there, which is one more column of a Cholesky factor of
/// the covariance, and the others are let go. Limits further ahead count through their prices, the
/// multipliers that they have while all disjunctions are open. It refers to the starts and the
/// budget.
class SlidingWindow {
 public:
  SlidingWindow(const std::vector<int>& stage_starts, WindowModel model, Budget& budget);

  [[nodiscard]] const WindowModel& model() const { return model_; }
  /// Moves the model to its minimum within the limits, and returns the position before the first
  /// stage. Nothing if there is no minimum below the cutoff.
  [[nodiscard]] std::optional<WindowPosition> start(double cutoff);
  /// Makes the directions around this stage the live ones. Each path must then `follow`.
  void slide_to(int stage);
  /// The value is infinite if the path does not stay below the cutoff.
  void follow(WindowPosition& path, double cutoff);

  /// These take a direction of the whole problem. A disjunction with a row on the whole horizon may
  /// have some that are not live.
  [[nodiscard]] bool is_live(int direction) const { return direction - offset_ >= live_.first; }
  [[nodiscard]] int slot_of(int direction) const { return slot(direction - offset_); }
  /// In units in which half its square is the least that it costs to remove it, or 0 if it is not
  /// live.
  [[nodiscard]] double violation(const WindowPosition& path, const HalfSpace& side) const {
    return !is_live(side.direction)
               ? 0
               : (side.sign * path.live.position(slot_of(side.direction)) - side.limit) *
                     inverse_deviations_[side.direction - offset_];
  }
  /// Spends the work of its sweeps so far.
  void charge(Tableau& tableau);

 private:
  /// The directions from `first` to before `last`. Here they count from the model's first.
  struct Span {
    int first = 0;
    int last = 0;
  };

  [[nodiscard]] int start_of(int stage) const;
  [[nodiscard]] int slot(int direction) const { return direction % slots_; }
  /// False if there is no minimum.
  [[nodiscard]] bool find_prices(double cutoff);
  /// Takes from `entries`, which begin at the direction `first`, what the frozen directions
  /// explain.
  template <typename Share>
  void condition(const WindowPosition& path, Eigen::Ref<Vector> entries, int first,
                 const Share& share);
  void freeze(WindowPosition& path, int direction);
  /// Gives the new live directions their limits in place of their prices.
  void admit(WindowPosition& path);

  const std::vector<int>& stage_starts_;
  WindowModel model_;
  Budget& budget_;
  int offset_;
  int size_;
  /// The stages on either side of the present one that are live.
  int behind_ = 0;
  int ahead_ = 0;
  int slots_ = 0;
  Vector prices_;
  Vector inverse_deviations_ =
      model_.covariance.diagonal().cwiseMax(1e-200).cwiseSqrt().cwiseInverse();
  Span live_;
  /// Before the last slide.
  Span earlier_;

  /// Workspace.
  Vector entries_{size_};
  Vector by_slot_;
};

}  // namespace orcon::mip
