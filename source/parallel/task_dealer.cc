#include "parallel/task_dealer.h"

#include <utility>

namespace orcon::parallel {
namespace {

/// What a rank sends in the place of a report when it has finished.
constexpr std::string_view farewell{"\0", 1};

}  // namespace

TaskDealer::TaskDealer(const MpiTeam& team, std::function<void(const std::string&)> take_report)
    : team_(team),
      take_report_(std::move(take_report)),
      others_at_work_(team.is_root() ? team.size() - 1 : 0) {}

TaskDealer::~TaskDealer() {
  take_report_ = nullptr;
  finish();
}

long TaskDealer::next(const std::string& report) {
  if (team_.is_root()) {
    if (!report.empty()) take_report_(report);
    serve();
    return deal();
  }
  team_.send(report, 0, MpiTeam::Topic::task);
  return std::stol(team_.receive(0, MpiTeam::Topic::task));
}

void TaskDealer::serve() {
  for (int waits = 1; others_at_work_ > 0 && waits != 0;) {
    MPI_Iprobe(MPI_ANY_SOURCE, static_cast<int>(MpiTeam::Topic::task), team_.communicator(), &waits,
               MPI_STATUS_IGNORE);
    if (waits != 0) answer_one();
  }
}

void TaskDealer::finish() {
  if (!std::exchange(is_over_, true) && !team_.is_root())
    team_.send(farewell, 0, MpiTeam::Topic::task);
  while (others_at_work_ > 0) answer_one();
}

void TaskDealer::answer_one() {
  MPI_Status status;
  MPI_Probe(MPI_ANY_SOURCE, static_cast<int>(MpiTeam::Topic::task), team_.communicator(), &status);
  const std::string report = team_.receive(status.MPI_SOURCE, MpiTeam::Topic::task);
  if (report == farewell) {
    --others_at_work_;
    is_over_ = true;
    return;
  }
  team_.send(std::to_string(deal()), status.MPI_SOURCE, MpiTeam::Topic::task);
  if (!report.empty() && take_report_) take_report_(report);
}

}  // namespace orcon::parallel
