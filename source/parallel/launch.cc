#include "parallel/launch.h"

#include <mpi.h>

#include <cstdlib>
#include <initializer_list>
#include <utility>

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

void stand_alone() {
  const std::initializer_list<std::pair<const char*, const char*>> settings{
      {"OMPI_MCA_ess", "singleton"},
      {"OMPI_MCA_ess_singleton_isolated", "1"},
      {"OMPI_MCA_orte_create_session_dirs", "0"},
      {"OMPI_MCA_plm", "isolated"},
      {"OMPI_MCA_pmix", "isolated"},
      {"OMPI_MCA_pml", "ob1"},
      {"OMPI_MCA_btl", "self"},
      {"OMPI_MCA_osc", "^ucx"},
      {"OMPI_MCA_shmem", "mmap"},
      // These plugins look for graphics cards and X servers.
      {"HWLOC_PLUGINS_BLACKLIST", "hwloc_gl,hwloc_opencl,hwloc_pci,hwloc_xml_libxml"}};
  // A site's choices are for its network, which one process does not use.
  for (const auto& [name, value] : settings) setenv(name, value, 1);
  // With these it would insist on a process manager of Slurm's.
  for (const char* name : {"SLURM_NODELIST", "SLURM_STEP_ID", "SLURM_STEPID"}) unsetenv(name);
}

}  // namespace

std::optional<int> launched_rank() {
  if (const auto rank = number_in({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"})) return rank;
  const bool is_step = number_in({"SLURM_STEP_ID", "SLURM_STEPID"}).has_value();
  if (!is_step || number_in({"SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"}).value_or(1) == 1)
    return std::nullopt;
  return number_in({"SLURM_PROCID"});
}

MpiSession::MpiSession() {
  int is_running = 0;
  MPI_Initialized(&is_running);
  owns_mpi_ = is_running == 0;
  if (!owns_mpi_) return;
  if (!launched_rank()) stand_alone();
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
}

MpiSession::~MpiSession() {
  if (owns_mpi_) MPI_Finalize();
}

}  // namespace orcon::parallel
