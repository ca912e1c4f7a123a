# The package is put together in python/orcon of the build folder.
set(package ${PROJECT_BINARY_DIR}/python/orcon)
Python3_add_library(orcon_python MODULE WITH_SOABI calls.cc module.cc)
set_target_properties(orcon_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
                      CXX_VISIBILITY_PRESET hidden)
target_link_libraries(orcon_python PRIVATE orcon_link_order orcon_jobs orcon_deal_ii
                      pybind11::headers)
target_link_options(orcon_python PRIVATE LINKER:--exclude-libs,ALL)
# conda's Python puts its own folder first for what the module's libraries need in turn, and would mix
# its MPI with theirs. An old-style path of the module's own comes before that.
list(GET MPI_CXX_LIBRARIES -1 mpi_library)
file(REAL_PATH ${mpi_library} mpi_library)
cmake_path(GET mpi_library PARENT_PATH mpi_folder)
target_link_options(orcon_python PRIVATE LINKER:--disable-new-dtags,-rpath,${mpi_folder})

file(GLOB scripts CONFIGURE_DEPENDS orcon/*.py orcon/*.pyi orcon/py.typed)
# As links, so that an edit needs no build.
file(MAKE_DIRECTORY ${package})
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME)
  file(CREATE_LINK ${script} ${package}/${name} COPY_ON_ERROR SYMBOLIC)
endforeach()

set(ORCON_PYTHON_DESTINATION lib/python3/dist-packages CACHE STRING
    "Where the Python package is installed, from the prefix")
install(TARGETS orcon_python DESTINATION ${ORCON_PYTHON_DESTINATION}/orcon COMPONENT python)
install(FILES ${scripts} DESTINATION ${ORCON_PYTHON_DESTINATION}/orcon COMPONENT python)
