#pragma once

#include <memory>

namespace orcon {

/// Keeps MPI and deal.II running, with one thread for each rank. A program has one of these.
class Runtime {
 public:
  Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

 private:
  struct Libraries;
  std::unique_ptr<Libraries> libraries_;
};

}  // namespace orcon
