# One library for each folder, linked in the one direction that the folders may use each other.
function(orcon_add_folder folder kind)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
  add_library(orcon_${folder} ${kind} ${sources})
  set_target_properties(orcon_${folder} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(orcon_${folder} PUBLIC
    ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
endfunction()

orcon_add_folder(text OBJECT)

orcon_add_folder(core OBJECT)
target_link_libraries(orcon_core PUBLIC Eigen3::Eigen GMP::GMP)

orcon_add_folder(exact OBJECT)
target_link_libraries(orcon_exact PUBLIC orcon_core)

orcon_add_folder(convex OBJECT)
target_link_libraries(orcon_convex PUBLIC orcon_core)

orcon_add_folder(relaxation OBJECT)
target_link_libraries(orcon_relaxation PUBLIC orcon_convex PRIVATE orcon_text Ipopt::Ipopt)

orcon_add_folder(search OBJECT)
target_link_libraries(orcon_search PUBLIC orcon_convex)

orcon_add_folder(solve OBJECT)
target_link_libraries(orcon_solve PUBLIC orcon_exact orcon_relaxation orcon_search)

# The installed library: the folders above, without deal.II or MPI.
add_library(orcon STATIC)
foreach(folder text core exact convex relaxation search solve)
  target_sources(orcon PRIVATE $<TARGET_OBJECTS:orcon_${folder}>)
endforeach()
add_library(orcon::orcon ALIAS orcon)
target_compile_features(orcon PUBLIC cxx_std_17)
target_include_directories(orcon PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(orcon PUBLIC Eigen3::Eigen PRIVATE GMP::GMP Ipopt::Ipopt LAPACK::LAPACK)

orcon_add_folder(formulas STATIC)
target_include_directories(orcon_formulas SYSTEM PRIVATE ${SACADO_INCLUDE_DIR})
# Without its Kokkos views, Sacado needs no MPI.
target_compile_definitions(orcon_formulas PRIVATE SACADO_DISABLE_FAD_VIEW_SPEC)
target_link_libraries(orcon_formulas PUBLIC orcon GMP::GMP PRIVATE ${TEUCHOS_LIBRARY}
                      $<$<BOOL:${KOKKOS_LIBRARY}>:${KOKKOS_LIBRARY}>)

orcon_add_folder(problems STATIC)
target_link_libraries(orcon_problems PUBLIC orcon_formulas)

orcon_add_folder(ampl STATIC)
set_source_files_properties(ampl/nl_model.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(orcon_ampl PUBLIC orcon PRIVATE ASL::ASL fmt::fmt)

orcon_add_folder(parallel STATIC)
target_link_libraries(orcon_parallel PUBLIC MPI::MPI_CXX orcon fmt::fmt)

orcon_add_folder(heat STATIC)
target_link_libraries(orcon_heat PUBLIC orcon_formulas orcon_parallel
                      PRIVATE orcon_deal_ii ZLIB::ZLIB ${CMAKE_DL_LIBS})

orcon_add_folder(study STATIC)
target_link_libraries(orcon_study PUBLIC orcon_parallel PRIVATE nlohmann_json::nlohmann_json)

orcon_add_folder(input STATIC)
target_link_libraries(orcon_input PUBLIC orcon_ampl orcon_heat orcon_problems orcon_study)

orcon_add_folder(output STATIC)
target_compile_definitions(orcon_output PUBLIC ORCON_VERSION="${PROJECT_VERSION}")
target_link_libraries(orcon_output PUBLIC orcon_input nlohmann_json::nlohmann_json)

orcon_add_folder(job STATIC)
target_link_libraries(orcon_job PUBLIC orcon_output PRIVATE ZLIB::ZLIB)

orcon_add_folder(app STATIC)
target_link_libraries(orcon_app PUBLIC orcon_job PRIVATE CLI11::CLI11 Threads::Threads)

# The order of libraries decides which copy of a function is used. Real MPI must come before the
# stand-ins in Ipopt's sequential MUMPS, and that MUMPS before the parallel one under deal.II.
# That one must not become a direct dependency, as it does where --as-needed is not the default.
add_library(orcon_link_order INTERFACE)
target_link_options(orcon_link_order INTERFACE
  LINKER:--push-state,--no-as-needed ${MPI_CXX_LIBRARIES} ${Ipopt_LIBRARY}
  LINKER:--pop-state,--as-needed)

add_executable(orcon_program app/main.cc)
set_target_properties(orcon_program PROPERTIES OUTPUT_NAME orcon INSTALL_RPATH_USE_LINK_PATH ON)
target_link_libraries(orcon_program PRIVATE orcon_link_order orcon_app)

if(ORCON_BUILD_PYTHON)
  find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 2.10 REQUIRED CONFIG)
  add_subdirectory(python)
endif()
