#include "parallel/mpi_team.h"

#include <array>
#include <exception>
#include <numeric>

#include "text/input_error.h"

namespace orcon::parallel {
namespace {

/// MPI counts in ints, so bytes go in pieces. The last one is shorter than this.
constexpr std::size_t piece_bytes = 1 << 26;

}  // namespace

MpiTeam::MpiTeam(MPI_Comm communicator) : communicator_(communicator) {
  int is_running = 0;
  MPI_Initialized(&is_running);
  if (is_running == 0) return;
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
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, own.data(), length(own), MPI_DOUBLE, MPI_SUM, communicator_);
  return own;
}

Matrix MpiTeam::max(Matrix own) const {
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, own.data(), length(own), MPI_DOUBLE, MPI_MAX, communicator_);
  return own;
}

double MpiTeam::sum(double own) const {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_DOUBLE, MPI_SUM, communicator_);
  return own;
}

void MpiTeam::broadcast(std::string& text, int root) const {
  if (size_ == 1) return;
  int count = length(text);
  MPI_Bcast(&count, 1, MPI_INT, root, communicator_);
  text.resize(count);
  MPI_Bcast(text.data(), count, MPI_CHAR, root, communicator_);
}

void MpiTeam::broadcast(Matrix& matrix) const {
  if (size_ == 1) return;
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

void MpiTeam::send(std::string_view bytes, int to, Topic topic) const {
  for (std::size_t begin = 0; begin <= bytes.size(); begin += piece_bytes) {
    const std::string_view piece = bytes.substr(begin, piece_bytes);
    MPI_Send(piece.data(), length(piece), MPI_CHAR, to, static_cast<int>(topic), communicator_);
  }
}

std::string MpiTeam::receive(int from, Topic topic) const {
  std::string bytes;
  for (int count = piece_bytes; count == piece_bytes;) {
    MPI_Status status;
    MPI_Probe(from, static_cast<int>(topic), communicator_, &status);
    MPI_Get_count(&status, MPI_CHAR, &count);
    bytes.resize(bytes.size() + count);
    MPI_Recv(bytes.data() + bytes.size() - count, count, MPI_CHAR, from, static_cast<int>(topic),
             communicator_, MPI_STATUS_IGNORE);
  }
  return bytes;
}

int MpiTeam::ranks_on_this_node() const {
  if (size_ == 1) return 1;
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const int count = MpiTeam(node).size();
  MPI_Comm_free(&node);
  return count;
}

}  // namespace orcon::parallel
