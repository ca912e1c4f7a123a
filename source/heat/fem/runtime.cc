#include "heat/fem/runtime.h"

#include <deal.II/base/multithread_info.h>
#include <dlfcn.h>

namespace orcon {

Runtime::Runtime() {
  dealii::MultithreadInfo::set_thread_limit(1);
  if (void* limit_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(limit_threads)(1);
  }
}

}  // namespace orcon
