#include "parallel/blas_threads.h"

#include <dlfcn.h>

namespace orcon::parallel {
namespace {

/// Returns the earlier count. Any other BLAS than OpenBLAS is left alone.
int exchange_blas_threads(int count) {
  static void* const get = dlsym(RTLD_DEFAULT, "openblas_get_num_threads");
  static void* const set = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
  if (get == nullptr || set == nullptr) return count;
  const int earlier = reinterpret_cast<int (*)()>(get)();
  reinterpret_cast<void (*)(int)>(set)(count);
  return earlier;
}

}  // namespace

SingleThread::SingleThread() : blas_threads_(exchange_blas_threads(1)) {}

SingleThread::~SingleThread() { exchange_blas_threads(blas_threads_); }

}  // namespace orcon::parallel
