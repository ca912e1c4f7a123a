include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/orcon)
install(TARGETS orcon_program)
install(TARGETS orcon_finite_elements DESTINATION ${CMAKE_INSTALL_LIBDIR}/orcon)
install(TARGETS orcon EXPORT orconTargets)
install(DIRECTORY include/orcon TYPE INCLUDE)
install(EXPORT orconTargets NAMESPACE orcon:: DESTINATION ${package_directory})
write_basic_package_version_file(orconConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/orconConfig.cmake cmake/FindClp.cmake cmake/FindGMP.cmake cmake/FindIpopt.cmake
              ${PROJECT_BINARY_DIR}/orconConfigVersion.cmake DESTINATION ${package_directory})
install(DIRECTORY parameters meshes data examples DESTINATION ${CMAKE_INSTALL_DATADIR}/orcon
        PATTERN extensions EXCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY doc TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The orcon developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Open MPI needs its programs even for one rank.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, tzdata")
if(ORCON_BUILD_PYTHON)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", python3-numpy")
endif()
# A fast BLAS, and what a program that uses the library is built with.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libopenblas0, libeigen3-dev, libgmp-dev, coinor-libipopt-dev, coinor-libclp-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, paraview")
include(CPack)
