cmake_minimum_required(VERSION 3.21)
project(orcon VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Optimal control of the heat equation with or-constraints")

option(ORCON_BUILD_TESTS "Build the tests" OFF)
option(ORCON_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(ORCON_BUILD_PYTHON "Build the Python module" OFF)
option(ORCON_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Otherwise CMake pads the libraries' search path with an empty entry, which is the working folder.
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

include(GNUInstallDirs)
include(Dependencies)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-maybe-uninitialized
                    $<$<BOOL:${ORCON_WARNINGS_AS_ERRORS}>:-Werror>)

# Otherwise GCC inlines no function of position-independent code that another file could call.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)

add_subdirectory(source)
if(ORCON_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(ORCON_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
include(Packaging)
