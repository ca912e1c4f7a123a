find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Ipopt REQUIRED)
find_package(Clp REQUIRED)
find_package(ASL REQUIRED)
find_package(CCTZ REQUIRED)
find_package(GMP REQUIRED)
find_package(LAPACK REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT DEAL_II_WITH_MPI OR NOT DEAL_II_WITH_TRILINOS)
  message(FATAL_ERROR "orcon needs a deal.II that was built with MPI and Trilinos.")
endif()

# deal.II's own set-up macro would force its compiler flags on every user of these targets.
add_library(deal_ii INTERFACE)
target_include_directories(deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(deal_ii INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_RELEASE})
separate_arguments(deal_ii_flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS}")
list(FILTER deal_ii_flags INCLUDE REGEX "^-(m|fopenmp-simd)")
add_compile_options(${deal_ii_flags})
include(${DEAL_II_TARGET_CONFIG})
target_link_libraries(deal_ii INTERFACE ${DEAL_II_TARGET_RELEASE})

find_path(SACADO_INCLUDE_DIR Sacado_Fad_DFad.hpp
          HINTS ${DEAL_II_INCLUDE_DIRS} ${TRILINOS_DIR}/include $ENV{TRILINOS_DIR}/include
          PATH_SUFFIXES trilinos REQUIRED)
find_library(TEUCHOS_LIBRARY NAMES trilinos_teuchoscore teuchoscore
             HINTS ${SACADO_INCLUDE_DIR}/../lib ${SACADO_INCLUDE_DIR}/../lib64 REQUIRED)
# Sacado's assertions abort through Kokkos, if it was built with that.
find_library(KOKKOS_LIBRARY NAMES trilinos_kokkoscore kokkoscore
             HINTS ${SACADO_INCLUDE_DIR}/../lib ${SACADO_INCLUDE_DIR}/../lib64)
