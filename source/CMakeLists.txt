# A target from the sources of some folders. A unity build compiles each of its arguments as one
# unit, which may join several folders with '+'.
function(orcon_add_folders name kind)
  add_library(${name} ${kind})
  foreach(unit IN LISTS ARGN)
    string(REPLACE "+" "/*.cc;" patterns ${unit}/*.cc)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
    list(REMOVE_ITEM sources ${claimed_sources})
    list(APPEND claimed_sources ${sources})
    string(MAKE_C_IDENTIFIER ${unit} group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
    target_sources(${name} PRIVATE ${sources})
  endforeach()
  set(claimed_sources ${claimed_sources} PARENT_SCOPE)
  set_target_properties(${name} PROPERTIES UNITY_BUILD_MODE GROUP)
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                             $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
endfunction()

# Each source goes to the first target that names it, or a folder around it.
set(claimed_sources app/main.cc app/finite_element_loader.cc ampl/sol_file.cc)
list(TRANSFORM claimed_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)

orcon_add_folders(orcon_deal_ii OBJECT model/deal_ii)
target_link_libraries(orcon_deal_ii PUBLIC Eigen3::Eigen MPI::MPI_CXX PRIVATE deal_ii)

# Problems that are stated in full, and what runs them on several ranks.
orcon_add_folders(orcon_stated STATIC formulas+parallel+mpoc/problems+mpoc/study+ampl)
# The AMPL library's macros would spoil any other file.
target_sources(orcon_stated PRIVATE ampl/sol_file.cc)
target_include_directories(orcon_stated SYSTEM PRIVATE ${SACADO_INCLUDE_DIR})
# Without its Kokkos views, Sacado needs no MPI.
target_compile_definitions(orcon_stated PRIVATE SACADO_DISABLE_FAD_VIEW_SPEC
                           PUBLIC ORCON_VERSION="${PROJECT_VERSION}")
target_link_libraries(orcon_stated
  PUBLIC orcon GMP::GMP MPI::MPI_CXX fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE ASL::ASL ${TEUCHOS_LIBRARY} $<$<BOOL:${KOKKOS_LIBRARY}>:${KOKKOS_LIBRARY}>)

orcon_add_folders(orcon_ocp STATIC model reduce+ocp+control)
target_compile_definitions(orcon_ocp PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS)
target_link_libraries(orcon_ocp PUBLIC orcon_stated PRIVATE ZLIB::ZLIB)

orcon_add_folders(orcon_jobs STATIC input/table input+output+job+app)
# A run spends little time here, and the compiler much.
target_compile_options(orcon_jobs PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(orcon_jobs PUBLIC orcon_ocp CCTZ::CCTZ
                      PRIVATE CLI11::CLI11 ZLIB::ZLIB Threads::Threads ${CMAKE_DL_LIBS})

# The installed library, without deal.II or MPI.
orcon_add_folders(orcon STATIC mip+mpoc text+core+qp)
add_library(orcon::orcon ALIAS orcon)
target_compile_features(orcon PUBLIC cxx_std_17)
target_include_directories(orcon PUBLIC $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(orcon PUBLIC Eigen3::Eigen PRIVATE Clp::Clp GMP::GMP Ipopt::Ipopt LAPACK::LAPACK)

# The order of libraries decides which copy of a function is used. Real MPI must come before the
# stand-ins in Ipopt's sequential MUMPS, and that MUMPS before the parallel one under deal.II.
# That one must not become a direct dependency, as it does where --as-needed is not the default.
add_library(orcon_link_order INTERFACE)
target_link_options(orcon_link_order INTERFACE
  LINKER:--push-state,--no-as-needed ${MPI_CXX_LIBRARIES} ${Ipopt_LIBRARY}
  LINKER:--pop-state,--as-needed)

# GNU ld takes 20 s over deal.II's two hundred libraries, and gold one.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold ORCON_HAS_GOLD)
target_link_options(orcon_link_order INTERFACE $<$<BOOL:${ORCON_HAS_GOLD}>:-fuse-ld=gold>)

# The program loads this for a problem with a mesh.
add_library(orcon_finite_elements MODULE)
set_target_properties(orcon_finite_elements PROPERTIES
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(orcon_finite_elements PRIVATE orcon_link_order orcon_deal_ii)

add_executable(orcon_program app/main.cc app/finite_element_loader.cc)
set_target_properties(orcon_program PROPERTIES OUTPUT_NAME orcon)
file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/orcon)
target_compile_definitions(orcon_program PRIVATE ORCON_MODULE_FOLDER="${module_folder}")
target_link_libraries(orcon_program PRIVATE orcon_link_order orcon_jobs)
# With -fPIE it would keep its own copies of the libraries' variables, which the module does not see.
set_target_properties(orcon_program PROPERTIES POSITION_INDEPENDENT_CODE OFF)
target_compile_options(orcon_program PRIVATE -fPIC)
add_dependencies(orcon_program orcon_finite_elements)

if(ORCON_BUILD_PYTHON)
  find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 2.10 REQUIRED CONFIG)
  add_subdirectory(python)
endif()
