# One library for each folder, linked in the one direction that the folders may use each other.
function(orcon_add_folder folder kind)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
  add_library(orcon_${folder} ${kind} ${sources})
  set_target_properties(orcon_${folder} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(orcon_${folder} PUBLIC
    ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
endfunction()

orcon_add_folder(core OBJECT)
target_link_libraries(orcon_core PUBLIC Eigen3::Eigen)

orcon_add_folder(solvers OBJECT)
target_link_libraries(orcon_solvers PUBLIC orcon_core PRIVATE Ipopt::Ipopt)

# The installed library: the core and the solvers, without deal.II or MPI.
add_library(orcon STATIC $<TARGET_OBJECTS:orcon_core> $<TARGET_OBJECTS:orcon_solvers>)
add_library(orcon::orcon ALIAS orcon)
target_compile_features(orcon PUBLIC cxx_std_17)
target_include_directories(orcon PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(orcon PUBLIC Eigen3::Eigen PRIVATE Ipopt::Ipopt)

orcon_add_folder(formulas STATIC)
target_include_directories(orcon_formulas SYSTEM PRIVATE ${SACADO_INCLUDE_DIR})
# Without its Kokkos views, Sacado needs no MPI.
target_compile_definitions(orcon_formulas PRIVATE SACADO_DISABLE_FAD_VIEW_SPEC)
target_link_libraries(orcon_formulas PUBLIC orcon PRIVATE ${TEUCHOS_LIBRARY})

orcon_add_folder(problems STATIC)
target_link_libraries(orcon_problems PUBLIC orcon_formulas)

orcon_add_folder(parallel STATIC)
target_link_libraries(orcon_parallel PUBLIC MPI::MPI_CXX orcon fmt::fmt)

orcon_add_folder(heat STATIC)
target_link_libraries(orcon_heat PUBLIC orcon_formulas orcon_parallel
                      PRIVATE orcon_deal_ii ZLIB::ZLIB ${CMAKE_DL_LIBS})

orcon_add_folder(study STATIC)
target_link_libraries(orcon_study PUBLIC orcon_parallel PRIVATE nlohmann_json::nlohmann_json)

orcon_add_folder(app STATIC)
target_compile_definitions(orcon_app PRIVATE ORCON_VERSION="${PROJECT_VERSION}")
target_link_libraries(orcon_app PUBLIC orcon_heat orcon_problems orcon_study
                      PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json ZLIB::ZLIB)

# The order of libraries decides which copy of a function is used. Real MPI must come before the
# stand-ins in Ipopt's sequential MUMPS, and that MUMPS before the parallel one under deal.II.
add_library(orcon_link_order INTERFACE)
target_link_options(orcon_link_order INTERFACE
  LINKER:--push-state,--no-as-needed ${MPI_CXX_LIBRARIES} ${Ipopt_LIBRARY} LINKER:--pop-state)

add_executable(orcon_program app/main.cc)
set_target_properties(orcon_program PROPERTIES OUTPUT_NAME orcon INSTALL_RPATH_USE_LINK_PATH ON)
target_link_libraries(orcon_program PRIVATE orcon_link_order orcon_app)
