# Provides ASL::ASL, the AMPL solver library. Set ASL_ROOT for a copy outside the usual places.
find_path(ASL_INCLUDE_DIR asl_pfgh.h PATH_SUFFIXES ampl-netlib-solvers asl coin-or/asl)
find_library(ASL_LIBRARY NAMES amplsolver asl coinasl)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(ASL REQUIRED_VARS ASL_LIBRARY ASL_INCLUDE_DIR)

if(ASL_FOUND AND NOT TARGET ASL::ASL)
  add_library(ASL::ASL UNKNOWN IMPORTED)
  set_target_properties(ASL::ASL PROPERTIES
    IMPORTED_LOCATION ${ASL_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${ASL_INCLUDE_DIR}
    INTERFACE_LINK_LIBRARIES "${CMAKE_DL_LIBS}")
endif()
