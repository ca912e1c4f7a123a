#pragma once

#include <memory>

#include "mip/relays/lattice.h"

namespace orcon::mip {

/// Paths through a lattice that have decided the same variables. It refers to the lattice.
class Paths {
 public:
  /// Whether elastic limits may be broken at their price.
  enum class Limits { firm, elastic };

  /// The empty path, if the relays can keep their rules.
  explicit Paths(const Lattice& lattice);

  [[nodiscard]] int size() const { return length(scores_); }
  [[nodiscard]] int stage() const { return stage_; }
  [[nodiscard]] int variable_count() const { return stage_ * lattice_->width() + decided_; }
  [[nodiscard]] bool end_a_stage() const { return decided_ == lattice_->width(); }
  [[nodiscard]] bool are_whole() const {
    return end_a_stage() && stage_ + 1 == length(lattice_->stages);
  }
  [[nodiscard]] const Lattice& lattice() const { return *lattice_; }

  [[nodiscard]] const std::vector<double>& scores() const { return scores_; }
  [[nodiscard]] const double* outputs(int path) const { return &outputs_[1L * path * rows_]; }
  [[nodiscard]] const RelayState* relays(int path) const {
    return &relays_[1L * path * relay_count_];
  }
  /// A hash of the levels that it has taken.
  [[nodiscard]] std::uint64_t key(int path) const { return keys_[path]; }
  /// The variables of the stages so far.
  [[nodiscard]] Vector variables(int path) const;
  /// About the bytes of one path.
  [[nodiscard]] double footprint() const;

  /// All ways to decide the next variable whose scores stay below the cutoff. It lowers
  /// `least_cut` to the scores of the others.
  [[nodiscard]] Paths extended(Limits limits, double cutoff, double& least_cut,
                               Budget& budget) const;
  [[nodiscard]] Paths only(const std::vector<int>& paths) const;
  /// For paths that end a stage: the same paths at the start of the next.
  [[nodiscard]] Paths moved_on(Budget& budget) const;
  /// Frees the history of paths that have ended. No other Paths may share it.
  void forget_dead_ends();

 private:
  /// The variables of one stage for some paths, and the paths that they continue.
  struct Trace {
    Trace() = default;
    Trace(const Trace&) = delete;
    Trace& operator=(const Trace&) = delete;
    ~Trace();

    std::shared_ptr<Trace> previous;
    std::vector<int> parents;
    Matrix variables;
  };

  /// No paths at the same place, with room for so many.
  Paths(const Paths& like, std::size_t count);
  void append(const Paths& from, int path);

  const Lattice* lattice_;
  int stage_ = 0;
  int decided_ = 0;
  int rows_;
  int relay_count_;
  /// Of the paths that began this stage, with a column each.
  std::shared_ptr<const Matrix> states_;
  std::shared_ptr<Trace> trace_;
  /// For each path.
  std::vector<int> origins_;
  std::vector<double> scores_;
  std::vector<std::uint64_t> keys_;
  std::vector<double> outputs_;
  std::vector<RelayState> relays_;
};

}  // namespace orcon::mip
