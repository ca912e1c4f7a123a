#include "parallel/launch.h"

#include <mpi.h>

#include <unistd.h>
#include <array>
#include <cstdlib>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>
#include "parallel/ancestors.h"

namespace orcon::parallel {
namespace {

/// From the first of these variables that is set.
std::optional<int> number_in(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    const char* text = std::getenv(name);
    if (text != nullptr) return static_cast<int>(std::strtol(text, nullptr, 10));
  }
  return std::nullopt;
}

/// What a launcher has told a process above this one would make MPI join its team.
void forget_launcher() {
  std::vector<std::string> names{"SLURM_NODELIST", "SLURM_STEP_ID", "SLURM_STEPID"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    for (const std::string_view prefix : {"OMPI_", "PMIX_", "PMI_", "PRTE_", "ORTE_"}) {
      if (text.substr(0, prefix.size()) == prefix)
        names.emplace_back(text.substr(0, text.find('=')));
    }
  }
  for (const std::string& name : names) unsetenv(name.c_str());
}

/// Open MPI 4 and 5 have one binary interface, so the program may meet either.
bool is_open_mpi_before_5() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int size = 0;
  MPI_Get_library_version(text.data(), &size);
  const std::string_view name = "Open MPI v";
  return std::string_view(text.data()).substr(0, name.size()) == name &&
         std::strtol(&text.at(name.size()), nullptr, 10) < 5;
}

void stand_alone() {
  using Settings = std::initializer_list<std::pair<const char*, const char*>>;
  const auto set = [](Settings settings) {
    for (const auto& [name, value] : settings) setenv(name, value, 1);
  };
  // A site's choices are for its network, which one process does not use.
  forget_launcher();
  set({{"OMPI_MCA_pml", "ob1"},
       {"OMPI_MCA_btl", "self"},
       {"OMPI_MCA_osc", "^ucx"},
       {"OMPI_MCA_shmem", "mmap"},
       // These plugins look for graphics cards and X servers.
       {"HWLOC_PLUGINS_BLACKLIST", "hwloc_gl,hwloc_opencl,hwloc_pci,hwloc_xml_libxml"}});
  // Later versions start no daemon anyway, and stop at a component that they lack.
  if (!is_open_mpi_before_5()) return;
  set({{"OMPI_MCA_ess", "singleton"},
       {"OMPI_MCA_ess_singleton_isolated", "1"},
       {"OMPI_MCA_orte_create_session_dirs", "0"},
       {"OMPI_MCA_plm", "isolated"},
       {"OMPI_MCA_pmix", "isolated"}});
}

/// The variable that has this process's rank, or null.
const char* rank_variable() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (std::getenv(name) != nullptr) return name;
  }
  const bool is_step = number_in({"SLURM_STEP_ID", "SLURM_STEPID"}).has_value();
  return is_step && number_in({"SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"}).value_or(1) > 1
             ? "SLURM_PROCID"
             : nullptr;
}

}  // namespace

std::optional<int> launched_rank() {
  const char* variable = rank_variable();
  if (variable == nullptr) return std::nullopt;
  const std::optional<int> told = number_in({"ORCON_ALONE"});
  return (told ? *told != 0 : inherits_from_a_rank(variable)) ? std::nullopt
                                                              : number_in({variable});
}

MpiSession::MpiSession() {
  int is_running = 0;
  MPI_Initialized(&is_running);
  if (is_running != 0) return;
  owner_ = getpid();
  if (!launched_rank()) stand_alone();
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
}

MpiSession::~MpiSession() {
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  if (owner_ == getpid() && has_ended == 0) MPI_Finalize();
}

}  // namespace orcon::parallel
