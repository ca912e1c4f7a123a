#pragma once

#include <mpi.h>

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "core/algebra.h"
#include "core/team.h"

namespace orcon::parallel {

/// The ranks of a communicator. All ranks call each function together. Before MPI has
/// started it is a team of one, which never calls MPI.
class MpiTeam final : public Team {
 public:
  /// What a message between two ranks is about.
  enum class Topic { mesh = 1, task, file };

  explicit MpiTeam(MPI_Comm communicator = MPI_COMM_WORLD);

  [[nodiscard]] MPI_Comm communicator() const { return communicator_; }
  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] std::vector<Message> all_gather(const Message& own) const override;

  /// Entrywise, over the ranks.
  [[nodiscard]] Matrix sum(Matrix own) const;
  [[nodiscard]] double sum(double own) const;
  [[nodiscard]] Matrix max(Matrix own) const;

  void broadcast(std::string& text, int root = 0) const;
  void broadcast(Matrix& matrix) const;
  template <typename Number>
  void broadcast(std::vector<Number>& list) const {
    std::string bytes(reinterpret_cast<const char*>(list.data()), list.size() * sizeof(Number));
    broadcast(bytes);
    list.resize(bytes.size() / sizeof(Number));
    bytes.copy(reinterpret_cast<char*>(list.data()), bytes.size());
  }

  /// Runs a task that does not communicate. If it throws on any rank, it throws on all.
  void together(const std::function<void()>& task) const;
  /// The same for a task of the root alone.
  void on_root(const std::function<void()>& task) const;

  /// Only the two ranks call these. The bytes may be any number.
  void send(std::string_view bytes, int to, Topic topic) const;
  [[nodiscard]] std::string receive(int from, Topic topic) const;

  [[nodiscard]] int ranks_on_this_node() const;

 private:
  MPI_Comm communicator_;
  int rank_ = 0;
  int size_ = 1;
};

/// Thrown on all ranks when a signal ends a stage that has no result yet.
struct Interrupted : std::runtime_error {
  Interrupted() : std::runtime_error("stopped before a feasible point was found") {}
};

}  // namespace orcon::parallel
