#include "heat/fem/runtime.h"

#include <deal.II/base/mpi.h>
#include <dlfcn.h>

#include <array>
#include <cstdlib>
#include <string>

namespace orcon {

struct Runtime::Libraries {
  // PETSc, which deal.II starts, must not see orcon's command line.
  std::string name = "orcon";
  std::array<char*, 2> arguments{name.data(), nullptr};
  int count = 1;
  char** first = arguments.data();
  dealii::Utilities::MPI::MPI_InitFinalize mpi{count, first, 1};
};

Runtime::Runtime() {
  // Without a launcher, Open MPI would start a daemon and probe the network for one process.
  const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
  if (!is_set("OMPI_COMM_WORLD_SIZE") && !is_set("PMIX_RANK") && !is_set("PMI_RANK") &&
      !is_set("SLURM_PROCID")) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
  libraries_ = std::make_unique<Libraries>();
  if (void* limit_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(limit_threads)(1);
  }
}

Runtime::~Runtime() = default;

}  // namespace orcon
