// Only the program has this file. The Python module and the tests link the finite elements.
#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include "model/fem/library.h"

namespace orcon::model {
namespace {

/// deal.II looks up 100,000 of its own symbols, a third faster if its own libraries are searched
/// first. That would bypass a profiler, a sanitizer or another allocator, so those rule it out.
int binding_order() {
#ifdef __GLIBC__
  void* const libc = dlopen("libc.so.6", RTLD_LAZY | RTLD_NOLOAD);
  if (std::getenv("LD_PRELOAD") == nullptr && libc != nullptr &&
      dlsym(libc, "malloc") == dlsym(RTLD_DEFAULT, "malloc"))
    return RTLD_DEEPBIND;
#endif
  return 0;
}

const FiniteElementLibrary* load_finite_elements() {
  const std::filesystem::path name = "liborcon_finite_elements.so";
  std::error_code ignored;
  const std::filesystem::path folder =
      std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  // Beside the program, where it is installed, or else on the loader's own paths.
  std::filesystem::path file = name;
  for (const std::filesystem::path& place : {folder / ORCON_MODULE_FOLDER / name, folder / name}) {
    if (!folder.empty() && std::filesystem::exists(place, ignored)) file = place;
  }
  void* const module = dlopen(file.c_str(), RTLD_LAZY | RTLD_GLOBAL | binding_order());
  void* const entry = module == nullptr ? nullptr : dlsym(module, "orcon_finite_elements");
  if (entry == nullptr) {
    throw std::runtime_error("cannot load the finite elements (" + std::string(dlerror()) +
                             ")\n  Keep " + name.string() +
                             " beside the program, or install both with CMake.");
  }
  return reinterpret_cast<decltype(&orcon_finite_elements)>(entry)();
}

}  // namespace

const FiniteElementLibrary* orcon_finite_elements() {
  static const FiniteElementLibrary* const library = load_finite_elements();
  return library;
}

}  // namespace orcon::model
