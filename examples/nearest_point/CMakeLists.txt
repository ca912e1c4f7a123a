cmake_minimum_required(VERSION 3.16)
project(nearest_point CXX)

find_package(orcon 1.0 REQUIRED)
add_executable(nearest_point nearest_point.cc)
target_link_libraries(nearest_point PRIVATE orcon::orcon)
