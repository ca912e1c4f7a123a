// Only the program has this file. The Python module and the tests link the finite elements.
#include <dlfcn.h>

#include <filesystem>
#include <stdexcept>

#include "model/fem/library.h"

namespace orcon::model {
namespace {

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
  void* const module = dlopen(file.c_str(), RTLD_LAZY | RTLD_GLOBAL);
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
