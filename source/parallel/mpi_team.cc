#include "parallel/mpi_team.h"

#include <array>
#include <exception>
#include <numeric>

#include "text/input_error.h"

namespace orcon {

MpiTeam::MpiTeam(MPI_Comm communicator) : communicator_(communicator) {
  MPI_Comm_rank(communicator, &rank_);
  MPI_Comm_size(communicator, &size_);
}

std::vector<Team::Message> MpiTeam::all_gather(const Message& own) const {
  if (size_ == 1) return {own};
  const int count = length(own);
  std::vector<int> counts(size_);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, communicator_);
  std::vector<int> offsets(size_ + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);
  Message all(offsets.back());
  MPI_Allgatherv(own.data(), count, MPI_DOUBLE, all.data(), counts.data(), offsets.data(),
                 MPI_DOUBLE, communicator_);
  std::vector<Message> messages;
  messages.reserve(size_);
  for (int rank = 0; rank < size_; ++rank) {
    messages.emplace_back(all.begin() + offsets[rank], all.begin() + offsets[rank + 1]);
  }
  return messages;
}

Matrix MpiTeam::sum(Matrix own) const {
  MPI_Allreduce(MPI_IN_PLACE, own.data(), length(own), MPI_DOUBLE, MPI_SUM, communicator_);
  return own;
}

double MpiTeam::sum(double own) const { return sum(Matrix::Constant(1, 1, own))(0, 0); }

void MpiTeam::broadcast(std::string& text, int root) const {
  int count = length(text);
  MPI_Bcast(&count, 1, MPI_INT, root, communicator_);
  text.resize(count);
  MPI_Bcast(text.data(), count, MPI_CHAR, root, communicator_);
}

void MpiTeam::broadcast(Matrix& matrix) const {
  std::array<long, 2> shape{matrix.rows(), matrix.cols()};
  MPI_Bcast(shape.data(), 2, MPI_LONG, 0, communicator_);
  matrix.resize(shape[0], shape[1]);
  MPI_Bcast(matrix.data(), length(matrix), MPI_DOUBLE, 0, communicator_);
}

void MpiTeam::together(const std::function<void()>& task) const {
  if (size_ == 1) return task();
  // The first letter of the message tells the type.
  std::string failure;
  try {
    task();
  } catch (const InputError& error) {
    failure = std::string("i") + error.what();
  } catch (const Interrupted&) {
    failure = "s";
  } catch (const std::bad_alloc&) {
    failure = "m";
  } catch (const std::exception& error) {
    failure = std::string("r") + error.what();
  }
  int first = failure.empty() ? size_ : rank_;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, communicator_);
  if (first == size_) return;
  broadcast(failure, first);
  if (failure[0] == 'i') throw InputError(failure.substr(1));
  if (failure[0] == 's') throw Interrupted();
  if (failure[0] == 'm') throw std::bad_alloc();
  throw std::runtime_error(failure.substr(1));
}

void MpiTeam::on_root(const std::function<void()>& task) const {
  together([&] {
    if (is_root()) task();
  });
}

int MpiTeam::ranks_on_this_node() const {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const int count = MpiTeam(node).size();
  MPI_Comm_free(&node);
  return count;
}

SharedCounter::SharedCounter(const MpiTeam& team) : communicator_(team.communicator()) {
  if (team.size() == 1) return;
  long* value = nullptr;
  MPI_Win_allocate(sizeof(long), sizeof(long), MPI_INFO_NULL, communicator_, &value, &window_);
  *value = 0;
  MPI_Barrier(communicator_);
}

SharedCounter::~SharedCounter() {
  // Freeing waits for all ranks, which a failure on this one alone must not.
  if (window_ != MPI_WIN_NULL && std::uncaught_exceptions() == 0) MPI_Win_free(&window_);
}

long SharedCounter::next() {
  if (window_ == MPI_WIN_NULL) return own_++;
  const long one = 1;
  long value = 0;
  MPI_Win_lock(MPI_LOCK_SHARED, 0, 0, window_);
  MPI_Fetch_and_op(&one, &value, MPI_LONG, 0, 0, MPI_SUM, window_);
  MPI_Win_unlock(0, window_);
  return value;
}

void SharedCounter::keep_serving() const {
  if (window_ == MPI_WIN_NULL) return;
  int waiting = 0;
  MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, communicator_, &waiting, MPI_STATUS_IGNORE);
}

}  // namespace orcon
