find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
include(GoogleTest)

function(orcon_add_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "FOLDERS;LIBRARIES")
  list(TRANSFORM arg_FOLDERS APPEND /*.cc)
  file(GLOB sources CONFIGURE_DEPENDS ${arg_FOLDERS})
  add_executable(${name} ${sources})
  set_target_properties(${name} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${name} PRIVATE ORCON_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${name} PRIVATE -O1)
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gmock rapidcheck fmt::fmt)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)
endfunction()

orcon_add_tests(solver_tests FOLDERS formulas qp mip mpoc LIBRARIES orcon_stated GTest::gtest_main)
target_sources(solver_tests PRIVATE ../examples/extensions/last_alternatives.cc)
orcon_add_tests(application_tests FOLDERS model reduce ocp control input output job ampl app
                LIBRARIES orcon_link_order orcon_jobs orcon_deal_ii)

# These run the program, and the Python module, as a user does.
file(GLOB scripts CONFIGURE_DEPENDS program/test_*.py)
if(ORCON_BUILD_PYTHON)
  file(GLOB python_scripts CONFIGURE_DEPENDS python/test_*.py)
endif()
set(environment ORCON=$<TARGET_FILE:orcon_program> MPIEXEC=${MPIEXEC_EXECUTABLE}
    PYTHONPATH=${PROJECT_BINARY_DIR}/python:${CMAKE_CURRENT_SOURCE_DIR}/program)
foreach(script IN LISTS scripts python_scripts)
  cmake_path(GET script STEM name)
  cmake_path(GET script PARENT_PATH folder)
  cmake_path(GET folder FILENAME kind)
  add_test(NAME ${kind}.${name} COMMAND Python3::Interpreter -B -m unittest -v ${name}
           WORKING_DIRECTORY ${folder})
  set_tests_properties(${kind}.${name} PROPERTIES TIMEOUT 900 ENVIRONMENT "${environment}")
endforeach()

# Built here so that the compiler and the linter see them. The install test and ./run fuzz run them.
add_library(compiled_only OBJECT ../examples/nearest_point/nearest_point.cc fuzz/parsers.cc
            ../examples/extensions/perfusion.cc)
target_compile_options(compiled_only PRIVATE -O0)
set_target_properties(compiled_only PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(compiled_only PRIVATE orcon_jobs)
