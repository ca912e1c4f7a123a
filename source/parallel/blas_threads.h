#pragma once

namespace orcon::parallel {

/// Keeps BLAS to one thread for as long as it lives.
class SingleThread {
 public:
  SingleThread();
  SingleThread(const SingleThread&) = delete;
  SingleThread& operator=(const SingleThread&) = delete;
  ~SingleThread();

 private:
  int blas_threads_;
};

}  // namespace orcon::parallel
